#include "engine/file_sample.hpp"

#include "statistics/sampling.hpp"
#include "store/stored.hpp"

namespace xtalk {
namespace {

Block read_block(const ResultFile& file, Range rows, Range columns) {
  Block block;
  const RowStatus status = file.status(rows);
  for (std::uint64_t row = 0; row < rows.count; ++row) {
    if (status.solved(row)) {
      block.rows.push_back(rows.first + row);
    }
  }
  if (block.rows.empty() || columns.count == 0) {
    return block;
  }
  const std::vector<std::complex<float>> responses = file.responses(rows, columns);
  const std::size_t solved = block.rows.size();
  block.magnitudes.resize(solved * columns.count);
  constexpr std::size_t kTile = 16;  // rows at a time, so that both layouts stay in the cache
  for (std::size_t tile = 0; tile < solved; tile += kTile) {
    for (std::size_t column = 0; column < columns.count; ++column) {
      for (std::size_t index = tile; index < std::min(tile + kTile, solved); ++index) {
        block.magnitudes[column * solved + index] =
            magnitude_of(responses[(block.rows[index] - rows.first) * columns.count + column]);
      }
    }
  }
  return block;
}

}  // namespace

int replicates(const ResultFile& file) {
  return file.header().command == "sensitivity" ? kReplicates : replicates(stored_study(file));
}

Sample file_sample(const ResultFile& file, std::uint64_t rows, Range columns) {
  const auto read = [&file, columns](Range some_rows, Range some_columns) {
    return read_block(file, some_rows, {columns.first + some_columns.first, some_columns.count});
  };
  const ResultHeader& header = file.header();
  return with_replicates(
      {rows, columns.count, {}, header.confidence, read, header.pinouts, header.realisations.first},
      replicates(file));
}

}  // namespace xtalk
