// [bundle] or [[bundle]], what each segment changes of them, and the cables that they place.
#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "study/limits.hpp"
#include "study/meanings.hpp"
#include "study/path.hpp"
#include "study/quantities.hpp"
#include "study/queries.hpp"
#include "study/sections.hpp"
#include "study/segments.hpp"

namespace xtalk::reading {
namespace {

const Keys kBundleKeys = {"model", "centre", "diameter", "fill", "correlation_length"};
constexpr double kHarnessFill = 0.55;
constexpr const char* kNoMeander = R"(the model is "shuffle", not "meander")";

// The keys of one table. They are read once, so a random value is one draw wherever it applies.
struct BundleKeys {
  std::optional<Bundle::Model> model;
  std::array<std::optional<Quantity>, 2> centre;
  std::optional<Quantity> diameter;
  std::optional<Quantity> fill;
  std::optional<Quantity> correlation_length;

  void lay_over(Bundle& bundle) const {
    bundle.model = model.value_or(bundle.model);
    bundle.centre = {centre[0].value_or(bundle.centre[0]), centre[1].value_or(bundle.centre[1])};
    if (diameter || fill) {
      bundle.diameter = diameter;
      bundle.fill = fill;
    }
    bundle.correlation_length = correlation_length.value_or(bundle.correlation_length);
  }
};

std::optional<Quantity> read_if_given(const Field& table, const std::string& key,
                                      const Meaning& meaning) {
  const auto field = table.find(key);
  return field ? std::optional(read_quantity(*field, meaning)) : std::nullopt;
}

BundleKeys read_keys(const Field& table) {
  const bool in_harness = !table.study().segments.empty();
  BundleKeys keys;
  if (const auto model = table.find("model")) {
    keys.model = model->one_of<Bundle::Model>({"shuffle", "meander"});
  }
  if (const auto centre = table.find("centre");
      centre && in_harness && centre->value().is_table()) {
    centre->allow({"x", "y"});
    keys.centre = {read_if_given(*centre, "x", meanings::kCoordinate),
                   read_if_given(*centre, "y", meanings::kCoordinate)};
  } else if (centre) {
    const auto [x, y] = read_point(*centre);
    keys.centre = {x, y};
  }
  if (table.has("diameter") ? table.has("fill") : !table.has("fill") && !in_harness) {
    table.fail(R"(needs exactly one of "diameter" and "fill". Write, say, fill = 0.5.)");
  }
  keys.diameter = read_if_given(table, "diameter", meanings::kWidth);
  keys.fill = read_if_given(table, "fill", meanings::kFill);
  if (in_harness || keys.model == Bundle::Model::meander) {
    keys.correlation_length = read_if_given(table, "correlation_length", meanings::kCorrelation);
  }
  return keys;
}

std::vector<Field> bundle_tables(const Field& document) {
  const auto table = document.find("bundle");
  if (table && !table->value().is_list()) {
    return {*table};
  }
  return named_tables(document, "bundle", limits::kBundles);
}

// ".NAME", or nothing for a single [bundle].
std::string suffix_of(const Bundle& bundle) {
  return bundle.path.substr(std::string("bundle").size());
}

bool is_meander(const Bundle& bundle) { return bundle.model == Bundle::Model::meander; }

// A plain key changes every bundle; a table under a bundle's name changes that one.
void change_bundles(const Field& table, Segment& segment) {
  Keys keys = kBundleKeys;
  Keys names;
  for (const Bundle& bundle : table.study().bundles) {
    if (const std::string suffix = suffix_of(bundle); !suffix.empty()) {
      names.push_back(suffix.substr(1));
    }
  }
  keys.insert(keys.end(), names.begin(), names.end());
  table.allow(keys);
  const BundleKeys shared = read_keys(table);
  for (std::size_t index = 0; index < segment.bundles.size(); ++index) {
    Bundle& bundle = segment.bundles[index];
    shared.lay_over(bundle);
    if (const auto own = names.empty() ? std::nullopt : table.find(names[index])) {
      own->allow(kBundleKeys);
      read_keys(*own).lay_over(bundle);
      if (!is_meander(bundle)) {
        own->warn_unused({"correlation_length"}, kNoMeander);
      }
    }
  }
  if (std::none_of(segment.bundles.begin(), segment.bundles.end(), is_meander)) {
    table.warn_unused({"correlation_length"}, kNoMeander);
  }
}

bool is_given(const Study& study, const std::string& path) {
  return study.locations.contains(path);
}

// Fails unless a bundle can place the cable: in this segment or, if that is null, in the line.
void check_bundle_places(const Study& study, const Cable& cable, const Segment* segment) {
  const std::string path = "cable." + path_key(cable.name);
  const std::string changes =
      segment != nullptr ? "segment." + segment->name + ".bundle" : "bundle";
  const std::string where = segment != nullptr ? " in segment " + quote(segment->name) : "";
  if (!is_given(study, "bundle") && !is_given(study, changes)) {
    throw StudyError(locate(study, path),
                     fmt::format("cable {} has no position{}. Add {}, or a [bundle] to place it.",
                                 quote(cable.name), where,
                                 segment != nullptr ? R"(it to the segment's "positions")"
                                                    : R"(position = [0, "10 mm"])"));
  }
  if (study.bundles.size() > 1 && !is_given(study, path + ".bundle")) {
    throw StudyError(
        locate(study, path),
        fmt::format("cable {} has no position{}, and there are several bundles. Choose one, as in "
                    "bundle = {}.",
                    quote(cable.name), where, quote(suffix_of(study.bundles[0]).substr(1))));
  }
  const Bundle& bundle = study.bundles[cable.bundle];
  const Keys tables{bundle.path, changes, changes + suffix_of(bundle)};
  const auto has_height = [&](const std::string& table) {
    return is_given(study, table + ".centre.y");
  };
  if (study.line.reference == Line::Reference::plane &&
      std::none_of(tables.begin(), tables.end(), has_height)) {
    throw StudyError(
        locate(study, tables.back()),
        fmt::format(
            R"(the bundle of cable {}{} needs "centre", as it lies over a plane. Add it, as in centre = [0, "20 mm"].)",
            quote(cable.name), where));
  }
}

// Whether each bundle places any cable.
std::vector<bool> check_places(const Study& study) {
  std::vector<bool> used(study.bundles.size());
  for (int index = 0; index < std::ssize(study.cables); ++index) {
    const Cable& cable = study.cables[index];
    if (cable.position || cable.within >= 0) {
      continue;
    }
    if (cable.route.empty()) {
      check_bundle_places(study, cable, nullptr);
      used[cable.bundle] = true;
    }
    for (const Leg& leg : cable.route) {
      const Segment& segment = study.segments[leg.segment];
      if (!segment.matrices && !segment.positions.contains(index)) {
        check_bundle_places(study, cable, &segment);
        used[cable.bundle] = true;
      }
    }
  }
  return used;
}

Bundle read_bundle(const Field& table, bool is_named) {
  Keys keys = kBundleKeys;
  if (is_named) {
    keys.emplace_back("name");
  }
  table.allow(keys);
  if (const auto name = table.find("name");
      name && std::count(keys.begin(), keys.end(), name->text()) > 0) {
    name->fail("is also the name of a bundle's key. Choose another.");
  }
  Bundle bundle{.path = table.path(), .fill = Quantity{kHarnessFill}};
  read_keys(table).lay_over(bundle);
  return bundle;
}

}  // namespace

void read_bundles(const Field& document) {
  Study& study = document.study();
  if (document.has("matrices")) {
    document.refuse(
        {"bundle"},
        "cannot stand beside [matrices], which hold all along the line. Remove one of them.");
  }
  for (const Field& table : bundle_tables(document)) {
    study.bundles.push_back(read_bundle(table, table.path() != "bundle"));
  }
  const std::vector<Field> tables = segment_tables(document);
  if (study.bundles.empty() && std::any_of(tables.begin(), tables.end(), [](const Field& table) {
        return table.has("bundle");
      })) {
    study.bundles.push_back({.fill = Quantity{kHarnessFill}});
  }
  for (std::size_t index = 0; index < tables.size(); ++index) {
    Segment& segment = study.segments[index];
    segment.bundles = study.bundles;
    for (Bundle& bundle : segment.bundles) {
      bundle.path = tables[index].path() + "." + bundle.path;
    }
    if (const auto changes = tables[index].find("bundle"); changes && !segment.matrices) {
      change_bundles(*changes, segment);
    }
  }
}

void check_bundles(const Field& document) {
  if (document.has("matrices")) {
    return;
  }
  const Study& study = document.study();
  const std::vector<bool> used = check_places(study);
  const std::vector<Field> tables = bundle_tables(document);
  for (std::size_t index = 0; index < tables.size(); ++index) {
    if (!used[index]) {
      tables[index].warn(tables.size() == 1 ? "places no cable, as each has a position of its own."
                                            : R"(places no cable. Name it in a cable's "bundle".)");
    }
    if (!is_meander(study.bundles[index]) &&
        std::none_of(study.segments.begin(), study.segments.end(),
                     [&](const Segment& segment) { return is_meander(segment.bundles[index]); })) {
      tables[index].warn_unused({"correlation_length"}, kNoMeander);
    }
  }
}

}  // namespace xtalk::reading
