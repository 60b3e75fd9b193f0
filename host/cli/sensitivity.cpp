// xtalk sensitivity: how much of the level's variance each random input causes.
#include "tasks/search/sensitivity.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/phrases.hpp"
#include "cli/options.hpp"
#include "cli/search_support.hpp"
#include "present/summary.hpp"
#include "study/queries.hpp"

namespace xtalk::cli {
namespace {

constexpr std::size_t kListedFactors = 6;
constexpr std::size_t kListedCurves = 8;

// One end of one crosstalk, with its factors by falling total index.
struct Ranking {
  struct Entry {
    std::string factor;
    Interval first;
    Interval total;
  };
  std::string crosstalk;
  const char* end = "";
  std::vector<Entry> entries;
};

std::vector<Ranking> rankings(const ResultHeader& header, const IndexTable& means,
                              const Goal& goal) {
  std::vector<Ranking> all;
  const int curves = 2 * static_cast<int>(header.crosstalks.size());
  for (int curve = 0; curve < curves; ++curve) {
    if (goal.crosstalk.value_or(curve / 2) != curve / 2 ||
        goal.end.value_or(curve % 2) != curve % 2) {
      continue;
    }
    Ranking ranking{header.crosstalks[curve / 2], phrases::kEnds[curve % 2]};
    for (std::size_t factor = 0; factor < header.factors.size(); ++factor) {
      const std::size_t index = factor * curves + curve;
      ranking.entries.push_back({header.factors[factor], means.first[index], means.total[index]});
    }
    std::ranges::stable_sort(ranking.entries, std::greater{},
                             [](const auto& entry) { return std::fmax(entry.total.value, -1); });
    all.push_back(std::move(ranking));
  }
  return all;
}

Json as_json(const std::vector<Ranking>& all) {
  Json curves = Json::array();
  for (const Ranking& ranking : all) {
    Json factors = Json::array();
    for (const auto& [factor, first, total] : ranking.entries) {
      factors.push_back({{"factor", factor},
                         {"first", first.value},
                         {"first_low", first.low},
                         {"first_high", first.high},
                         {"total", total.value},
                         {"total_low", total.low},
                         {"total_high", total.high}});
    }
    curves.push_back(
        {{"crosstalk", ranking.crosstalk}, {"end", ranking.end}, {"factors", factors}});
  }
  return curves;
}

std::string cell(const Interval& index) {
  return std::isnan(index.low)
             ? fmt::format("{:.3f}", index.value)
             : fmt::format("{:.3f} ({:.3f} to {:.3f})", index.value, index.low, index.high);
}

void print_ranking(const Ranking& ranking, std::size_t factor_width) {
  const std::string title = fmt::format("{}, {} end", ranking.crosstalk, ranking.end);
  if (std::isnan(ranking.entries.front().total.value)) {
    fmt::print("\n{}: the level does not vary, or too few realisations were solved.\n", title);
    return;
  }
  const std::size_t width = std::max(factor_width + 2, phrases::widest({title}));
  fmt::print("\n{}  {:<24}total\n", phrases::padded(title, width), "first order");
  const std::size_t listed = std::min(ranking.entries.size(), kListedFactors);
  for (const auto& [factor, first, total] : std::span(ranking.entries).first(listed)) {
    fmt::print("{}  {:<24}{}\n", phrases::padded("  " + factor, width), cell(first), cell(total));
  }
  if (listed < ranking.entries.size()) {
    fmt::print("  {} more, each with a total of {:.3f} or less\n", ranking.entries.size() - listed,
               ranking.entries[listed].total.value);
  }
}

void print_text(const ResultHeader& header, const std::vector<Ranking>& all) {
  fmt::print("Sobol' indices of the level in dB{}, with {} intervals{}.\n",
             header.frequencies.size() > 1 ? ", averaged over the frequencies" : "",
             phrases::percent(header.confidence),
             header.realisations.count < SobolSums::kGroups
                 ? fmt::format(" from {} realisations up", SobolSums::kGroups)
                 : "");
  for (const Ranking& ranking : std::span(all).first(std::min(all.size(), kListedCurves))) {
    print_ranking(ranking, phrases::widest(header.factors));
  }
  if (all.size() > kListedCurves) {
    fmt::print("\nChoose another crosstalk with --crosstalk; the file and --json hold them all.\n");
  }
}

void sensitivity(const Arguments& arguments) {
  const Study study = load_study(arguments);
  if (!has_randomness(study)) {
    throw StudyError({study.source.name},
                     "nothing in the study is random, so there is no variance to share out. Give "
                     "a quantity a distribution, or see \"xtalk explain\".");
  }
  const Goal listed = chosen_goal(arguments, study, false);
  check_output(arguments, arguments.text("--output"));

  SearchSession session(arguments, study);
  ResultHeader header = session.header("sensitivity", study.monte_carlo.realisations);
  header.factors = sensitivity_factors(study);
  ResultFile file = session.draft(header);
  const std::uint64_t solves = sensitivity_solves(study);
  print_note(arguments,
             fmt::format("{} for {}: {} solves.", phrases::counted(file.rows(), "realisation"),
                         phrases::counted(header.factors.size(), "factor"), solves));
  const Sensitivity found = analyse_sensitivity(
      study, session.solver(),
      [&](const Batch& batch, const BatchResult& result) {
        file.write_batch(batch.first, batch, result);
      },
      session.progress(solves));
  session.finish();
  const MeasuredError error = session.error_of(found.examples);
  file.set_measured_error(error);
  write_intervals(file, "sobol_first", "", found.indices.by_column.first);
  write_intervals(file, "sobol_total", "", found.indices.by_column.total);
  write_statistics(file, compute_statistics(file));
  file.publish();

  if (found.redrawn > 0) {
    print_warnings({fmt::format(
        "{} of {} solves had impossible inputs, which were redrawn. The indices assume independent "
        "inputs, and are off by about that share. Narrow the ranges.",
        found.redrawn, solves)});
  }
  const std::vector<Ranking> all = rankings(header, found.indices.by_curve, listed);
  if (arguments.has("--json")) {
    print_json({{"realisations", file.rows()},
                {"solves", solves},
                {"failed", found.failed},
                {"redrawn", found.redrawn},
                {"confidence", header.confidence},
                {"numerical_error", error_json(error, header.tolerance_db)},
                {"indices", as_json(all)}});
  } else {
    print_text(header, all);
    fmt::print("\n{} {}\n", describe(SolveCounts{solves, found.failed}),
               numerical_error(error, header.tolerance_db));
  }
  print_note(arguments,
             fmt::format("Wrote {0}. \"xtalk report {0}\" plots the indices.", file.path()));
}

const Registration kSensitivity({
    .name = "sensitivity",
    .summary = "Find which random inputs drive the level: Sobol' indices",
    .details = "It solves N x (factors + 2) realisations. The file holds every crosstalk, end and\n"
               "frequency; --crosstalk and --end choose what is printed.",
    .example = "xtalk sensitivity harness.toml --realisations 1024 -o drivers.h5",
    .options = search_options({required(output_option("FILE.h5", "The result file")),
                               force_option(), realisations_option(), crosstalk_option(),
                               end_option()}),
    .action = sensitivity,
});

}  // namespace
}  // namespace xtalk::cli
