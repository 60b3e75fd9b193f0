// The magnitudes of a run's solved realisations, read a block at a time.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <functional>
#include <numbers>
#include <span>
#include <vector>

#include "base/range.hpp"
#include "statistics/intervals.hpp"

namespace xtalk {

inline float magnitude_of(std::complex<float> response) {
  const double real = response.real();
  const double imaginary = response.imag();
  return static_cast<float>(std::sqrt(real * real + imaginary * imaginary));
}

inline double to_db(double magnitude) { return 20 / std::numbers::ln10 * std::log(magnitude); }

struct Block {
  std::vector<std::uint64_t> rows;  // those that were solved
  std::vector<float> magnitudes;    // [column][row], over the columns that were asked for

  [[nodiscard]] std::span<const float> column(std::size_t index) const {
    return std::span(magnitudes).subspan(index * rows.size(), rows.size());
  }
};

struct Sample {
  std::uint64_t rows = 0;
  std::size_t columns = 0;
  std::vector<std::uint64_t> replicate_sizes;  // solved rows
  double confidence = 0.95;
  std::function<Block(Range rows, Range columns)> read;
  // Realisations share an arrangement in runs of `pinouts`, and the first row is number `first`.
  std::uint64_t pinouts = 1;
  std::uint64_t first = 0;

  [[nodiscard]] std::size_t replicates() const { return replicate_sizes.size(); }
  [[nodiscard]] std::size_t replicate_of(std::uint64_t row) const {
    return (pinouts == 1 ? row : (first + row) / pinouts) % replicates();
  }
  [[nodiscard]] std::uint64_t solved() const;

  // The fewest independent realisations that so many rows are worth: one for each arrangement.
  [[nodiscard]] std::uint64_t independent(std::uint64_t count) const {
    return (count + pinouts - 1) / pinouts;
  }

  // Exact for independent rows, and on the safe side for those that share arrangements.
  [[nodiscard]] Interval share(std::uint64_t hits, std::uint64_t total) const;
  [[nodiscard]] QuantileRanks ranks(double probability) const;

  // How many rows a block of this many columns has.
  static std::uint64_t block_rows(std::size_t columns);

  // Visits every block that has a solved row, in order.
  void scan(Range columns, const std::function<void(const Block&)>& visit) const;
};

// Counts the solved rows of each replicate.
Sample with_replicates(Sample sample, int replicates);

// One column of levels in dB, in row order, with NaN for a row that was not solved. The levels
// must outlive the sample.
Sample column_sample(std::span<const double> levels_db, int replicates, double confidence);

}  // namespace xtalk
