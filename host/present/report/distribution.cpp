#include <algorithm>
#include <cmath>

#include "present/report/histogram.hpp"
#include "present/report/sections.hpp"
#include "present/report/text.hpp"

namespace xtalk::report {
namespace {

constexpr std::size_t kMostBars = 10;

using Cells = std::array<std::string, 4>;  // one column of the table

Picker::Estimate estimate_of(const Interval& interval) {
  return {interval.value, interval.low, interval.high};
}

// Every `stride`th frequency, the last, and the nearest to `wanted`: at the near end, then the far.
std::vector<std::size_t> offered_columns(const Subject& subject, std::size_t stride,
                                         double wanted) {
  const std::size_t frequencies = subject.source.header.frequencies.size();
  const std::size_t nearest = subject.source.nearest_frequency(wanted);
  std::vector<std::size_t> columns;
  for (const std::size_t end : {0, 1}) {
    for (std::size_t i = 0; i < frequencies; ++i) {
      if (i % stride == 0 || i + 1 == frequencies || i == nearest) {
        columns.push_back(subject.source.header.column(subject.index, end, i));
      }
    }
  }
  return columns;
}

// The table at one end and frequency, with its row of headings first.
std::vector<std::vector<std::string>> table_at(const Subject& subject, std::size_t column,
                                               std::optional<std::uint64_t> zeros) {
  const Source& source = subject.source;
  const Statistics& statistics = source.statistics;
  std::vector<std::vector<std::string>> rows(1 + std::tuple_size_v<Cells>);
  const auto add = [&](const std::string& heading, const Cells& cells) {
    rows[0].push_back(heading);
    for (std::size_t row = 0; row < cells.size(); ++row) {
      rows[row + 1].push_back(cells[row]);
    }
  };
  const std::string confidence = probability_text(source.header.confidence);
  add("", {"Value", "Lower " + confidence + " confidence limit",
           "Upper " + confidence + " confidence limit", "Tolerance limit"});
  for (const QuantileCurve& curve : statistics.quantiles) {
    const auto limit = [&](double level) {
      return source.confidence_limit_text(level, curve.probability);
    };
    const Interval& level = curve.level[column];
    add(probability_text(curve.probability),
        {decibels(level.value), limit(level.low), limit(level.high), limit(curve.wilks[column])});
  }
  const Interval& mean = statistics.mean_db[column];
  add("Highest", {decibels(statistics.max_db[column])});
  add("Mean", {decibels(mean.value), decibels(mean.low), decibels(mean.high)});
  add("Std. deviation", {decibels(statistics.std_db[column])});
  if (zeros) {
    add("Exactly zero",
        {percent(static_cast<double>(*zeros) / static_cast<double>(statistics.solved))});
  }
  if (subject.has_limit()) {
    const Interval& share = statistics.limit_exceeded[column];
    add("Above the limit", {percent(share.value), percent(share.low), percent(share.high)});
  }
  return rows;
}

Picker::Point point_at(const Subject& subject, std::size_t column,
                       const std::vector<std::size_t>& factors) {
  const Source& source = subject.source;
  Picker::Point point{.frequency = subject.frequency_of(column),
                      .max_db = source.statistics.max_db[column],
                      .limit_db = source.header.limit_db[column]};
  for (const QuantileCurve& curve : source.statistics.quantiles) {
    point.quantiles.push_back(estimate_of(curve.level[column]));
  }
  for (const std::size_t factor : factors) {
    const std::size_t entry = factor * source.header.columns() + column;
    point.first_indices.push_back(estimate_of(source.first_indices[entry]));
    point.total_indices.push_back(estimate_of(source.total_indices[entry]));
  }
  return point;
}

Picker::Series series_of(const Subject& subject, std::size_t stride, double first_frequency) {
  const Source& source = subject.source;
  Picker::Series series{source.label, source.colour, source.statistics.solved,
                        source.header.probabilities};
  const std::vector<std::size_t> factors = subject.leading_factors(kMostBars);
  for (const std::size_t factor : factors) {
    series.factors.push_back(source.header.factors[factor]);
  }
  const std::vector<std::size_t> columns = offered_columns(subject, stride, first_frequency);
  std::vector<Histogram> counted = histograms(subject, columns);
  const bool zeros = std::ranges::any_of(counted, &Histogram::zeros);
  for (std::size_t i = 0; i < columns.size(); ++i) {
    Picker::Point point = point_at(subject, columns[i], factors);
    point.histogram = std::move(counted[i]);
    point.rows =
        table_at(subject, columns[i], zeros ? std::optional(point.histogram.zeros) : std::nullopt);
    series.columns = std::move(point.rows.front());
    point.rows.erase(point.rows.begin());
    series.ends.at(subject.end_of(columns[i])).push_back(std::move(point));
  }
  return series;
}

}  // namespace

void add_distribution(Document& document, const Subjects& subjects, int link, std::size_t stride) {
  const Subject& first = subjects.front();
  const std::size_t critical = first.critical_column();
  Picker picker{link, first.name(), static_cast<int>(first.end_of(critical)),
                first.frequency_of(critical)};
  for (const Subject& subject : subjects) {
    picker.series.push_back(series_of(subject, stride, picker.frequency));
  }
  document.subheading("Distribution at one frequency");
  document.add(std::move(picker));
  document.note(
      "A tolerance limit (Wilks) is one-sided: with the same confidence, the true quantile is no "
      "higher than it, or no lower for a quantile below the median.");
}

}  // namespace xtalk::report
