// The [[crosstalk]] tables.
#include <fmt/core.h>

#include <set>

#include "base/text.hpp"
#include "study/circuits.hpp"
#include "study/limits.hpp"
#include "study/measures.hpp"
#include "study/path.hpp"
#include "study/sections.hpp"
#include "study/sources.hpp"

namespace xtalk::reading {
namespace {

void check_peak(const Field& field, const Crosstalk& crosstalk) {
  if (!field.study().segments.empty()) {
    field.fail(R"(cannot be "peak" in a study with segments. Use "source" or "culprit".)");
  }
  if (crosstalk.culprit.mode == Circuit::Mode::part ||
      crosstalk.victim.mode == Circuit::Mode::part) {
    field.fail(R"(cannot be "peak" for a part, which has no length. Use "source" or "culprit".)");
  }
}

void read_relative_to(const Field& field, const Circuits& circuits, Crosstalk& crosstalk) {
  if (field.is("source")) {
    return;
  }
  if (field.is("peak")) {
    check_peak(field, crosstalk);
    crosstalk.relative_to = Crosstalk::RelativeTo::peak;
    return;
  }
  crosstalk.relative_to = Crosstalk::RelativeTo::near_end;
  if (!field.is("culprit")) {
    crosstalk.divisor = circuits.find(field, {"source", "culprit", "peak"});
  }
}

double read_level(const Field& field) {
  const double level = read_number(field, {Dimension::level});
  if (level > 0) {
    field.warn(
        fmt::format(R"(is above 0 dB. Crosstalk is a gain: did you mean "-{:g} dB"?)", level));
  }
  return level;
}

std::vector<LimitCorner> read_limit(const Field& field) {
  if (!field.value().is_list()) {
    return {{0, read_level(field)}};
  }
  const std::string example = R"([["1 MHz", "-60 dB"], ["100 MHz", "-30 dB"]])";
  std::vector<LimitCorner> corners;
  for (const Field& corner : field.elements(example, limits::kFrequencies)) {
    const auto [frequency, level] = corner.two("frequency", "level");
    corners.push_back({read_number(frequency, positive(Dimension::frequency)), read_level(level)});
    if (corners.size() > 1 && corners.back().frequency < corners[corners.size() - 2].frequency) {
      frequency.fail("is below that of the corner before it. Put the corners in rising order.");
    }
  }
  if (corners.front().frequency == corners.back().frequency) {
    field.fail(R"(needs corners at two frequencies or more. For a flat limit, write "-40 dB".)");
  }
  const auto& sweep = field.study().frequencies;
  if (corners.front().frequency > sweep.back() || corners.back().frequency < sweep.front()) {
    field.warn("lies outside the study's frequencies, so nothing can exceed it.");
  }
  return corners;
}

Crosstalk read_crosstalk(const Field& table, const std::string& name, const Circuits& circuits,
                         const Sources& sources) {
  enum class Observed { voltage, current };
  table.allow({"name", "culprit", "victim", "driven_at", "relative_to", "quantity", "limit"});
  Crosstalk crosstalk{name};
  const Field culprit = table.need("culprit", R"("CABLE")");
  crosstalk.culprit = crosstalk.divisor = circuits.find(culprit);
  if (crosstalk.culprit.mode == Circuit::Mode::part) {
    table.warn_unused({"driven_at"}, "the source lies in the part");
  } else if (const auto end = table.find("driven_at")) {
    crosstalk.driven_at = end->one_of<int>({"near", "far"});
  }
  sources.check(culprit, crosstalk.culprit, crosstalk.driven_at);
  crosstalk.victim = circuits.find(table.need("victim", R"("CABLE")"));
  if (const auto relative_to = table.find("relative_to")) {
    read_relative_to(*relative_to, circuits, crosstalk);
  }
  if (const auto quantity = table.find("quantity")) {
    crosstalk.current = quantity->one_of<Observed>({"voltage", "current"}) == Observed::current;
  }
  if (const auto limit = table.find("limit")) {
    crosstalk.limits.fill(read_limit(*limit));
  }
  return crosstalk;
}

}  // namespace

std::string crosstalk_name(const Field& document, const Value& entry) {
  if (const Value* name = entry.find("name")) {
    return document.other(*name, "name").name();
  }
  const auto part = [&](const char* key) {
    const Value* given = entry.find(key);
    return given != nullptr
               ? replace_all(without_quotes(document.other(*given, key).text()), ".", "_")
               : key;
  };
  return part("culprit") + "_to_" + part("victim");
}

void read_crosstalks(const Field& document) {
  Study& study = document.study();
  const Circuits circuits(study);
  const Sources sources(study);
  std::set<std::string> taken;
  for (const Value& entry : table_entries(document, "crosstalk", limits::kCrosstalks)) {
    const std::string name = crosstalk_name(document, entry);
    const Field table = document.other(entry, "crosstalk." + name);
    claim_name(table, taken);
    study.crosstalks.push_back(read_crosstalk(table, name, circuits, sources));
  }
}

}  // namespace xtalk::reading
