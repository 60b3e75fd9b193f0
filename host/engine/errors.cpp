#include "engine/errors.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "solver/collect.hpp"
#include "study/queries.hpp"

namespace xtalk {
namespace {

using Values = std::vector<std::complex<float>>;

double size(std::complex<float> value) { return std::abs(std::complex<double>(value)); }

// The upper quantiles of each column as rows, like the realisations: its highest few
// magnitudes one by one, and for the median the geometric mean of those from there up. In a long
// run the errors of single values near the median cancel likewise. One that failed counts as
// infinite.
Values upper_quantiles(Responses rows, std::size_t columns) {
  const std::size_t count = rows.size() / columns;
  const std::size_t highest = std::min((count + 3) / 4, 3 + count / 32);
  Values upper((highest + 1) * columns);
  std::vector<double> sizes(count);
  for (std::size_t column = 0; column < columns; ++column) {
    for (std::size_t row = 0; row < count; ++row) {
      const double value = size(rows[row * columns + column]);
      sizes[row] = std::isnan(value) ? kInfinity : value;
    }
    std::ranges::sort(sizes, std::greater<>());
    const auto keep = [&](std::size_t row, double value) {
      upper[row * columns + column] = static_cast<float>(std::isinf(value) ? NAN : value);
    };
    const std::size_t half = (count + 1) / 2;
    double middle = 1;
    for (std::size_t row = 0; row < half; ++row) {
      middle *= std::pow(sizes[row], 1.0 / half);
    }
    for (std::size_t row = 0; row <= highest; ++row) {
      keep(row, row < highest ? sizes[row] : middle);
    }
  }
  return upper;
}

}  // namespace

std::vector<double> errors_db(Responses response, Responses converged,
                              std::span<const double> frequencies) {
  constexpr double kRounding = 1e-14;  // what a solver may leave of a response that is zero
  constexpr double kNear = 1.3;
  std::vector<double> errors(response.size());
  for (std::size_t index = 0; index < errors.size(); ++index) {
    const std::size_t place = index % frequencies.size();
    const double exact = size(converged[index]);
    const double found = size(response[index]);
    const bool between = place > 0 && place + 1 < frequencies.size() &&
                         frequencies[place] < kNear * frequencies[place - 1] &&
                         frequencies[place + 1] < kNear * frequencies[place];
    const double floor =
        between ? std::min(size(converged[index - 1]), size(converged[index + 1])) / 10 : 0;
    const double miss = std::abs(found - exact);
    errors[index] = std::isnan(exact) != std::isnan(found) ? kInfinity
                    : miss < kRounding                     ? 0
                                       : 20 * std::log10(1 + miss / std::max(exact, floor));
  }
  return errors;
}

ErrorMeasure measure_of(const Study& study) {
  if (has_waveform(study)) {
    return ErrorMeasure::phasors;
  }
  return holds_quantiles(study) ? ErrorMeasure::quantiles : ErrorMeasure::magnitudes;
}

std::vector<double> sorted_errors(const Study& study, Responses response, Responses converged,
                                  ErrorMeasure measure) {
  Values found(response.begin(), response.end());
  Values exact(converged.begin(), converged.end());
  if (measure == ErrorMeasure::quantiles) {
    found = upper_quantiles(response, response_size(study));
    exact = upper_quantiles(converged, response_size(study));
  }
  for (std::size_t index = 0; measure == ErrorMeasure::phasors && index < found.size(); ++index) {
    found[index] = std::abs(exact[index]) + std::abs(found[index] - exact[index]);
  }
  std::vector<double> errors = errors_db(found, exact, study.frequencies);
  std::erase_if(errors, [](double error) { return std::isnan(error); });
  std::ranges::sort(errors);
  return errors;
}

double share_below(const std::vector<double>& sorted, double probability) {
  return sorted.empty() ? 0
                        : sorted[std::min(static_cast<std::size_t>(probability * sorted.size()),
                                          sorted.size() - 1)];
}

}  // namespace xtalk
