#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "present/report/sections.hpp"
#include "present/report/text.hpp"
#include "present/summary.hpp"
#include "present/verdict.hpp"
#include "present/zero.hpp"
#include "tasks/digest.hpp"

namespace xtalk::report {
namespace {

using Kind = Page::Paragraph::Kind;

constexpr double kUpperProbability = 0.95;  // of Statistics::p95

// The crosstalk that decides: the one that a search found, or else the one most often above its
// limit, then the one with the least margin, then the highest.
std::optional<Subject> decisive_crosstalk(const Source& source) {
  std::optional<Subject> decisive;
  std::array<double, 3> highest{};
  for (std::size_t index = 0; index < source.header.crosstalks.size(); ++index) {
    const Subject subject(source, index);
    const std::optional<Extreme> worst = subject.worst();
    if (!worst) {
      continue;
    }
    if (subject.is_found()) {
      return subject;
    }
    const bool limited = !std::isnan(subject.margin_db());
    const std::array rank{limited ? subject.statistics().limit_exceeded.value : -1,
                          limited ? -subject.margin_db() : 0, worst->level_db};
    if (!decisive || rank > highest) {
      decisive.emplace(subject);
      highest = rank;
    }
  }
  return decisive;
}

std::string margin_text(double margin_db) {
  return decibels(std::abs(margin_db)) + (margin_db < 0 ? " above" : " below");
}

std::string others_broken(const Subject& subject) {
  const auto& crosstalks = subject.source.statistics.crosstalks;
  const auto others = std::ranges::count_if(crosstalks, [&](const CrosstalkStatistics& other) {
    return &other != &subject.statistics() && other.limit_exceeded.value > 0;
  });
  if (others == 0) {
    return "";
  }
  return others == 1 ? " Another crosstalk breaks its limit."
                     : fmt::format(" {} other crosstalks break their limits.", others);
}

std::string single_answer(const Subject& subject, const Extreme& worst) {
  const char* which = subject.source.is_search() ? "In the worst case that the search found"
                                                 : "In the one realisation solved";
  const std::string margin = std::isnan(subject.margin_db())
                                 ? ""
                                 : ", which is " + margin_text(subject.margin_db()) + " its limit";
  return fmt::format("{}, {} reaches {} ({}){}.{}", which, subject.name(), decibels(worst.level_db),
                     subject.place(worst), margin, others_broken(subject));
}

std::string answer_with_limit(const Subject& subject, const Extreme& worst) {
  const Interval& share = subject.statistics().limit_exceeded;
  const std::string realisations = realisations_text(subject.source.statistics.solved);
  const std::string confidence = probability_text(subject.source.header.confidence);
  if (share.value > 0) {
    return fmt::format("{} breaks its limit in {} of {} ({} at {} confidence), by up to {} ({}).",
                       subject.name(), percent(share.value), realisations,
                       percent_range(share.low, share.high), confidence,
                       decibels(-subject.margin_db()), subject.place(worst));
  }
  return fmt::format(
      "None of {} breaks a limit, so the chance of breaking one is below {} at {} confidence; "
      "the least margin is {} ({}, {}).",
      realisations, percent(share.high), confidence, decibels(subject.margin_db()), subject.name(),
      subject.place(worst));
}

std::string answer_without_limit(const Subject& subject, const Extreme& worst) {
  const std::size_t column = subject.critical_column();
  return fmt::format("The highest of {} reaches {} ({}, {}), and the {} quantile peaks at {} ({}).",
                     realisations_text(subject.source.statistics.solved), decibels(worst.level_db),
                     subject.name(), subject.place(worst), probability_text(kUpperProbability),
                     decibels(subject.source.statistics.p95.level[column].value),
                     subject.place(column));
}

// Empty unless the file has sensitivities.
std::string main_factor(const Subject& subject) {
  const Source& source = subject.source;
  const std::size_t column = subject.critical_column();
  std::string sentence;
  double largest = 0;
  for (std::size_t factor = 0; factor < source.header.factors.size(); ++factor) {
    const double index = source.total_indices[factor * source.header.columns() + column].value;
    if (index > largest) {
      largest = index;
      sentence = fmt::format(" Its spread ({}) is driven most by {}, with a total index of {:.2f}.",
                             subject.place(column), source.header.factors[factor], index);
    }
  }
  return sentence;
}

std::string answer(const Source& source) {
  if (source.statistics.solved == 0) {
    return "No realisation is solved, so there is no result.";
  }
  const std::optional<Subject> subject = decisive_crosstalk(source);
  if (!subject) {
    return no_path_text(source.statistics).empty()
               ? "There is no crosstalk: every response is exactly zero, at a shorted or open end."
               : "There is no result: every response is exactly zero.";
  }
  const Extreme worst = subject->worst().value_or(Extreme{});
  if (!source.has_distribution()) {
    return single_answer(*subject, worst);
  }
  const auto verdict = std::isnan(subject->margin_db()) ? answer_without_limit : answer_with_limit;
  return verdict(*subject, worst) + main_factor(*subject) + others_broken(*subject);
}

std::vector<std::string> warnings(const Source& source) {
  const ResultHeader& header = source.header;
  std::vector<std::string> texts;
  if (source.counts.done < source.file.rows()) {
    texts.push_back(fmt::format(
        "This is a partial result: {} of {} are done. \"xtalk run\" with --resume finishes it.",
        counted(source.counts.done), realisations_text(source.file.rows())));
  }
  if (header.shard.count > 1) {
    texts.push_back(fmt::format("This is only shard {} of {}. \"xtalk merge\" joins the shards.",
                                header.shard.index, header.shard.count));
  }
  if (source.counts.failed > 0) {
    texts.push_back(fmt::format("{} could not be solved, and no statistic includes {}.",
                                realisations_text(source.counts.failed),
                                source.counts.failed == 1 ? "it" : "them"));
  }
  if (source.counts.redrawn > 0) {
    texts.push_back(fmt::format(
        "Impossible draws were replaced in {}, so the inputs follow their distributions only as "
        "far as those are physically possible.",
        realisations_text(source.counts.redrawn)));
  }
  const std::uint64_t needed = realisations_needed(header, kUpperProbability);
  if (source.has_distribution() && source.statistics.solved < needed &&
      !source.statistics.bounds_p95()) {
    texts.push_back(fmt::format(
        "{} are too few to bound the {} quantile at {} confidence: {} are "
        "needed.",
        realisations_text(source.statistics.solved), probability_text(kUpperProbability),
        probability_text(header.confidence), counted(needed)));
  }
  if (const auto error = source.file.measured_error();
      error && error->p99_db > header.tolerance_db) {
    texts.push_back(fmt::format("The measured numerical error, {}, is above the tolerance of {}.",
                                small_decibels(error->p99_db),
                                small_decibels(header.tolerance_db)));
  }
  if (source.statistics.unresolved > 0) {
    texts.push_back(unresolved_text(source.statistics));
  }
  for (const std::string& warning : header.warnings) {
    texts.push_back("Warning: " + warning);
  }
  return texts;
}

// The verdict, the coverage of the limits and the peak, after the answer on the levels.
Page::Paragraph full_answer(const Source& source) {
  std::string text = answer(source);
  const auto add = [&](const std::string& sentence) {
    text += sentence.empty() ? "" : " " + sentence;
  };
  if (source.statistics.solved == 0) {
    return {source.labelled(text), Kind::answer};
  }
  const Study& study = source.plan.study();
  const std::vector<std::size_t> order = worst_first(source.statistics);
  const double margin = least_margin_db(source.statistics.crosstalks[order.front()]);
  const auto partly = std::ranges::find_if(order, [&](std::size_t index) {
    return !limit_reach(study, study.crosstalks[index]).empty();
  });
  if (partly != order.end()) {
    add(fmt::format("The limit of {} applies {}.", study.crosstalks[*partly].name,
                    limit_reach(study, study.crosstalks[*partly])));
  }
  const auto driven = std::ranges::find_if(
      order, [&](std::size_t index) { return study.crosstalks[index].waveform != nullptr; });
  if (driven != order.end()) {
    text.insert(0, peak_text(source.header, source.statistics, *driven) + " In frequency: ");
  }
  const std::string pathless = no_path_text(source.statistics);
  add(pathless);
  // No pass is declared on a result that is in doubt.
  const auto error = source.file.measured_error();
  const bool doubted = !pathless.empty() || !source.header.warnings.empty() || source.is_search() ||
                       source.counts.solved() < source.file.rows() ||
                       source.header.shard.count > 1 || source.statistics.unresolved > 0 ||
                       (error && error->p99_db > source.header.tolerance_db);
  return {source.labelled(text), margin < 0                ? Kind::fail
                                 : margin >= 0 && !doubted ? Kind::pass
                                                           : Kind::answer};
}

// Every level of a row is taken at one point.
std::vector<std::string> summary_row(const Subject& subject) {
  const Source& source = subject.source;
  const std::optional<Extreme> worst = subject.worst();
  const double margin = subject.margin_db();
  const double least = least_margin_db(subject.statistics());
  std::vector<std::string> row{subject.name(), source.label,
                               std::isnan(least) ? ""
                               : least < 0       ? kFails
                                                 : kPasses,
                               worst ? subject.place(*worst) : ""};
  if (worst && source.has_distribution() && !source.header.band_peaks) {
    const Interval& upper = source.statistics.p95.level[worst->column];
    row.insert(row.end(), {decibels(source.statistics.median.level[worst->column].value),
                           decibels(upper.value),
                           std::isnan(upper.low) || std::isnan(upper.high)
                               ? source.confidence_limit_text(kUnknown, kUpperProbability)
                               : decibel_range(upper.low, upper.high)});
  } else {
    row.resize(row.size() + 3);
  }
  row.push_back(decibels(worst ? worst->level_db : -kInfinity));
  row.push_back(worst && !std::isnan(margin) ? decibels(worst->level_db + margin) : "");
  row.push_back(subject.statistics().has_no_path() ? "no path"
                : std::isnan(margin)               ? ""
                                                   : decibels(margin));
  if (subject.has_limit() && source.has_distribution()) {
    const Interval& share = subject.statistics().limit_exceeded;
    row.push_back(percent(share.value));
    row.push_back(percent_range(share.low, share.high));
  }
  return row;
}

void add_summary_table(Document& document, std::span<const Subjects> crosstalks,
                       const std::string& caption, bool folded) {
  Page::Table table{
      caption,
      {"Crosstalk", "File", "Verdict", "Worst point", "Median", "95\u00a0% quantile",
       "Its interval", "Highest", "Limit", "Margin", "Above the limit", "Its interval"},
      {},
      folded};
  for (const Subjects& subjects : crosstalks) {
    for (const Subject& subject : subjects) {
      table.rows.push_back(summary_row(subject));
    }
  }
  document.add(without_empty_columns(std::move(table)));
}

void add_summary(Document& document, const std::vector<Subjects>& crosstalks) {
  constexpr std::size_t kUnfolded = 10;
  const Source& first = crosstalks.front().front().source;
  if (crosstalks.size() <= kMostInDetail) {
    add_summary_table(document, crosstalks, "", false);
  } else {
    add_matrix(document, crosstalks);
    add_summary_table(document, std::span(crosstalks).first(kUnfolded), "The worst first", false);
    add_summary_table(document, std::span(crosstalks).subspan(kUnfolded),
                      fmt::format("The other {}", crosstalks.size() - kUnfolded), true);
  }
  std::string note = first.is_search()
                         ? "A search gives no bound: a worse case may exist. "
                         : "A row's levels are those at its worst point: where the margin is "
                           "least, or without a limit where the level is highest. ";
  note += first.header.band_peaks ? "Peaks between the sweep's points count. " : "";
  if (first.has_distribution()) {
    note +=
        "A realisation is above the limit if it is so at any end or frequency. Intervals are "
        "confidence intervals: they cover the luck of the draw, not errors of the model.";
  }
  note += first.header.holds_quantiles() ? std::string(" ") + kLowerQuantiles : "";
  document.note(note);
}

}  // namespace

void add_opening(Document& document, const std::vector<Source>& sources,
                 const std::vector<Subjects>& crosstalks) {
  for (const Source& source : sources) {
    document.add(full_answer(source));
  }
  for (const Source& source : sources) {
    for (const std::string& warning : warnings(source)) {
      document.add(Page::Paragraph{source.labelled(warning), Kind::warning});
    }
  }
  if (!crosstalks.empty()) {
    add_summary(document, crosstalks);
  }
}

}  // namespace xtalk::report
