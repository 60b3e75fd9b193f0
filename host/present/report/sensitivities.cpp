#include <fmt/core.h>

#include "present/report/sections.hpp"
#include "present/report/text.hpp"

namespace xtalk::report {
namespace {

constexpr std::size_t kMostCurves = 6;

LinkedPlot total_index_plot(const Subject& subject, const std::vector<std::size_t>& factors,
                            int link, int end) {
  const ResultHeader& header = subject.source.header;
  Page::Plot plot{fmt::format("Total Sobol' indices: {}, {}", subject.title(), end_name(end)),
                  kFrequencyAxis,
                  {"Share of the variance", "", false, {0, 1}}};
  for (const std::size_t factor : factors) {
    Page::Curve curve{header.factors[factor], header.frequencies};
    curve.style = plot.curves.size() < 3 ? Page::Curve::Style::solid : Page::Curve::Style::dashed;
    const std::size_t first = factor * header.columns() + header.column(subject.index, end, 0);
    for (std::size_t i = 0; i < header.frequencies.size(); ++i) {
      curve.y.push_back(subject.source.total_indices[first + i].value);
    }
    plot.curves.push_back(std::move(curve));
  }
  return {std::move(plot), link, end};
}

}  // namespace

void add_sensitivities(Document& document, const Subject& subject, int link) {
  const ResultHeader& header = subject.source.header;
  const std::vector<std::size_t> factors = subject.leading_factors(kMostCurves);
  if (factors.empty() || header.frequencies.size() == 1) {
    return;  // the picker's bars show all there is at one frequency
  }
  document.subheading(subject.source.heading("What drives the spread, over frequency"));
  for (const int end : {0, 1}) {
    document.add(total_index_plot(subject, factors, link, end));
  }
  std::string note =
      "A factor's total index is the share of the variance of the level in dB that would go if "
      "the factor were fixed. The indices add up to more than 1 where factors interact.";
  if (factors.size() < header.factors.size()) {
    note += fmt::format(" These are the {} largest of {} factors; \"xtalk export\" gives them all.",
                        factors.size(), header.factors.size());
  }
  document.note(note);
}

}  // namespace xtalk::report
