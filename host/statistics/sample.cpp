#include "statistics/sample.hpp"

#include <numeric>

namespace xtalk {
namespace {

constexpr std::uint64_t kBlockValues = 1 << 19;
constexpr std::uint64_t kMostBlockRows = 1 << 14;

}  // namespace

std::uint64_t Sample::solved() const {
  return std::accumulate(replicate_sizes.begin(), replicate_sizes.end(), std::uint64_t{0});
}

std::uint64_t Sample::block_rows(std::size_t columns) {
  return std::clamp<std::uint64_t>(kBlockValues / std::max<std::size_t>(columns, 1), 1,
                                   kMostBlockRows);
}

void Sample::scan(Range columns, const std::function<void(const Block&)>& visit) const {
  const std::uint64_t step = block_rows(columns.count);
  for (std::uint64_t first = 0; first < rows; first += step) {
    if (const Block block = read({first, std::min(step, rows - first)}, columns);
        !block.rows.empty()) {
      visit(block);
    }
  }
}

Sample with_replicates(Sample sample, int replicates) {
  std::vector<std::uint64_t> sizes(replicates);
  sample.scan({}, [&](const Block& block) {
    for (const std::uint64_t row : block.rows) {
      ++sizes[row % sizes.size()];
    }
  });
  sample.replicate_sizes = std::move(sizes);
  return sample;
}

Sample column_sample(std::span<const double> levels_db, int replicates, double confidence) {
  const auto read = [levels_db](Range rows, Range /*columns*/) {
    Block block;
    for (std::uint64_t row = rows.first; row < rows.end(); ++row) {
      if (!std::isnan(levels_db[row])) {
        block.rows.push_back(row);
        block.magnitudes.push_back(static_cast<float>(std::pow(10, levels_db[row] / 20)));
      }
    }
    return block;
  };
  return with_replicates({levels_db.size(), 1, {}, confidence, read}, replicates);
}

}  // namespace xtalk
