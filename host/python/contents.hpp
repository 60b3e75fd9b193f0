// A whole result as plain arrays, which Python turns into an xarray dataset, and back into a file.
#pragma once

#include <cstddef>
#include <span>

#include "store/datasets.hpp"
#include "store/result_file.hpp"

namespace xtalk::python {

struct Array {
  DatasetLayout layout;
  std::vector<std::uint64_t> shape;
  // One of these holds the values. Python maps those that stay in the file, at an offset.
  std::vector<std::byte> bytes;
  std::vector<std::string> texts;
  std::optional<std::uint64_t> offset;
};

struct Contents {
  std::map<std::string, Attribute> attributes;
  std::vector<Array> arrays;  // each axis ahead of its users
};

// A partial result gets the statistics of the rows that are done. An array of more than
// `most_bytes` stays in the file, if it can.
Contents contents_of(const ResultFile& file, std::uint64_t most_bytes);

// Throws UsageError if the file exists and is not to be replaced.
void write_contents(const Contents& contents, const std::string& path, bool replace);

}  // namespace xtalk::python
