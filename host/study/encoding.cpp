#include "study/encoding.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <optional>
#include <system_error>

#include "base/text.hpp"

namespace xtalk::reading {
namespace {

using namespace std::string_view_literals;

// Nothing if the bytes are not valid in that encoding.
std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    return std::nullopt;
  }
  const std::unique_ptr<void, int (*)(iconv_t)> closer(converter, iconv_close);
  std::string input(bytes);
  std::string output(3 * input.size(), '\0');
  char* from = input.data();
  char* to = output.data();
  std::size_t unread = input.size();
  std::size_t room = output.size();
  if (iconv(converter, &from, &unread, &to, &room) == static_cast<std::size_t>(-1)) {
    return std::nullopt;
  }
  output.resize(output.size() - room);
  return output;
}

// What a byte-order mark declares, or the zero byte of a first ASCII letter betrays.
const char* evident_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) {
    return "UTF-8";
  }
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) {
    return "UTF-32LE";
  }
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) {
    return "UTF-32BE";
  }
  if (bytes.starts_with("\xFF\xFE") || (bytes.size() > 1 && bytes[0] != 0 && bytes[1] == 0)) {
    return "UTF-16LE";
  }
  if (bytes.starts_with("\xFE\xFF") || (bytes.size() > 1 && bytes[0] == 0 && bytes[1] != 0)) {
    return "UTF-16BE";
  }
  return nullptr;
}

void refuse_known_formats(std::string_view bytes, const Location& place) {
  if (bytes.starts_with("\x89HDF")) {
    throw StudyError(place, "this is a result file, not a study. Give the .toml file.");
  }
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw StudyError(place, "this is a workbook or an archive, not text. Save the sheet as CSV.");
  }
}

// Western text has few accents, so a row of them betrays another code page. So does a letter in
// UTF-8 betray a file that was edited in two encodings.
void check_western(std::string_view bytes, const std::string& file) {
  constexpr int kMostInARow = 3;
  Location place{file, 1, 0};
  int in_a_row = 0;
  unsigned char previous = 0;
  for (const unsigned char byte : bytes) {
    place.line += previous == '\n' ? 1 : 0;
    place.column = previous == '\n' ? 1 : place.column + 1;
    in_a_row = byte >= 0xC0 ? in_a_row + 1 : 0;
    if (in_a_row > kMostInARow) {
      throw StudyError(place,
                       "this is in a code page other than Windows-1252, and the file does "
                       "not say which. Save it as UTF-8.");
    }
    if ((previous == 0xC2 || previous == 0xC3 || previous == 0xCE) && (byte & 0xC0) == 0x80) {
      throw StudyError(place,
                       "this is in UTF-8, but another part of the file is not. Retype the "
                       "letters that an editor shows wrongly, and save it as UTF-8.");
    }
    previous = byte;
  }
}

std::string tidy(std::string text) {
  for (const std::string_view invisible : {"\uFEFF", "\u200B"}) {
    text = replace_all(text, invisible, "");
  }
  for (const std::string_view space : {"\u00A0", "\u202F", "\u2009"}) {
    text = replace_all(text, space, " ");
  }
  for (const std::string_view line_end : {"\r\r\n", "\r\n", "\r"}) {
    text = replace_all(text, line_end, "\n");
  }
  if (text.ends_with('\x1A')) {  // the end-of-file mark of DOS
    text.pop_back();
  }
  return text;
}

void check_size(std::size_t bytes, std::size_t most_bytes, const Location& place) {
  if (bytes > most_bytes) {
    throw StudyError(place, fmt::format("the file is larger than the limit of {} MiB. Check that "
                                        "it is the one you meant.",
                                        most_bytes >> 20));
  }
}

}  // namespace

std::string decode(std::string_view bytes, const std::string& file, std::size_t most_bytes) {
  const Location place{file};
  check_size(bytes.size(), most_bytes, place);
  refuse_known_formats(bytes, place);
  const char* evident = evident_encoding(bytes);
  auto text = to_utf8(bytes, evident != nullptr ? evident : "UTF-8");
  if (!text && evident == nullptr) {
    check_western(bytes, file);
    text = to_utf8(bytes, "WINDOWS-1252");
  }
  if (!text || text->find('\0') != std::string::npos) {
    throw StudyError(place, "this is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.");
  }
  return tidy(*text);
}

std::string read_text_file(const std::string& file, const std::string& what,
                           const Location& asked_at, std::size_t most_bytes) {
  const auto failure = [&] {
    const std::string reason = std::generic_category().message(errno);
    return StudyError(asked_at, fmt::format("cannot read the {} \"{}\": {}. Check its name and "
                                            "folder.",
                                            what, file, reason));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(file.c_str(), "rb"),
                                                               std::fclose);
  if (!stream) {
    throw failure();
  }
  std::string bytes;
  std::array<char, 1 << 14> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), stream.get())) {
    bytes.append(block.data(), count);
    refuse_known_formats(bytes, {file});
    check_size(bytes.size(), most_bytes, {file});
  }
  if (std::ferror(stream.get()) != 0) {
    throw failure();
  }
  return decode(bytes, file, most_bytes);
}

}  // namespace xtalk::reading
