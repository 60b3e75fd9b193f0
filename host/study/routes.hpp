// From a cable's `from`, `to` and `via` to the segments that it runs through.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "study/field.hpp"
#include "study/place_graph.hpp"

namespace xtalk::reading {

class Router {
 public:
  explicit Router(const Study& study);

  // Fails unless exactly one route passes the stops in their order, and no place between them
  // twice. Where `via` is given, two stops that one segment joins are taken to be joined by it.
  [[nodiscard]] Way read_route(const Field& cable) const;

  // A place that the cable passes, or a segment with its two places.
  struct Stop {
    int entry = 0;
    int exit = 0;
    int segment = -1;
  };

 private:
  [[nodiscard]] Stop find_stop(const Field& field, const std::string& name, bool or_segment) const;
  [[nodiscard]] std::vector<Stop> read_stops(const Field& cable) const;

  PlaceGraph graph_;
  std::map<std::string, int> places_;
  std::map<std::string, int> segments_;
};

// Whether two fields give the same name, or the same list of names.
bool is_same_names(const Field& one, const Field& other);

}  // namespace xtalk::reading
