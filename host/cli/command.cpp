#include "cli/command.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <string_view>
#include <utility>

#include "base/error.hpp"

namespace xtalk::cli {
namespace {

std::vector<Command>& registry() {
  static std::vector<Command> registered;
  return registered;
}

template <typename Number>
std::optional<Number> parse_whole_text(const std::string& text) {
  Number number{};
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  return error == std::errc() && stop == end ? std::optional(number) : std::nullopt;
}

}  // namespace

Option flag(std::string name, std::string help) {
  return {Option::Kind::flag, std::move(name), "", std::move(help)};
}

Option value(std::string name, std::string placeholder, std::string help) {
  return {Option::Kind::value, std::move(name), std::move(placeholder), std::move(help)};
}

Option values(std::string name, std::string placeholder, std::string help) {
  return {Option::Kind::values, std::move(name), std::move(placeholder), std::move(help)};
}

Option positional(std::string name, std::string help) {
  return required({Option::Kind::positional, std::move(name), "", std::move(help)});
}

Option positionals(std::string name, std::string help) {
  return required({Option::Kind::positionals, std::move(name), "", std::move(help)});
}

Option required(Option option) {
  option.required = true;
  return option;
}

std::string Arguments::text(const std::string& name, const std::string& fallback) const {
  return has(name) ? given_.at(name).back() : fallback;
}

std::vector<std::string> Arguments::texts(const std::string& name) const {
  return has(name) ? given_.at(name) : std::vector<std::string>{};
}

std::optional<double> Arguments::number(const std::string& name) const {
  if (!has(name)) {
    return std::nullopt;
  }
  const auto number = parse_whole_text<double>(text(name));
  if (!number || !std::isfinite(*number)) {
    throw UsageError(fmt::format("{} takes a number, not \"{}\".", name, text(name)));
  }
  return number;
}

std::optional<std::uint64_t> Arguments::integer(const std::string& name, std::uint64_t least,
                                                std::uint64_t most) const {
  if (!has(name)) {
    return std::nullopt;
  }
  auto number = parse_whole_text<std::uint64_t>(text(name));
  // People write 1e6 for a million.
  constexpr double kLargestExact = 0x1p53;
  if (const auto real = parse_whole_text<double>(text(name));
      !number && real && *real >= 0 && *real <= kLargestExact && *real == std::floor(*real)) {
    number = static_cast<std::uint64_t>(*real);
  }
  if (!number || *number < least || *number > most) {
    throw UsageError(fmt::format("{} takes a whole number from {} to {}, not \"{}\".", name, least,
                                 most, text(name)));
  }
  return number;
}

std::optional<int> Arguments::choice(const std::string& name,
                                     const std::vector<std::string>& choices) const {
  if (!has(name)) {
    return std::nullopt;
  }
  const std::string given = text(name);
  const auto same_letter = [](unsigned char a, unsigned char b) {
    return std::tolower(a) == std::tolower(b);
  };
  std::string listed;
  for (std::size_t index = 0; index < choices.size(); ++index) {
    if (std::ranges::equal(given, choices[index], same_letter)) {
      return static_cast<int>(index);
    }
    listed += index == 0 ? "" : index + 1 == choices.size() ? " or " : ", ";
    listed += choices[index];
  }
  throw UsageError(fmt::format("{} takes {}, not \"{}\".", name, listed, given));
}

Registration::Registration(Command command) { registry().push_back(std::move(command)); }

std::vector<Command> commands() {
  constexpr std::array<std::string_view, 13> kOrder{
      "run",     "check",   "report",   "export",      "replay", "merge", "compare",
      "explain", "spacing", "matrices", "sensitivity", "worst",  "tail"};
  const auto place = [&](const Command& command) {
    return std::ranges::find(kOrder, command.name) - kOrder.begin();
  };
  std::vector<Command> sorted = registry();
  std::ranges::stable_sort(sorted, {}, place);
  return sorted;
}

}  // namespace xtalk::cli
