#include "engine/difference.hpp"

#include <fmt/core.h>

#include <map>
#include <optional>
#include <sstream>

#include "base/text.hpp"
#include "base/units.hpp"
#include "study/toml.hpp"

namespace xtalk {
namespace {

using reading::Value;

// One value of a run: as it was written, and what it amounts to.
struct Fact {
  std::string shown;
  std::optional<reading::Measure> measure;
};

using Facts = std::map<std::string, Fact>;

bool same(const Fact& a, const Fact& b) {
  if (!a.measure || !b.measure) {
    return a.shown == b.shown;
  }
  const bool both_units = a.measure->dimension && b.measure->dimension;
  return a.measure->value == b.measure->value &&
         (!both_units || a.measure->dimension == b.measure->dimension);
}

Fact fact_of(const Value& value) {
  switch (value.kind) {
    case Value::Kind::integer:
      return {std::to_string(value.integer), reading::Measure{static_cast<double>(value.integer)}};
    case Value::Kind::real:
      return {fmt::format("{}", value.real), reading::Measure{value.real}};
    case Value::Kind::flag:
      return {value.integer != 0 ? "true" : "false"};
    case Value::Kind::text:
      try {
        return {'"' + value.text + '"', reading::parse_measure(value.text)};
      } catch (const reading::MeasureError&) {
        return {'"' + value.text + '"'};
      }
    default:
      return {"empty"};
  }
}

// Cables and crosstalks go by name, as in --set; other items of a list, by number.
void collect(const Value& value, const std::string& path, Facts& facts) {
  if (value.items.empty()) {
    facts[path] = fact_of(value);
  }
  int number = 0;
  for (const Value& item : value.items) {
    const Value* name = item.find("name");
    std::string step = std::to_string(++number);
    if (value.is_table()) {
      step = item.key;
    } else if (name != nullptr && name->is_text()) {
      facts[fmt::format("{} {}", path, step)] = {'"' + name->text + '"'};
      step = name->text;
    }
    collect(item, path.empty() ? step : fmt::format("{}.{}", path, step), facts);
  }
}

Facts facts_of(const ResultHeader& header) {
  Facts facts;
  collect(reading::parse_toml(header.source.text, header.source.name), "", facts);
  // These have defaults and options of their own, so what counts is the value that was used.
  facts.erase("monte_carlo");
  facts.erase("solver");
  facts["monte_carlo.realisations"] = {std::to_string(header.planned_realisations)};
  facts["monte_carlo.seed"] = {std::to_string(header.seed)};
  facts["solver.method"] = {header.method};
  facts["solver.physics"] = {header.physics};
  int number = 0;
  for (const std::string& parameter : header.parameters) {
    facts[fmt::format("the random parameter in place {}", ++number)] = {parameter};
  }
  for (const auto& [name, text] : header.source.wire_lists) {
    std::istringstream lines(text);
    number = 0;
    for (std::string line; std::getline(lines, line);) {
      facts[fmt::format("line {} of {}", ++number, name)] = {
          fmt::format("\"{}\"", reading::trim(line))};
    }
  }
  return facts;
}

}  // namespace

std::string difference(const ResultHeader& first, const std::string& first_place,
                       const ResultHeader& second, const std::string& second_place) {
  const auto clause = [&](const std::string& what, const std::string& a, const std::string& b) {
    return fmt::format("{} is {} {} and {} {}", what, a, first_place, b, second_place);
  };
  if (first.command != second.command) {
    return clause("the command", first.command, second.command);
  }
  Facts ours = facts_of(first);
  Facts theirs = facts_of(second);
  const Fact absent{"not given"};
  for (const auto& entry : theirs) {
    ours.emplace(entry.first, absent);
  }
  constexpr int kMostNamed = 3;
  std::string found;
  int count = 0;
  for (const auto& [path, fact] : ours) {
    const Fact& other = theirs.emplace(path, absent).first->second;
    if (!same(fact, other) && ++count <= kMostNamed) {
      found += (found.empty() ? "" : "; ") + clause(path, fact.shown, other.shown);
    }
  }
  return count > kMostNamed ? fmt::format("{}; and {} more", found, count - kMostNamed) : found;
}

}  // namespace xtalk
