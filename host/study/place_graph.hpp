// The places and segments of a harness as a graph, in which one cable's way is sought.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "study/study.hpp"

namespace xtalk::reading {

using Way = std::vector<Leg>;

// What a way may not pass. It may still begin or end at a barred place.
struct Barred {
  std::vector<bool> places;
  std::vector<bool> segments;
};

// Each search takes a time in proportion to the size of the graph, however many loops it has.
class PlaceGraph {
 public:
  explicit PlaceGraph(const Study& study);

  [[nodiscard]] int start_of(const Leg& leg) const {
    return ends_[leg.segment][leg.backward ? 1 : 0];
  }
  [[nodiscard]] int end_of(const Leg& leg) const {
    return ends_[leg.segment][leg.backward ? 0 : 1];
  }

  // The single segments that join two places.
  [[nodiscard]] std::vector<Leg> direct(int from, int to, const Barred& barred) const;

  // One with the fewest segments; empty from a place to itself.
  [[nodiscard]] std::optional<Way> way(int from, int to, const Barred& barred) const;

  // A stretch of `way`, and another between the same two places; none if the way is the only one.
  [[nodiscard]] std::optional<std::array<Way, 2>> fork(const Way& way, const Barred& barred) const;

 private:
  [[nodiscard]] Way trace(int from, int to, const std::vector<Leg>& arrivals) const;

  std::vector<std::array<int, 2>> ends_;  // by segment
  std::vector<std::vector<Leg>> exits_;   // by place
};

}  // namespace xtalk::reading
