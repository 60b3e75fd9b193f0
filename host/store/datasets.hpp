// Where a result's datasets and attributes are kept: in an HDF5 file, or in memory.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "base/range.hpp"
#include "store/layout.hpp"

namespace xtalk {

using Attribute = std::variant<std::string, std::int64_t, double>;

class Datasets {
 public:
  Datasets() = default;
  Datasets(const Datasets&) = delete;
  Datasets& operator=(const Datasets&) = delete;
  virtual ~Datasets() = default;

  // A dataset whose only axis bears its own name is that axis; the others' axes must exist.
  // The space is allotted at once, and left unwritten.
  virtual void add(const DatasetLayout& dataset, const std::vector<std::uint64_t>& shape) = 0;
  virtual void write(const std::string& name, const std::vector<double>& values) = 0;
  virtual void write(const std::string& name, const std::vector<std::string>& values) = 0;

  virtual void set_attribute(const std::string& name, const Attribute& value) = 0;
  [[nodiscard]] virtual std::map<std::string, Attribute> attributes() const = 0;

  [[nodiscard]] virtual bool has(const std::string& name) const = 0;
  [[nodiscard]] virtual std::vector<double> numbers(const std::string& name) const = 0;
  [[nodiscard]] virtual std::vector<std::string> texts(const std::string& name) const = 0;

  // Rows lie along the first axis; columns count through all the others.
  virtual void read(const std::string& name, Element element, Range rows, Range columns,
                    void* out) const = 0;

  // Where the values begin in a file, if they lie there as they would in memory.
  [[nodiscard]] virtual std::optional<std::uint64_t> offset(const std::string& name,
                                                            Element element) const = 0;
};

}  // namespace xtalk
