#include "support/random_network.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <random>

namespace xtalk::testing {
namespace {

// A ring of four places, p0 to p3, with a spur from p2 to p4.
constexpr std::array<std::array<int, 2>, 5> kSegments{{{0, 1}, {1, 2}, {2, 3}, {3, 0}, {2, 4}}};
constexpr int kChanged = 1;  // the segment that is cut or turned

struct Kind {
  const char* keys;
  const char* conductor;  // that parts are attached to
};

constexpr std::array<Kind, 5> kKinds{{
    {R"(radius = "0.4 mm", near = 40, far = 300)", ""},
    {R"(radius = "0.3 mm", insulation = { thickness = "0.3 mm", permittivity = 3, loss_tangent = 0.02 }, near = "short")",
     ""},
    {R"(kind = "pair", radius = "0.3 mm", insulation = { thickness = "0.3 mm", permittivity = 2.3 }, angle = "20 deg",)"
     R"( twist = { pitch = "110 mm" }, near = { differential = 120, to_reference = [500, 700] }, far = { differential = 100 })",
     ".p"},
    {R"(radius = "0.2 mm", insulation = { thickness = "0.5 mm", permittivity = 2.1 }, near = 50,)"
     R"( shields = [{ radius = "0.8 mm", resistance = "0.3 ohm/m", far = "20 nH" }])",
     ""},
    {R"(kind = "group", twist = { pitch = "-250 mm" }, shields = [{ radius = "1.7 mm", resistance = "0.5 ohm/m", near = 3 }])",
     ".shield1"},
}};

class Writer {
 public:
  Writer(unsigned seed, Telling telling) : random_(seed), telling_(telling) {}

  RandomNetwork write() {
    RandomNetwork network{"frequency = { list = [2e4, 3e6, 4.1e7, 1.3e8] }\n"};
    network.text += "cable = [\n";
    for (int cable = 0; cable < std::ssize(kKinds); ++cable) {
      network.text +=
          fmt::format("{{ name = \"c{}\", {}, {} }},\n", cable, route(cable), kKinds[cable].keys);
    }
    network.text +=
        R"({ name = "m", within = "c4", radius = "0.3 mm", position = ["0.8 mm", "0.4 mm"], near = 75, far = 20 },)"
        R"({ name = "n", within = "c4", radius = "0.3 mm", position = ["-0.5 mm", "0.1 mm"], near = 10, far = 90 }])"
        "\n";
    for (int segment = 0; segment < std::ssize(kSegments); ++segment) {
      network.text += segment_text(segment);
    }
    add_parts(network);
    return network;
  }

 private:
  int below(int count) { return static_cast<int>(random_() % count); }
  double between(double low, double high) { return low + (high - low) * below(1000) / 1000; }

  // Some way round the ring, in either direction, and perhaps on along the spur.
  std::string route(int cable) {
    const int step = below(2) == 0 ? 1 : 3;
    const int first = below(4);
    std::string via;
    int place = first;
    for (int legs = 1 + below(3); legs > 0; --legs) {
      const int next = (place + step) % 4;
      const int segment = step == 1 ? place : next;
      runs_[segment][cable] = true;
      via += segment == kChanged && telling_ == Telling::cut_in_two
                 ? "\"middle\", "
                 : fmt::format("\"s{}\", ", segment);
      place = next;
    }
    if (place == 2 && below(2) == 0) {
      runs_[4][cable] = true;
      place = 4;
    }
    return fmt::format(R"(from = "p{}", to = "p{}", via = [{}])", first, place, via);
  }

  std::string segment_text(int segment) {
    const bool turned = segment == kChanged && telling_ == Telling::turned_round;
    const double length = between(0.1, 0.5);
    std::string positions;
    for (int cable = 0; cable < std::ssize(kKinds); ++cable) {
      const double x = 4.5e-3 * ((cable + 2 * segment) % 5) + between(0, 0.5e-3);
      const double y = between(4e-3, 12e-3);
      if (runs_[segment][cable]) {
        positions += fmt::format("{}c{} = [{}, {}]", positions.empty() ? "" : ", ", cable,
                                 turned ? -x : x, y);
      }
    }
    const auto piece = [&](const std::string& name, const std::string& from, const std::string& to,
                           double share) {
      return fmt::format(
          "[[segment]]\nname = \"{}\"\nfrom = \"{}\"\nto = \"{}\"\nlength = {}\npositions = {{ {} "
          "}}\n",
          name, from, to, share * length, positions);
    };
    const std::string name = fmt::format("s{}", segment);
    const std::string from = fmt::format("p{}", kSegments[segment][turned ? 1 : 0]);
    const std::string to = fmt::format("p{}", kSegments[segment][turned ? 0 : 1]);
    return segment == kChanged && telling_ == Telling::cut_in_two
               ? piece(name, from, "middle", 0.3) + piece("rest", "middle", to, 0.7)
               : piece(name, from, to, 1);
  }

  void add_parts(RandomNetwork& network) {
    const auto node = [&](int cable) {
      return fmt::format("c{}{}.{}", cable, kKinds[cable].conductor,
                         below(2) == 0 ? "near" : "far");
    };
    const auto part = [&](const std::string& first, const std::string& second,
                          const std::string& keys) {
      network.text +=
          fmt::format("[[part]]\nbetween = [\"{}\", \"{}\"]\n{}\n", first, second, keys);
    };
    const std::array<std::array<std::string, 2>, 4> named{{{node(0), "star"},
                                                           {"star", node(2)},
                                                           {"c3.far", "c3.shield1.far"},
                                                           {"reference", "m.far"}}};
    for (const auto& [first, second] : named) {
      const double resistance = network.resistances.emplace_back(between(10, 300));
      part(first, second,
           fmt::format("name = \"r{}\"\nimpedance = {}", network.resistances.size(), resistance));
    }
    part("star", "reference", R"(impedance = "100 pF")");
    // Three splices in a loop.
    const std::array<std::string, 3> spliced{"c1.far", node(0), "c4.shield1.near"};
    for (int index = 0; index < 3; ++index) {
      part(spliced[index], spliced[(index + 1) % 3], R"(impedance = "short")");
    }
    for (std::size_t pair = 0; pair < named.size() * named.size(); ++pair) {
      network.text += fmt::format(
          "[[crosstalk]]\nname = \"x{}\"\nculprit = \"r{}\"\nvictim = \"r{}\"\nquantity = "
          "\"current\"\n",
          pair, 1 + pair / named.size(), 1 + pair % named.size());
    }
  }

  std::mt19937 random_;
  Telling telling_;
  std::array<std::array<bool, kKinds.size()>, kSegments.size()> runs_{};
};

}  // namespace

RandomNetwork random_network(unsigned seed, Telling telling) {
  return Writer(seed, telling).write();
}

}  // namespace xtalk::testing
