#include "study/slips.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/phrases.hpp"
#include "base/text.hpp"

namespace xtalk::reading {
namespace {

using Words = Meaning::Words;

bool is_usual(const Usual& usual, double value) {
  return std::abs(value) * kRounding >= usual.low && std::abs(value) <= usual.high * kRounding;
}

std::string usual_range(const Meaning& meaning) {
  const std::string symbol = words_for(meaning.dimension).symbol;
  const std::string low = phrases::quantity(meaning.usual.low, symbol, 4);
  const std::string high = phrases::quantity(meaning.usual.high, symbol, 4);
  if (meaning.usual.high == kInfinity) {
    return low + " or more";
  }
  return meaning.usual.low == 0 ? "at most " + high : low + " to " + high;
}

// The same digits with a unit of data sheets, if that gives a usual value.
std::string in_other_unit(const Meaning& meaning, double digits) {
  for (const char* unit : meaning.usual.units) {
    if (unit == nullptr) {
      break;
    }
    const std::string text(trim(fmt::format("{:g} {}", digits, unit)));
    try {
      if (is_usual(meaning.usual, parse_measure(text).value)) {
        return quote(text);
      }
    } catch (const MeasureError&) {
      continue;  // out of range in this unit
    }
  }
  return "";
}

std::string likely_meaning(const Field& field, const Meaning& meaning, double value) {
  constexpr double kMostResistivity = 1e-5;  // ohm m
  constexpr double kCopperInOhmMm2 = 0.016;  // to 0.03 for aluminium: ohm mm2 / m
  const double digits = field.value().is_text() ? parse_measure(field.value().text).digits : value;
  if (meaning.words == Words::perfect) {
    const bool in_mm2 = digits >= kCopperInOhmMm2 && digits < 2 * kCopperInOhmMm2;
    if (in_mm2 || (digits < kMostResistivity && is_usual(meaning.usual, 1 / digits))) {
      return fmt::format(R"(Is it a resistivity? Its inverse is "{:.3g} MS/m".)",
                         (in_mm2 ? 1 : 1e-6) / digits);
    }
  }
  if (meaning.words == Words::open_and_short && meaning.dimension == Dimension::resistance) {
    return fmt::format(R"(Did you mean "{0:g} F", "{0:g} H" or "short"?)", digits);
  }
  if (const std::string other = in_other_unit(meaning, digits); !other.empty()) {
    return fmt::format("Did you mean {}?", other);
  }
  if (meaning.words == Words::perfect && value > meaning.usual.high) {
    return R"(Did you mean "perfect"?)";
  }
  return meaning.dimension == Dimension::none ? "Is a decimal point missing?" : "Check its unit.";
}

// 0.35 and 1.5 are metric sizes; only fine magnet wire comes in half gauges.
void question_gauge(const Field& field, const Usual& usual, double gauge) {
  if (gauge > 0 && gauge < usual.whole_below && gauge != std::floor(gauge)) {
    field.warn(fmt::format(
        R"(is read as gauge {0:g}, which is very thick and not sold. Did you mean area = "{0:g} mm2"?)",
        gauge));
  }
}

// Slips that leave a usual value.
void question_spelling(const Field& field, const Meaning& meaning, double value) {
  const std::string& text = field.value().text;
  if (meaning.dimension == Dimension::frequency && text.ends_with("mHz")) {
    field.warn(fmt::format(R"(is read as {}. Did you mean {}? If not, write it in Hz.)",
                           show(value, meaning.dimension), quote(replace_all(text, "mHz", "MHz"))));
  }
  // A wire list judges its own points, by its separator.
  if ((meaning.dimension != Dimension::frequency && meaning.dimension != Dimension::resistance) ||
      field.study().source.wire_lists.contains(field.value().place.file)) {
    return;
  }
  const std::string_view number = leading_number(text);
  if (may_be_thousands(number) && number.ends_with("00") && parse_measure(text).digits == value) {
    field.warn(
        fmt::format("is read as {}, but its point may set off thousands. Write {:g} or {:g}.",
                    show(value, meaning.dimension), 1000 * value, value));
  }
}

}  // namespace

void question_bare_number(const Field& field, const Meaning& meaning, double value) {
  if (std::abs(value) < std::min(meaning.refused_from, meaning.doubted_from)) {
    return;
  }
  const bool is_angle = meaning.dimension == Dimension::angle;
  const bool is_area = meaning.dimension == Dimension::area;
  const std::string symbol = words_for(meaning.dimension).symbol;
  const std::string question = fmt::format(
      R"(has no unit, so it means {0} {1}. Did you mean {2}{3}? Write "{0} {4}", or else "{0} {1}".)",
      value, symbol, is_area ? "square " : "", is_angle ? "degrees" : "millimetres",
      is_angle ? "deg" : "m" + symbol);
  if (std::abs(value) >= meaning.refused_from) {
    field.fail(question);
  }
  field.warn(question);
}

void question_unusual(const Field& field, const Meaning& meaning, double value) {
  if (value == 0 || std::isinf(value) || !meaning.admits(value) || field.has_warning()) {
    return;
  }
  if (meaning.words == Words::gauge) {
    question_gauge(field, meaning.usual, value);
  } else if (!is_usual(meaning.usual, value)) {
    field.warn(fmt::format("is read as {}, where {} is usual. {}", show(value, meaning.dimension),
                           usual_range(meaning), likely_meaning(field, meaning, value)));
  } else if (field.value().is_text()) {
    question_spelling(field, meaning, value);
  }
}

}  // namespace xtalk::reading
