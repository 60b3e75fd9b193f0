// Histograms of a crosstalk's level, counted exactly from the file.
#pragma once

#include <cstddef>
#include <vector>

#include "present/report/document.hpp"
#include "present/report/source.hpp"

namespace xtalk::report {

// One for each of these columns of the subject. Each has up to about a hundred bins, whose width is
// 1, 2 or 5 times a power of ten and whose edges are multiples of it.
std::vector<Histogram> histograms(const Subject& subject, const std::vector<std::size_t>& columns);

}  // namespace xtalk::report
