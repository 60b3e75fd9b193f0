// The band in which a formula stays within 1 dB of the full solution.
#pragma once

#include <optional>
#include <vector>

namespace xtalk::analysis {

inline constexpr double kAgreementDb = 1;

struct Band {
  double from = 0;
  double to = 0;
};

// The widest unbroken band, with its edges interpolated. One that starts above the lowest frequency
// must span a factor of three, or it is taken for a chance crossing of the two curves.
std::optional<Band> agreement(const std::vector<double>& frequencies,
                              const std::vector<double>& formula, const std::vector<double>& full);

}  // namespace xtalk::analysis
