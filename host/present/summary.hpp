// The answer of a run on one screen, and the same as JSON.
#pragma once

#include <optional>
#include <string>

#include "engine/file_statistics.hpp"
#include "present/json.hpp"
#include "store/result_file.hpp"

namespace xtalk {

// The counts (solved, failed, redrawn, missing), each crosstalk by decade, the shares above the
// limit and the bounds, the precision of a stop rule, and the measured numerical error against the
// tolerance. The caller adds the time taken and the names of the files. Ends with a newline.
std::string summary_text(const ResultFile& file, const Statistics& statistics);

// One sentence, which says so plainly if the error passes the tolerance.
std::string numerical_error(const MeasuredError& error, double tolerance_db,
                            bool of_quantiles = false);

// What a tolerance on the quantiles leaves out.
inline constexpr const char* kLowerQuantiles =
    "The tolerance does not hold below the median, nor for the mean or for single realisations.";

// "1000 solves.", and how many of them were left out.
std::string solves_text(std::uint64_t solves, std::uint64_t failed, std::uint64_t impossible = 0);

// An object, to which the caller may add keys.
Json summary_json(const ResultFile& file, const Statistics& statistics);

// Two of its parts, which other commands print too. Each is null where there is no such number.
Json share_json(const Interval& share);
Json error_json(const std::optional<MeasuredError>& error, double tolerance_db);

}  // namespace xtalk
