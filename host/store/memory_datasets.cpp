#include "store/memory_datasets.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <stdexcept>

#include "base/amounts.hpp"
#include "base/error.hpp"
#include "base/spelling.hpp"

namespace xtalk {
namespace {

void check_within(const std::string& name, std::uint64_t end, std::uint64_t size) {
  if (end > size) {
    throw std::out_of_range("values beyond the end of " + name);
  }
}

}  // namespace

void MemoryDatasets::add(const DatasetLayout& dataset, const std::vector<std::uint64_t>& shape) {
  Held& held = held_[dataset.name];
  held.row_bytes = bytes_of(dataset.element);
  for (std::size_t axis = 1; axis < shape.size(); ++axis) {
    held.row_bytes *= shape[axis];
  }
  held.bytes.resize(held.row_bytes * (shape.empty() ? 1 : shape.front()));
}

void MemoryDatasets::write(const std::string& name, const std::vector<double>& values) {
  if (!values.empty()) {
    write_bytes(name, 0, std::as_bytes(std::span(values)));
  }
}

void MemoryDatasets::write(const std::string& name, const std::vector<std::string>& values) {
  if (!values.empty()) {
    held_.at(name).texts = values;
  }
}

void MemoryDatasets::write_bytes(const std::string& name, std::uint64_t offset,
                                 std::span<const std::byte> bytes) {
  std::vector<std::byte>& held = held_.at(name).bytes;
  check_within(name, offset + bytes.size(), held.size());
  std::ranges::copy(bytes, held.data() + offset);
}

void MemoryDatasets::set_attribute(const std::string& name, const Attribute& value) {
  attributes_[name] = value;
}

std::vector<double> MemoryDatasets::numbers(const std::string& name) const {
  const std::vector<std::byte>& held = held_.at(name).bytes;
  std::vector<double> values(held.size() / sizeof(double));
  std::ranges::copy(held, std::as_writable_bytes(std::span(values)).begin());
  return values;
}

std::vector<std::string> MemoryDatasets::texts(const std::string& name) const {
  return held_.at(name).texts;
}

void MemoryDatasets::read(const std::string& name, Element element, Range rows, Range columns,
                          void* out) const {
  const std::uint64_t width = columns.count * bytes_of(element);
  if (width == 0) {
    return;
  }
  const Held& held = held_.at(name);
  check_within(name, columns.end() * bytes_of(element), held.row_bytes);
  check_within(name, rows.end() * held.row_bytes, held.bytes.size());
  auto* next = static_cast<std::byte*>(out);
  for (std::uint64_t row = rows.first; row < rows.end(); ++row) {
    const std::uint64_t start = row * held.row_bytes + columns.first * bytes_of(element);
    next = std::copy_n(held.bytes.data() + start, width, next);
  }
}

void check_memory_space(std::uint64_t bytes) {
  // The front takes a copy, and the solver and the statistics need room too.
  const auto room = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)) / 3;
  if (bytes > room) {
    throw UsageError(fmt::format(
        "the result needs {}, which is more than a third of the memory. Give it a file with {}.",
        bytes_text(bytes), spelling::option("output", "FILE.h5")));
  }
}

}  // namespace xtalk
