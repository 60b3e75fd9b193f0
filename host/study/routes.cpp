#include "study/routes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "study/limits.hpp"

namespace xtalk::reading {
namespace {

using Stop = Router::Stop;

std::vector<Field> elements_or_itself(const Field& field) {
  if (!field.value().is_list()) {
    return {field};
  }
  return field.value().items.empty() ? std::vector<Field>() : field.elements("", limits::kSegments);
}

// "pillar > seat", as a cell of a wire list has it.
Keys split_names(std::string_view text) {
  Keys names;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find_first_of(",;>", start), text.size());
    if (const std::string_view name = trim(text.substr(start, end - start)); !name.empty()) {
      names.emplace_back(name);
    }
    start = end + 1;
  }
  return names;
}

// The search for one cable's route.
class Search {
 public:
  Search(const Field& cable, const PlaceGraph& graph, std::vector<Stop> stops)
      : cable_(cable),
        study_(cable.study()),
        graph_(graph),
        stops_(std::move(stops)),
        barred_{std::vector<bool>(study_.places.size()),
                std::vector<bool>(study_.segments.size())} {
    for (const Stop& stop : stops_) {
      barred_.places[stop.entry] = barred_.places[stop.exit] = true;
      if (stop.segment >= 0 && barred_.segments[stop.segment]) {
        cable.refuse(
            {"via"},
            fmt::format("names {} twice, but a cable runs through a segment once. Remove one.",
                        quote(study_.segments[stop.segment].name)));
      }
      if (stop.segment >= 0) {
        barred_.segments[stop.segment] = true;
      }
    }
  }

  Way route() {
    for (std::size_t index = 1; index + 1 < stops_.size(); ++index) {
      orient(stops_[index - 1].exit, stops_[index], stops_[index + 1]);
    }
    const std::vector<Way> ways = ways_to_stops();
    Way route;
    for (std::size_t index = 1; index < stops_.size(); ++index) {
      route.insert(route.end(), ways[index].begin(), ways[index].end());
      if (const Stop& stop = stops_[index]; stop.segment >= 0) {
        route.push_back({stop.segment, stop.entry != study_.segments[stop.segment].from});
      }
    }
    if (route.empty()) {
      cable_.fail(fmt::format(
          R"(begins and ends at {}, so it has no length. Change "to"; or, for two ends that meet, use a [[part]].)",
          place(stops_[0].exit)));
    }
    return route;
  }

 private:
  [[nodiscard]] std::string place(int index) const { return quote(study_.places[index]); }

  // Settles the direction in which a named segment is passed.
  void orient(int before, Stop& stop, const Stop& after) const {
    if (stop.entry == stop.exit) {
      return;
    }
    // 3 where the stop before touches the entry; 2 where the next touches the exit; 1 for any way.
    const auto fitness = [&](int entry, int exit) {
      if (before == entry || exit == after.entry || exit == after.exit) {
        return before == entry ? 3 : 2;
      }
      const bool leads_on =
          graph_.way(exit, after.entry, barred_) || graph_.way(exit, after.exit, barred_);
      return leads_on && graph_.way(before, entry, barred_) ? 1 : 0;
    };
    const int forward = before == stop.exit ? 0 : fitness(stop.entry, stop.exit);
    const int backward = before == stop.entry ? 0 : fitness(stop.exit, stop.entry);
    if (forward == backward && forward > 0) {
      cable_.fail(fmt::format(
          R"(has two routes, as it can pass segment {} either way. Put {} or {} before it in "via".)",
          quote(study_.segments[stop.segment].name), place(stop.entry), place(stop.exit)));
    }
    if (backward > forward) {
      std::swap(stop.entry, stop.exit);
    }
  }

  // The way to each stop from the one before. Each that is settled bars its places to the others,
  // which may settle them in turn.
  std::vector<Way> ways_to_stops() {
    std::vector<Way> ways(stops_.size());
    std::vector<bool> settled(stops_.size());
    for (bool progress = true; progress;) {
      progress = false;
      std::optional<std::array<Way, 2>> open_fork;
      for (std::size_t index = 1; index < stops_.size(); ++index) {
        if (settled[index]) {
          continue;
        }
        auto fork = find_way(stops_[index - 1].exit, stops_[index].entry, ways[index]);
        if (!fork) {
          settled[index] = progress = true;
          bar(ways[index]);
        } else if (!open_fork) {
          open_fork = std::move(fork);
        }
      }
      if (open_fork && !progress) {
        fail_as_ambiguous(*open_fork);
      }
    }
    return ways;
  }

  // Returns where the way forks, if it does.
  std::optional<std::array<Way, 2>> find_way(int from, int to, Way& way) const {
    way = from == to ? Way() : graph_.direct(from, to, barred_);
    if (from == to || (stops_.size() > 2 && way.size() == 1)) {
      return std::nullopt;
    }
    const auto found = graph_.way(from, to, barred_);
    if (!found) {
      fail_as_cut_off(from, to);
    }
    way = *found;
    return graph_.fork(way, barred_);
  }

  void bar(const Way& way) {
    for (const Leg& leg : way) {
      barred_.segments[leg.segment] = true;
      barred_.places[graph_.end_of(leg)] = true;
    }
  }

  [[noreturn]] void fail_as_cut_off(int from, int to) const {
    const Barred none{std::vector<bool>(study_.places.size()),
                      std::vector<bool>(study_.segments.size())};
    cable_.fail(fmt::format(
        "has no route from {} to {}{}", place(from), place(to),
        graph_.way(from, to, none)
            ? R"( that does not double back. List in "via" only what lies on its way, in order from its near end.)"
            : ": no segments join them. Add one, or check the spelling of the segments' places."));
  }

  [[noreturn]] void fail_as_ambiguous(const std::array<Way, 2>& fork) const {
    const auto name = [&](const Way& way) {
      return way.size() == 1 ? quote(study_.segments[way[0].segment].name)
                             : place(graph_.end_of(way[0]));
    };
    const auto passage = [&](const Way& way) {
      return (way.size() == 1 ? "takes segment " : "passes ") + name(way);
    };
    cable_.fail(fmt::format(
        "has two routes: between {} and {}, one {} and the other {}. {}",
        place(graph_.start_of(fork[0].front())), place(graph_.end_of(fork[0].back())),
        passage(fork[0]), passage(fork[1]),
        stops_.size() > 2
            ? fmt::format(R"(Add {} or {} to "via".)", name(fork[0]), name(fork[1]))
            : fmt::format("Add via = [{}] or via = [{}].", name(fork[0]), name(fork[1]))));
  }

  const Field& cable_;
  const Study& study_;
  const PlaceGraph& graph_;
  std::vector<Stop> stops_;
  Barred barred_;
};

}  // namespace

Router::Router(const Study& study) : graph_(study) {
  for (int index = 0; index < std::ssize(study.places); ++index) {
    places_.emplace(study.places[index], index);
  }
  for (int index = 0; index < std::ssize(study.segments); ++index) {
    segments_.emplace(study.segments[index].name, index);
  }
}

Stop Router::find_stop(const Field& field, const std::string& name, bool or_segment) const {
  const Study& study = field.study();
  if (const auto place = places_.find(name); place != places_.end()) {
    return {place->second, place->second};
  }
  const auto found = segments_.find(name);
  if (found == segments_.end()) {
    Keys names = study.places;
    for (std::size_t index = 0; or_segment && index < study.segments.size(); ++index) {
      names.push_back(study.segments[index].name);
    }
    if (const std::string meant = in_own_case(name, names); meant != name) {
      return find_stop(field, meant, or_segment);
    }
    field.fail(fmt::format("names {}, which is no place where a segment begins or ends. {}",
                           quote(name), suggest(name, names)));
  }
  const Segment& segment = study.segments[found->second];
  if (!or_segment) {
    field.fail(fmt::format("names {}, which is a segment. Name one of its places: {} or {}.",
                           quote(name), quote(study.places[segment.from]),
                           quote(study.places[segment.to])));
  }
  return {segment.from, segment.to, found->second};
}

std::vector<Stop> Router::read_stops(const Field& cable) const {
  const Study& study = cable.study();
  const Field from = cable.need("from", quote(study.places.front()));
  const Field to = cable.need("to", quote(study.places.back()));
  std::vector<Stop> stops{find_stop(from, from.text(), false)};
  const auto via = cable.find("via");
  for (const Field& field : via ? elements_or_itself(*via) : std::vector<Field>()) {
    const std::string text = field.text();
    const bool is_one = places_.contains(text) || segments_.contains(text);
    for (const std::string& name : is_one ? Keys{text} : split_names(text)) {
      stops.push_back(find_stop(field, name, true));
    }
  }
  stops.push_back(find_stop(to, to.text(), false));
  return stops;
}

Way Router::read_route(const Field& cable) const {
  return Search(cable, graph_, read_stops(cable)).route();
}

bool is_same_names(const Field& one, const Field& other) {
  const std::vector<Field> first = elements_or_itself(one);
  const std::vector<Field> second = elements_or_itself(other);
  return std::equal(first.begin(), first.end(), second.begin(), second.end(),
                    [](const Field& a, const Field& b) { return a.text() == b.text(); });
}

}  // namespace xtalk::reading
