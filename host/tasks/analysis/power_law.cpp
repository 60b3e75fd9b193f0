#include "tasks/analysis/power_law.hpp"

#include <boost/math/statistics/linear_regression.hpp>
#include <boost/math/tools/minima.hpp>
#include <cmath>

namespace xtalk::analysis {
namespace {

constexpr double kMillimetre = 1e-3;

// For a given exponent the fit is a straight line.
PowerLaw fit_with(const std::vector<Measurement>& measurements, double exponent) {
  // The law tends to a logarithm at zero, where alpha and beta grow without bound.
  constexpr double kSmallest = 1e-4;
  exponent = std::copysign(std::max(std::abs(exponent), kSmallest), exponent);
  std::vector<double> powers;
  std::vector<double> levels;
  for (const Measurement& point : measurements) {
    powers.push_back(std::pow(point.spacing / kMillimetre, exponent));
    levels.push_back(point.level_db);
  }
  const auto [beta, alpha] = boost::math::statistics::simple_ordinary_least_squares(powers, levels);
  PowerLaw law{alpha, exponent, beta};
  double squares = 0;
  for (const Measurement& point : measurements) {
    squares += std::pow(level_db(law, point.spacing) - point.level_db, 2);
  }
  law.rms_error_db = std::sqrt(squares / static_cast<double>(measurements.size()));
  return law;
}

}  // namespace

PowerLaw fit_power_law(const std::vector<Measurement>& measurements) {
  constexpr double kLowest = -8;
  constexpr double kHighest = 0.99;  // from 1 on, the curve does not flatten
  constexpr int kCells = 90;
  constexpr double kCell = (kHighest - kLowest) / kCells;
  constexpr int kBits = 26;
  const auto error = [&](double exponent) { return fit_with(measurements, exponent).rms_error_db; };
  double best = kLowest;
  for (int cell = 1; cell <= kCells; ++cell) {
    if (const double exponent = kLowest + cell * kCell; error(exponent) < error(best)) {
      best = exponent;
    }
  }
  return fit_with(measurements,
                  boost::math::tools::brent_find_minima(error, std::max(best - kCell, kLowest),
                                                        std::min(best + kCell, kHighest), kBits)
                      .first);
}

double level_db(const PowerLaw& law, double spacing) {
  return law.alpha * std::pow(spacing / kMillimetre, law.exponent) + law.beta;
}

double critical_spacing(const PowerLaw& law, double slope) {
  const double fall = -law.alpha * law.exponent;  // dB/mm at 1 mm
  return fall > 0 ? kMillimetre * std::pow(slope / fall, 1 / (law.exponent - 1)) : std::nan("");
}

}  // namespace xtalk::analysis
