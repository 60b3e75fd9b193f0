// A result file's responses as a sample for the statistics.
#pragma once

#include "statistics/sample.hpp"
#include "store/result_file.hpp"

namespace xtalk {

// kReplicates where the file's rows come from a Latin or Sobol' design, else 1.
int replicates(const ResultFile& file);

// The first `rows` rows of a file, which must outlive the sample.
Sample file_sample(const ResultFile& file, std::uint64_t rows, Range columns);

}  // namespace xtalk
