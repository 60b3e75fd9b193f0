#include "cli/measure_option.hpp"

#include <fmt/core.h>

#include "base/error.hpp"

namespace xtalk::cli {

std::optional<double> measure(const Arguments& arguments, const std::string& name,
                              Dimension dimension) {
  if (!arguments.has(name)) {
    return std::nullopt;
  }
  const std::string text = arguments.text(name);
  const reading::DimensionWords words = reading::words_for(dimension);
  const std::string wanted =
      fmt::format("{} takes {}, such as {}", name, words.noun, words.example);
  try {
    const reading::Measure found = reading::parse_measure(text);
    if (found.dimension.value_or(dimension) != dimension) {
      throw UsageError(fmt::format("{}, not \"{}\".", wanted, text));
    }
    return found.value;
  } catch (const reading::MeasureError& error) {
    throw UsageError(fmt::format("{}; \"{}\" {}", wanted, text, error.what()));
  }
}

std::optional<double> positive_measure(const Arguments& arguments, const std::string& name,
                                       Dimension dimension) {
  const std::optional<double> value = measure(arguments, name, dimension);
  if (value && *value <= 0) {
    throw UsageError(fmt::format("{} must be above zero, not \"{}\".", name, arguments.text(name)));
  }
  return value;
}

}  // namespace xtalk::cli
