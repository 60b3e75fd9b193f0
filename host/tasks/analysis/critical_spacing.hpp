// Nominal crosstalk against spacing, and the spacing beyond which its slope is flatter than a given
// one: the criterion of Xiao, Ran and Du, "An analytic method of determining a critical cable
// spacing for acceptable crosstalk".
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/devices.hpp"
#include "tasks/analysis/crossing.hpp"
#include "tasks/analysis/nominal.hpp"
#include "tasks/analysis/track.hpp"

namespace xtalk::analysis {

inline constexpr double kPublishedSlope = 0.135;

// NaN where the cables do not fit.
struct SpacingPoint {
  double spacing = 0;
  double magnitude = kNaN;
  double slope = kNaN;  // of the magnitude, per metre
};

// A nominal study at one frequency and end, with one resolution for every spacing.
class SpacingCurve {
 public:
  SpacingCurve(Study nominal, int end, double frequency, DeviceChoice device);

  [[nodiscard]] SpacingPoint at(double spacing) const;

  // `slope` is the size of the criterion, per metre.
  [[nodiscard]] Crossing critical(double slope) const;

  // The same for this line with its length or height changed by a factor; nothing if the cables do
  // not fit then.
  [[nodiscard]] std::optional<Crossing> critical_with_length(double factor, double slope) const;
  [[nodiscard]] std::optional<Crossing> critical_with_height(double factor, double slope) const;

 private:
  [[nodiscard]] double magnitude(double spacing) const;
  [[nodiscard]] std::optional<Crossing> critical_of(const Study& changed, double slope) const;

  Study study_;
  Track track_;
  int end_;
  DeviceChoice device_;
  Resolution resolution_;
};

// The frequency of a nominal study at which its crosstalk is highest.
double loudest_frequency(const Study& nominal, int end, const DeviceChoice& device);

}  // namespace xtalk::analysis
