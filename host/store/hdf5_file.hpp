// The little of HDF5 that the result file needs: one group of datasets with named axes.
#pragma once

#include <cerrno>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "store/datasets.hpp"
#include "store/result_header.hpp"

namespace xtalk {

// Names the object that HDF5 failed on. The library itself prints nothing.
class Hdf5Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;

  int system_error = errno;  // as the failing call left it
};

class Hdf5File final : public Datasets {
 public:
  enum class Mode { create, read };

  static bool has_signature(const std::string& path);

  // Takes no lock.
  Hdf5File(const std::string& path, Mode mode);
  Hdf5File(const Hdf5File&) = delete;
  Hdf5File& operator=(const Hdf5File&) = delete;
  ~Hdf5File() override;

  // Unlike the destructor, reports a failure to write.
  void close();

  void add(const DatasetLayout& dataset, const std::vector<std::uint64_t>& shape) override;
  void write(const std::string& name, const std::vector<double>& values) override;
  void write(const std::string& name, const std::vector<std::string>& values) override;

  void set_attribute(const std::string& name, const Attribute& value) override;
  // Leaves out what another program has added, unless it is one number or text.
  [[nodiscard]] std::map<std::string, Attribute> attributes() const override;
  // Value is one of Attribute's types.
  template <typename Value>
  [[nodiscard]] Value attribute(const std::string& name) const;
  [[nodiscard]] bool has_attribute(const std::string& name) const;

  [[nodiscard]] bool has(const std::string& name) const override;
  [[nodiscard]] std::vector<std::uint64_t> shape(const std::string& name) const;
  [[nodiscard]] std::vector<double> numbers(const std::string& name) const override;
  [[nodiscard]] std::vector<std::string> texts(const std::string& name) const override;
  void read(const std::string& name, Element element, Range rows, Range columns,
            void* out) const override;
  [[nodiscard]] std::optional<std::uint64_t> offset(const std::string& name,
                                                    Element element) const override;

 private:
  std::int64_t id_;
};

}  // namespace xtalk
