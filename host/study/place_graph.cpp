#include "study/place_graph.hpp"

#include <algorithm>

namespace xtalk::reading {

PlaceGraph::PlaceGraph(const Study& study) : exits_(study.places.size()) {
  for (int index = 0; index < std::ssize(study.segments); ++index) {
    const Segment& segment = study.segments[index];
    ends_.push_back({segment.from, segment.to});
    exits_[segment.from].push_back({index, false});
    exits_[segment.to].push_back({index, true});
  }
}

std::vector<Leg> PlaceGraph::direct(int from, int to, const Barred& barred) const {
  std::vector<Leg> legs;
  std::copy_if(exits_[from].begin(), exits_[from].end(), std::back_inserter(legs),
               [&](const Leg& leg) { return end_of(leg) == to && !barred.segments[leg.segment]; });
  return legs;
}

Way PlaceGraph::trace(int from, int to, const std::vector<Leg>& arrivals) const {
  Way way;
  for (; to != from; to = start_of(way.back())) {
    way.push_back(arrivals[to]);
  }
  std::reverse(way.begin(), way.end());
  return way;
}

std::optional<Way> PlaceGraph::way(int from, int to, const Barred& barred) const {
  std::vector<bool> closed = barred.places;
  closed[to] = false;
  closed[from] = true;
  std::vector<Leg> arrivals(exits_.size());
  std::vector<int> queue{from};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    if (queue[next] == to) {
      return trace(from, to, arrivals);
    }
    for (const Leg& leg : exits_[queue[next]]) {
      if (const int place = end_of(leg); !closed[place] && !barred.segments[leg.segment]) {
        closed[place] = true;
        arrivals[place] = leg;
        queue.push_back(place);
      }
    }
  }
  return std::nullopt;
}

// There is a second way exactly if what lies beside the first touches it at two places.
std::optional<std::array<Way, 2>> PlaceGraph::fork(const Way& way, const Barred& barred) const {
  Barred closed = barred;
  std::vector<int> steps(exits_.size(), -1);  // how far along the way a place lies
  for (int step = 0; step < std::ssize(way); ++step) {
    closed.segments[way[step].segment] = true;
    steps[start_of(way[step])] = step;
    steps[end_of(way[step])] = step + 1;
  }
  std::vector<Leg> arrivals(exits_.size());
  for (int step = 0; step < std::ssize(way); ++step) {
    std::vector<int> queue{start_of(way[step])};
    for (std::size_t next = 0; next < queue.size(); ++next) {
      for (const Leg& leg : exits_[queue[next]]) {
        const int place = end_of(leg);
        if (closed.segments[leg.segment]) {
          continue;
        }
        if (steps[place] > step) {
          arrivals[place] = leg;
          return std::array{Way(way.begin() + step, way.begin() + steps[place]),
                            trace(queue[0], place, arrivals)};
        }
        if (steps[place] < 0 && !closed.places[place]) {
          closed.places[place] = true;
          arrivals[place] = leg;
          queue.push_back(place);
        }
      }
    }
  }
  return std::nullopt;
}

}  // namespace xtalk::reading
