#include "study/path.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/text.hpp"
#include "study/limits.hpp"

namespace xtalk::reading {

std::size_t find_unquoted(std::string_view text, char letter, std::size_t start) {
  bool quoted = false;
  for (; start < text.size() && (quoted || text[start] != letter); ++start) {
    quoted = quoted != (text[start] == '"');
  }
  return start;
}

std::string path_key(const std::string& name) {
  return name.find('.') == std::string::npos ? name : '"' + name + '"';
}

std::size_t quoted_length(std::string_view text) {
  const auto close = text.find('"', 1);
  return text.starts_with('"') && close != text.npos && text.find('.') < close &&
                 (close + 1 == text.size() || text[close + 1] == '.')
             ? close + 1
             : 0;
}

std::string without_quotes(const std::string& text) {
  const std::size_t length = quoted_length(text);
  return length == 0 ? text : text.substr(1, length - 2) + text.substr(length);
}

std::vector<std::string> split_path(std::string_view path, const Location& place) {
  std::vector<std::string> keys;
  for (std::size_t start = 0; start <= path.size();) {
    const std::size_t end = find_unquoted(path, '.', start);
    std::string_view key = trim(path.substr(start, end - start));
    if (key.size() >= 2 && key.front() == '"' && key.back() == '"') {
      key = key.substr(1, key.size() - 2);
    }
    if (key.empty()) {
      throw StudyError(place, fmt::format("the path {} has an empty part. Write keys with single "
                                          "dots between them, as in insulation.thickness.",
                                          quote(path)));
    }
    if (keys.size() == limits::kNesting) {
      throw StudyError(place,
                       fmt::format("the path has more parts than the limit of {}. Shorten it.",
                                   limits::kNesting));
    }
    keys.emplace_back(key);
    start = end + 1;
  }
  return keys;
}

void insert(Value& table, std::span<const std::string> path, Value value,
            const Location& key_place) {
  const Value* taken = table.find(path.front());
  if (taken != nullptr && (path.size() == 1 || taken->replaces)) {
    throw StudyError(value.place,
                     fmt::format("{} is given twice. Keep one of the two.", quote(path.front())));
  }
  Value& item = table.at(path.front(), value.place);
  item.key_place = key_place;
  if (path.size() > 1) {
    insert(item, path.subspan(1), std::move(value), key_place);
    return;
  }
  value.replaces = true;
  item.assign(std::move(value));
}

}  // namespace xtalk::reading
