#include "tasks/search/batches.hpp"

namespace xtalk {

Batch to_batch(std::span<const Inputs> inputs) {
  Batch batch{.count = static_cast<int>(inputs.size())};
  for (const Inputs& one : inputs) {
    batch.unit.insert(batch.unit.end(), one.unit.begin(), one.unit.end());
    batch.stream.insert(batch.stream.end(), one.stream.begin(), one.stream.end());
  }
  return batch;
}

Inputs row_of(const Batch& batch, std::size_t row) {
  const auto part = [&](const auto& table) {
    const std::size_t width = table.size() / batch.count;
    return std::vector(table.begin() + row * width, table.begin() + (row + 1) * width);
  };
  return {part(batch.unit), part(batch.stream)};
}

}  // namespace xtalk
