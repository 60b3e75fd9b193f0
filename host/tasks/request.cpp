#include "tasks/request.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/spelling.hpp"
#include "base/text.hpp"

namespace xtalk::tasks {
namespace {

template <typename Number>
std::optional<Number> parse_whole_text(const std::string& text) {
  Number number{};
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  return error == std::errc() && stop == end ? std::optional(number) : std::nullopt;
}

}  // namespace

void Request::refuse(const std::string& name, const std::string& wanted) const {
  throw UsageError(
      fmt::format("{} takes {}, not \"{}\".", spelling::option(name), wanted, text(name)));
}

std::string Request::text(const std::string& name, const std::string& fallback) const {
  return has(name) && !given.at(name).empty() ? given.at(name).back() : fallback;
}

std::vector<std::string> Request::texts(const std::string& name) const {
  return has(name) ? given.at(name) : std::vector<std::string>{};
}

std::optional<double> Request::number(const std::string& name) const {
  if (!has(name)) {
    return std::nullopt;
  }
  const auto number = parse_whole_text<double>(text(name));
  if (!number || !std::isfinite(*number)) {
    refuse(name, "a number");
  }
  return number;
}

std::optional<std::uint64_t> Request::integer(const std::string& name, std::uint64_t least,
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
    refuse(name, fmt::format("a whole number from {} to {}", least, most));
  }
  return number;
}

std::optional<int> Request::choice(const std::string& name,
                                   const std::vector<std::string>& choices) const {
  if (!has(name)) {
    return std::nullopt;
  }

  std::string listed;
  for (std::size_t index = 0; index < choices.size(); ++index) {
    if (reading::lower_case(text(name)) == reading::lower_case(choices[index])) {
      return static_cast<int>(index);
    }
    listed += index == 0 ? "" : index + 1 == choices.size() ? " or " : ", ";
    listed += choices[index];
  }
  refuse(name, listed);
}

std::optional<double> Request::measure(const std::string& name, Dimension dimension) const {
  if (!has(name)) {
    return std::nullopt;
  }
  const reading::DimensionWords words = reading::words_for(dimension);
  const std::string wanted = words.noun + ", such as " + words.example;
  try {
    const reading::Measure found = reading::parse_measure(text(name));
    if (found.dimension.value_or(dimension) != dimension) {
      refuse(name, wanted);
    }
    return found.value;
  } catch (const reading::MeasureError& error) {
    throw UsageError(fmt::format("{} takes {}; \"{}\" {}", spelling::option(name), wanted,
                                 text(name), error.what()));
  }
}

std::optional<double> Request::positive_measure(const std::string& name,
                                                Dimension dimension) const {
  const std::optional<double> value = measure(name, dimension);
  if (value && *value <= 0) {
    throw UsageError(
        fmt::format("{} must be above zero, not \"{}\".", spelling::option(name), text(name)));
  }
  return value;
}

void Hooks::warn_of(const std::vector<std::string>& warnings) const {
  std::ranges::for_each(warnings, warn);
}

}  // namespace xtalk::tasks
