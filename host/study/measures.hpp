// Reads one number of a given physical kind, and checks its unit and range.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "base/units.hpp"
#include "study/field.hpp"

namespace xtalk::reading {

// The sizes that real cables have. Zero and infinity are never questioned.
struct Usual {
  double low = 0;
  double high = kInfinity;
  std::array<const char*, 3> units{};  // in which an unusual number may have been meant
  double whole_below = 0;              // of a gauge, where a fraction is a size in mm2
};

// What a number stands for, and the values that it can physically take.
struct Meaning {
  enum class Words { none, perfect, open_and_short, gauge };
  enum class Ends { included, above_low, excluded };
  Dimension dimension = Dimension::none;
  double low = -kInfinity;
  double high = kInfinity;
  Ends ends = Ends::included;
  Words words = Words::none;
  // Without a unit, so large a number was most likely meant in millimetres or degrees.
  double refused_from = kInfinity;
  double doubted_from = kInfinity;
  Usual usual{};

  [[nodiscard]] bool admits(double value) const;
  // "above 0 m", "from 0 to 1"
  [[nodiscard]] std::string range() const;
};

constexpr Meaning positive(Dimension dimension) {
  return {dimension, 0, kInfinity, Meaning::Ends::above_low};
}
constexpr Meaning not_negative(Dimension dimension) { return {dimension, 0}; }

// The same meaning, with bare numbers from `size` on refused, or warned about.
constexpr Meaning refusing(Meaning meaning, double size) {
  meaning.refused_from = size;
  return meaning;
}
constexpr Meaning doubting(Meaning meaning, double size) {
  meaning.doubted_from = size;
  return meaning;
}

// Two lengths that should be equal may differ by this factor.
inline constexpr double kRounding = 1 + 1e-12;

inline constexpr Meaning kShare{Dimension::none, 0, 1, Meaning::Ends::excluded};

// In SI units, whatever its range.
double read_measure(const Field& field, const Meaning& meaning);

// In SI units and within its range. It cannot be random.
double read_number(const Field& field, const Meaning& meaning);

// The first unit written anywhere in a value, or in the variable that it names.
std::optional<Dimension> written_dimension(const Field& field);

// "0.4 mm" and so on, for a message.
std::string show(double value, Dimension dimension);

}  // namespace xtalk::reading
