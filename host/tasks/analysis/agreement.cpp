#include "tasks/analysis/agreement.hpp"

#include <cmath>

#include "tasks/analysis/nominal.hpp"

namespace xtalk::analysis {

std::optional<Band> agreement(const std::vector<double>& frequencies,
                              const std::vector<double>& formula, const std::vector<double>& full) {
  constexpr double kNarrowest = 3;
  const auto error = [&](std::size_t at) {
    return formula[at] == full[at] ? 0 : decibels(formula[at] / full[at]);
  };
  const auto agrees = [&](std::size_t at) { return std::abs(error(at)) <= kAgreementDb; };
  const auto edge = [&](std::size_t inside, std::size_t outside) {
    const double share = (std::copysign(kAgreementDb, error(outside)) - error(inside)) /
                         (error(outside) - error(inside));
    return frequencies[inside] *
           std::pow(frequencies[outside] / frequencies[inside], std::isfinite(share) ? share : 0);
  };

  std::optional<Band> widest;
  const std::size_t count = frequencies.size();
  for (std::size_t first = 0; first < count; ++first) {
    if (!agrees(first)) {
      continue;
    }
    std::size_t last = first;
    while (last + 1 < count && agrees(last + 1)) {
      ++last;
    }
    const Band band{first == 0 ? frequencies[first] : edge(first, first - 1),
                    last + 1 == count ? frequencies[last] : edge(last, last + 1)};
    const double width = band.to / band.from;
    if ((first == 0 || width >= kNarrowest) && (!widest || width > widest->to / widest->from)) {
      widest = band;
    }
    first = last;
  }
  return widest;
}

}  // namespace xtalk::analysis
