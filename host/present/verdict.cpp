#include "present/verdict.hpp"

#include <fmt/core.h>

#include <numeric>

#include "base/phrases.hpp"

namespace xtalk {

double least_margin_db(const CrosstalkStatistics& own) {
  const bool judged = own.least_margin && !is_zero_level(own.least_margin->level_db);
  const double margin = judged ? own.least_margin->margin_db : kUnknown;
  const auto& waveform = own.waveform;
  return waveform && !own.has_no_path()
             ? std::fmin(margin,
                         to_db(waveform->limit / waveform->ends[waveform->higher_end()].highest))
             : margin;
}

std::vector<std::size_t> worst_first(const Statistics& statistics) {
  std::vector<std::size_t> order(statistics.crosstalks.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t crosstalk) {
    const CrosstalkStatistics& own = statistics.crosstalks[crosstalk];
    return std::pair(std::fmin(least_margin_db(own), kInfinity),
                     own.highest ? -own.highest->level_db : kInfinity);
  });
  return order;
}

std::string peak_text(const ResultHeader& header, const Statistics& statistics,
                      std::size_t crosstalk) {
  const CrosstalkStatistics& all = statistics.crosstalks[crosstalk];
  if (!all.waveform || all.has_no_path()) {
    return "";
  }
  const WaveformStatistics& own = *all.waveform;
  const PeakDistribution& peaks = own.ends[own.higher_end()];
  const auto amount = [&](double value) { return phrases::quantity(value, own.unit); };
  const bool several = statistics.solved > 1;
  const std::string text = fmt::format(
      "The waveform's peak on {} reaches {} ({} end{})", header.crosstalks[crosstalk],
      amount(peaks.highest), phrases::kEnds[own.higher_end()],
      several ? fmt::format(", realisation {}", header.realisations.first + peaks.highest_row)
              : "");
  if (std::isnan(own.limit)) {
    return text + ".";
  }
  if (!several) {
    return fmt::format("{}, {} its limit of {}.", text,
                       peaks.highest > own.limit ? "OVER" : "under", amount(own.limit));
  }
  const Interval& share = own.limit_exceeded;
  return fmt::format("{}; {} of realisations are over its limit of {} ({} interval {} to {}).",
                     text, phrases::percent(share.value), amount(own.limit),
                     phrases::percent(header.confidence), phrases::percent(share.low),
                     phrases::percent(share.high));
}

std::string unresolved_text(const Statistics& statistics) {
  return statistics.unresolved == 0
             ? ""
             : fmt::format(
                   "In {} a peak did not settle to within the tolerance, and may be higher; "
                   "peak_error_db in the result file has each estimate. A finer solver.tolerance "
                   "takes more points, and more of a waveform's harmonics.",
                   phrases::counted(statistics.unresolved, "realisation"));
}

}  // namespace xtalk
