// Puts a ResultHeader into an HDF5 file, and takes it out again.
#pragma once

#include <string>

#include "store/hdf5_file.hpp"
#include "store/result_header.hpp"

namespace xtalk {

// Makes every object of the result file. The datasets along "realisation" are left unwritten.
void write_header(Datasets& file, const ResultHeader& header);

// Throws UsageError, naming `path`, for a foreign or newer file, and Hdf5Error unless every dataset
// is there in its shape.
ResultHeader read_header(const Hdf5File& file, const std::string& path);

}  // namespace xtalk
