#include "plan/segment_study.hpp"

#include <algorithm>
#include <numeric>

#include "study/queries.hpp"

namespace xtalk {
namespace {

std::vector<int> first_numbers(std::size_t count) {
  std::vector<int> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

int place_of(const std::vector<int>& sorted, int value) {
  return value < 0 ? -1
                   : static_cast<int>(std::ranges::lower_bound(sorted, value) - sorted.begin());
}

// A cable that has a segment to itself lies at its bundle's centre, and so runs straight.
void centre_lone_cable(Study& line) {
  const auto outermost = [](const Cable& cable) { return cable.within < 0; };
  if (std::ranges::count_if(line.cables, outermost) == 1) {
    Cable& cable = *std::ranges::find_if(line.cables, outermost);
    if (const Bundle* bundle = bundle_of(line, cable)) {
      cable.position = bundle->centre;
    }
  }
}

void cut_out(const Study& study, const Segment& segment, SegmentStudy& own) {
  Study& line = own.study;
  line.source.name = study.source.name;
  line.line = study.line;
  line.line.length = segment.length;
  line.line.reference_wire = place_of(own.conductors, study.line.reference_wire);
  line.frequencies = study.frequencies;
  line.monte_carlo = study.monte_carlo;
  line.solver = study.solver;
  line.bundles = segment.bundles;
  line.matrices = segment.matrices;
  line.parameters = study.parameters;
  line.locations["line.length"] = locate(study, "segment." + segment.name + ".length");
  for (const int index : own.cables) {
    Cable& cable = line.cables.emplace_back(study.cables[index]);
    cable.route.clear();
    cable.within = place_of(own.cables, cable.within);
    if (const auto found = segment.positions.find(index); found != segment.positions.end()) {
      cable.position = found->second;
    }
  }
  for (const int index : own.conductors) {
    Conductor& conductor = line.conductors.emplace_back(study.conductors[index]);
    conductor.cable = place_of(own.cables, conductor.cable);
  }
  centre_lone_cable(line);
}

}  // namespace

std::vector<SegmentStudy> segment_studies(const Study& study) {
  if (study.segments.empty()) {
    return {{study, first_numbers(study.cables.size()), first_numbers(study.conductors.size())}};
  }
  std::vector<SegmentStudy> segments(study.segments.size());
  for (int cable = 0; cable < std::ssize(study.cables); ++cable) {
    for (const Leg& leg : study.cables[cable].route) {
      segments[leg.segment].cables.push_back(cable);
    }
  }
  for (int conductor = 0; conductor < std::ssize(study.conductors); ++conductor) {
    for (const Leg& leg : study.cables[study.conductors[conductor].cable].route) {
      segments[leg.segment].conductors.push_back(conductor);
    }
  }
  for (std::size_t index = 0; index < segments.size(); ++index) {
    cut_out(study, study.segments[index], segments[index]);
  }
  return segments;
}

std::vector<Leg> route_of(const Study& study, int cable) {
  return study.segments.empty() ? std::vector<Leg>(1) : study.cables[cable].route;
}

}  // namespace xtalk
