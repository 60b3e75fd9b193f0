#include "study/kbl/harness.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/text.hpp"
#include "study/kbl/configurations.hpp"
#include "study/kbl/topology.hpp"
#include "study/kbl/wire_kinds.hpp"
#include "study/limits.hpp"

namespace xtalk::kbl {
namespace {

// A wire's end, with what tells where it lies.
struct Contact {
  WireEnd end;
  Element owner;
  int place = -1;
};

WireEnd::Kind kind_of(const Document& document, Element owner) {
  using Kind = WireEnd::Kind;
  std::string usage = text_of(owner, "Usage");
  if (usage.empty()) {
    usage = text_of(document.find(text_of(owner, "Part")), "Housing_type");
  }
  usage = reading::lower_case(usage);
  if (usage == "splice") {
    return Kind::splice;
  }
  if (usage == "ring terminal") {
    return Kind::ring_terminal;
  }
  return usage == "no end" || usage == "dangler" ? Kind::loose : Kind::pin;
}

Contact read_contact(const Document& document, const Topology& topology, Element extremity) {
  const Element point = document.follow(extremity, "Contact_point");
  const Element owner = point.parent();
  Contact contact{{kind_of(document, owner), text_of(owner, "Id")}, owner};
  const std::string cavity = text_of(point, "Contacted_cavity");
  if (contact.end.kind == WireEnd::Kind::pin) {
    contact.end.joint = cavity.empty() ? id_of(point) : cavity;
  } else if (contact.end.kind != WireEnd::Kind::loose) {
    contact.end.joint = id_of(owner);
  }
  std::vector<std::string> ids = ids_in(point, "Associated_parts");
  ids.insert(ids.begin(), {cavity, id_of(owner)});
  for (std::size_t index = 0; index < ids.size() && contact.place < 0; ++index) {
    contact.place = topology.place_of(ids[index]);
  }
  return contact;
}

std::array<Contact, 2> read_contacts(const Document& document, const Topology& topology,
                                     Element connection) {
  std::multimap<double, Element> along;
  for (const Element extremity : children(connection, "Extremities")) {
    const Element position = child(extremity, "Position_on_wire");
    along.emplace(position.empty() ? 0 : document.number(position), extremity);
  }
  if (along.size() < 2) {
    document.fail(connection, "this Connection has fewer than two Extremities. Export it again.");
  }
  return {read_contact(document, topology, along.begin()->second),
          read_contact(document, topology, along.rbegin()->second)};
}

// Turns each route so that it begins at the wire's first end. A connector that no node names lies
// at the one place where all its wires end. If nothing tells, the file's order of segments holds.
void orient(Harness& harness, const std::vector<std::array<Contact, 2>>& contacts) {
  const auto tips = [&](std::size_t wire) {
    const std::vector<Leg>& route = harness.wires[wire].route;
    return std::array{start_of(harness, route.front()), end_of(harness, route.back())};
  };
  std::map<Element, std::set<int>> possible;
  for (std::size_t wire = 0; wire < contacts.size(); ++wire) {
    const std::array places = tips(wire);
    for (const Contact& contact : contacts[wire]) {
      std::set<int>& left =
          possible.try_emplace(contact.owner, places.begin(), places.end()).first->second;
      std::erase_if(left, [&](int place) { return place != places[0] && place != places[1]; });
    }
  }
  for (std::size_t wire = 0; wire < contacts.size(); ++wire) {
    int agreement = 0;
    for (const int end : {0, 1}) {
      const Contact& contact = contacts[wire][end];
      const std::set<int>& left = possible[contact.owner];
      const bool is_named = contact.place >= 0;
      const int place = is_named || left.size() != 1 ? contact.place : *left.begin();
      const int weight = is_named ? 2 : 1;
      agreement += place == tips(wire)[end] ? weight : place == tips(wire)[1 - end] ? -weight : 0;
    }
    if (agreement < 0) {
      turn_round(harness.wires[wire].route);
    }
  }
}

void check_count(const Document& document, std::size_t count, std::size_t limit, const char* what) {
  if (count > limit) {
    document.fail(document.root(),
                  fmt::format("the harness passes the limit of {} {}. Choose a configuration, or "
                              "export a part of it.",
                              limit, what));
  }
}

void read_wires(const Document& document, const std::vector<Element>& connections,
                Harness& harness) {
  const Topology topology(document, harness);
  check_count(document, harness.segments.size(), limits::kSegments, "segments");
  WireKinds kinds(document, harness);
  std::vector<std::array<Contact, 2>> contacts;
  std::set<Element> splices;
  std::size_t legs = 0;
  for (const Element connection : connections) {
    const Element occurrence = document.follow(connection, "Wire");
    const std::array ends = read_contacts(document, topology, connection);
    for (const Contact& contact : ends) {
      if (contact.end.kind == WireEnd::Kind::splice) {
        splices.insert(contact.owner);
      }
    }
    Wire wire = kinds.identify(occurrence);
    wire.route = topology.route(connection, wire.name);
    check_count(document, legs += wire.route.size(), limits::kLegs, "segments in all routes");
    if (wire.route.empty()) {
      continue;
    }
    if (children(connection, "Extremities").size() > 2) {
      harness.left_out["contacts between the ends of a wire"].push_back(wire.name);
    }
    kinds.add_size(occurrence, wire);
    wire.signal = text_of(connection, "Signal_name");
    wire.ends = {ends[0].end, ends[1].end};
    harness.wires.push_back(std::move(wire));
    contacts.push_back(ends);
  }
  harness.splices = splices.size();
  orient(harness, contacts);
}

}  // namespace

Harness read_harness(std::string utf8, const std::string& file, const std::string& configuration) {
  const Document document(std::move(utf8), file);
  Harness harness{document.root().attribute("version_id").value()};
  const std::vector<Element> connections = chosen_connections(document, configuration, harness);
  harness.connections = connections.size();
  check_count(document, connections.size(), limits::kCables, "connections");
  read_wires(document, connections, harness);
  if (harness.wires.empty()) {
    throw StudyError(
        {file},
        configuration.empty()
            ? "no connection has a route. Export the harness with its wires and routings."
            : fmt::format("configuration {} has no connection with a route. Choose another.",
                          reading::quote(configuration)));
  }
  return harness;
}

}  // namespace xtalk::kbl
