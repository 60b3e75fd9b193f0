#include "present/report/spreadsheet.hpp"

#include <fmt/core.h>

#include <sstream>

#include "base/phrases.hpp"
#include "present/csv_writer.hpp"
#include "present/zero.hpp"

namespace xtalk {
namespace {

// Named curves over ResultHeader::column. Responses are single precision, and so are these.
struct Curves {
  std::vector<std::string> names;
  std::vector<std::vector<float>> values;

  void add(const std::string& name, std::span<const double> curve) {
    names.push_back(name);
    values.emplace_back(curve.begin(), curve.end());
  }

  // As NAME, NAME_low and NAME_high, each followed by the unit.
  void add(const std::string& name, const std::string& unit, const std::vector<Interval>& curve) {
    for (const auto& [part, member] :
         {std::pair{"", &Interval::value}, {"_low", &Interval::low}, {"_high", &Interval::high}}) {
      names.push_back(fmt::format("{}{}{}", name, part, unit));
      std::vector<float>& column = values.emplace_back();
      for (const Interval& interval : curve) {
        column.push_back(static_cast<float>(interval.*member));
      }
    }
  }
};

void add_indices(Curves& curves, const ResultFile& file) {
  const ResultHeader& header = file.header();
  for (const char* name : {"sobol_first", "sobol_first_low", "sobol_first_high", "sobol_total",
                           "sobol_total_low", "sobol_total_high"}) {
    const std::vector<double> indices = file.statistic(name);
    for (std::size_t factor = 0; factor < header.factors.size(); ++factor) {
      curves.add(fmt::format("{}[{}]", name, header.factors[factor]),
                 std::span(indices).subspan(factor * header.columns(), header.columns()));
    }
  }
}

Curves curves_of(const ResultFile& file, const Statistics& statistics) {
  Curves curves;
  for (const QuantileCurve& quantile : statistics.quantiles) {
    const std::string name = fmt::format("p{:.10g}", 100 * quantile.probability);
    curves.add(name, "_db", quantile.level);
    curves.add(name + "_wilks_db", quantile.wilks);
  }
  curves.add("mean", "_db", statistics.mean_db);
  curves.add("std_db", statistics.std_db);
  curves.add("min_db", statistics.min_db);
  curves.add("max_db", statistics.max_db);
  curves.add("estimate_db", file.statistic("estimate_db"));
  curves.add("estimate_exceeded", statistics.estimate_exceeded);
  curves.add("envelope_db", file.statistic("envelope_db"));
  curves.add("envelope_exceeded", statistics.envelope_exceeded);
  curves.add("limit_db", file.header().limit_db);
  curves.add("limit_exceeded", "", statistics.limit_exceeded);
  std::vector<Interval> anywhere;
  for (const CrosstalkStatistics& crosstalk : statistics.crosstalks) {
    anywhere.insert(anywhere.end(), 2 * file.header().frequencies.size(), crosstalk.limit_exceeded);
  }
  curves.add("limit_exceeded_anywhere", "", anywhere);
  if (!file.header().factors.empty()) {
    add_indices(curves, file);
  }
  return curves;
}

}  // namespace

std::string statistics_csv(const ResultFile& file, const Statistics& statistics) {
  const ResultHeader& header = file.header();
  const Curves curves = curves_of(file, statistics);
  std::ostringstream text;
  CsvWriter csv(text);
  csv.text("crosstalk").text("line_end").text("frequency_hz").text("realisations");
  std::vector<std::string> names = curves.names;
  names.emplace_back("zero");
  csv.header(names);
  const std::size_t frequencies = header.frequencies.size();
  for (std::size_t column = 0; column < header.columns(); ++column) {
    csv.text(header.crosstalks[column / (2 * frequencies)])
        .text(phrases::kEnds.at(column / frequencies % 2))
        .number(header.frequencies[column % frequencies])
        .integer(static_cast<std::int64_t>(statistics.solved));
    for (const std::vector<float>& curve : curves.values) {
      csv.number(curve[column]);
    }
    const Zero zero =
        statistics.crosstalks[column / (2 * frequencies)].zero[column / frequencies % 2];
    csv.text(zero == Zero::no && statistics.min_db[column] == -kInfinity ? "in_some"
                                                                         : zero_name(zero))
        .end_row();
  }
  return with_byte_order_mark(text.str());
}

}  // namespace xtalk
