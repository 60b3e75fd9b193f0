// A resolution as a result file keeps it. A key that is absent means what 0.1.0 did.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <sstream>
#include <stdexcept>

#include "kernels/model/model.hpp"
#include "plan/plan.hpp"

namespace xtalk {
namespace {

// Written only if they are more than 1.
struct Count {
  const char* name;
  int Resolution::*member;
  int most;
};
constexpr Count kCounts[] = {{"eddy_nodes", &Resolution::eddy_nodes, kernels::kMaxEddyNodes},
                             {"eddy_order", &Resolution::eddy_order, kernels::kMaxEddyOrder},
                             {"drift_nodes", &Resolution::drift_nodes, kernels::kMaxDriftNodes}};

// Written only if they are set.
struct Flag {
  const char* name;
  bool Resolution::*member;
};
constexpr Flag kFlags[] = {{"interpolate", &Resolution::interpolate},
                           {"follow_waves", &Resolution::follow_waves},
                           {"close_lumps", &Resolution::close_lumps},
                           {"uncorrected", &Resolution::uncorrected},
                           {"own_orders", &Resolution::own_orders}};

}  // namespace

std::string to_string(const Resolution& resolution) {
  std::string text = fmt::format(
      "sections={} order={} step_phase={} single={:d} small_loss={:d} path_steps={} lean={:d}",
      resolution.sections, resolution.order, resolution.step_phase, resolution.single,
      resolution.small_loss, resolution.path_steps, resolution.lean);
  for (std::size_t size = 0; size < resolution.small_path_steps.size(); ++size) {
    if (resolution.small_path_steps[size] > 0) {
      text += fmt::format(" path_steps_{}={}", size, resolution.small_path_steps[size]);
    }
  }
  for (const auto& [name, member, most] : kCounts) {
    if (resolution.*member > 1) {
      text += fmt::format(" {}={}", name, resolution.*member);
    }
  }
  if (resolution.revision > 0) {
    text += fmt::format(" magnetic_order={} revision={}", resolution.magnetic_order,
                        resolution.revision);
  }
  for (const auto& [name, member] : kFlags) {
    text += resolution.*member ? fmt::format(" {}=1", name) : "";
  }
  return text;
}

Resolution parse_resolution(const std::string& text) {
  std::string spaced = text;
  std::ranges::replace(spaced, '=', ' ');
  std::istringstream words(spaced);
  std::map<std::string, double> values;
  std::string key;
  for (double value = 0; words >> key >> value;) {
    values[key] = value;
  }
  const auto get = [&](const std::string& name, double least, double most) {
    const auto found = values.find(name);
    if (!words.eof() || found == values.end() || found->second < least || found->second > most) {
      throw std::runtime_error("the plan \"" + text + "\" has no valid " + name + ".");
    }
    return found->second;
  };
  const auto optional = [&](const std::string& name, double most) {
    return values.contains(name) ? static_cast<int>(get(name, 0, most)) : 0;
  };
  Resolution resolution{static_cast<int>(get("sections", 1, 1e8)),
                        static_cast<int>(get("order", 0, kernels::kMaxOrder)),
                        get("step_phase", 1e-9, 10),
                        get("single", 0, 1) == 1,
                        get("small_loss", 0, 1) == 1,
                        static_cast<int>(get("path_steps", 0, 1e6)),
                        optional("lean", 1) == 1};
  for (std::size_t size = 0; size < resolution.small_path_steps.size(); ++size) {
    resolution.small_path_steps[size] = optional(fmt::format("path_steps_{}", size), 1e6);
  }
  for (const auto& [name, member, most] : kCounts) {
    resolution.*member = std::max(optional(name, most), 1);
  }
  resolution.magnetic_order = optional("magnetic_order", kernels::kMaxOrder);
  resolution.revision = optional("revision", Resolution::kRevision);
  for (const auto& [name, member] : kFlags) {
    resolution.*member = optional(name, 1) == 1;
  }
  return resolution;
}

}  // namespace xtalk
