#include "tasks/choices.hpp"

#include <fmt/core.h>

#include <limits>

#include "study/reader.hpp"

namespace xtalk::tasks {

std::vector<std::string> overrides(const Request& request) {
  constexpr std::uint64_t kLargest = std::numeric_limits<std::int64_t>::max();  // in TOML
  std::vector<std::string> all = request.texts("set");
  if (const auto count = request.integer("realisations", 1, kLargest)) {
    all.push_back(fmt::format("monte_carlo.realisations={}", *count));
  }
  if (const auto seed = request.integer("seed", 0, kLargest)) {
    all.push_back(fmt::format("monte_carlo.seed={}", *seed));
  }
  const std::vector<std::string> methods{"mtl", "lf-cascade", "lf", "modal"};
  if (const auto method = request.choice("method", methods)) {
    all.push_back(fmt::format("solver.method=\"{}\"", methods[*method]));
  }
  return all;
}

Study load_study(const Request& request, const Hooks& hooks) {
  const std::string name = request.text("study");
  Study study =
      request.study_text
          ? read_study_text({name, *request.study_text, request.wire_lists}, overrides(request))
          : read_study(name, overrides(request));
  hooks.warn_of(study.warnings);
  return study;
}

DeviceChoice device_choice(const Request& request) {
  constexpr int kMostThreads = 4096;
  using Kind = DeviceChoice::Kind;
  constexpr std::array kKinds{Kind::automatic, Kind::cpu, Kind::gpu};
  return {.kind = kKinds[request.choice("device", {"auto", "cpu", "gpu"}).value_or(0)],
          .threads = static_cast<int>(request.integer("threads", 1, kMostThreads).value_or(0)),
          .local_rank = request.local_rank};
}

std::optional<int> chosen_crosstalk(const Request& request, const Study& study) {
  std::vector<std::string> names;
  for (const Crosstalk& crosstalk : study.crosstalks) {
    // Names may differ in case alone, so an exact match comes first.
    if (request.has("crosstalk") && crosstalk.name == request.text("crosstalk")) {
      return static_cast<int>(names.size());
    }
    names.push_back(crosstalk.name);
  }
  return request.choice("crosstalk", names);
}

std::optional<int> chosen_end(const Request& request) {
  return request.choice("end", {"near", "far"});
}

}  // namespace xtalk::tasks
