// The datasets of a result that has no file.
#pragma once

#include <cstddef>
#include <span>

#include "store/datasets.hpp"

namespace xtalk {

class MemoryDatasets final : public Datasets {
 public:
  void add(const DatasetLayout& dataset, const std::vector<std::uint64_t>& shape) override;
  void write(const std::string& name, const std::vector<double>& values) override;
  void write(const std::string& name, const std::vector<std::string>& values) override;
  void write_bytes(const std::string& name, std::uint64_t offset, std::span<const std::byte> bytes);

  void set_attribute(const std::string& name, const Attribute& value) override;
  [[nodiscard]] std::map<std::string, Attribute> attributes() const override { return attributes_; }

  [[nodiscard]] bool has(const std::string& name) const override { return held_.contains(name); }
  [[nodiscard]] std::vector<double> numbers(const std::string& name) const override;
  [[nodiscard]] std::vector<std::string> texts(const std::string& name) const override;
  void read(const std::string& name, Element element, Range rows, Range columns,
            void* out) const override;
  [[nodiscard]] std::optional<std::uint64_t> offset(const std::string& /*name*/,
                                                    Element /*element*/) const override {
    return std::nullopt;
  }

 private:
  struct Held {
    std::uint64_t row_bytes = 0;
    std::vector<std::byte> bytes;
    std::vector<std::string> texts;
  };

  std::map<std::string, Held> held_;
  std::map<std::string, Attribute> attributes_;
};

// Throws UsageError if a result of this size does not fit in memory.
void check_memory_space(std::uint64_t bytes);

}  // namespace xtalk
