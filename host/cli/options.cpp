#include "cli/options.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>
#include <limits>
#include <utility>

#include "cli/print.hpp"
#include "engine/devices.hpp"
#include "study/reader.hpp"

namespace xtalk::cli {

namespace fs = std::filesystem;

Option study_argument() { return positional("STUDY", "The study file"); }

Option set_option() {
  return values("--set", "PATH=VALUE", "Change a value of the study; may be repeated");
}

Option realisations_option() { return value("--realisations", "N", "How many realisations"); }

Option seed_option() { return value("--seed", "S", "The seed of the random numbers"); }

Option method_option() { return value("--method", "M", "mtl, lf-cascade, lf or modal"); }

Option device_option() { return value("--device", "D", "auto (the default), cpu or gpu"); }

Option threads_option() { return value("--threads", "N", "CPU threads (default: every core)"); }

Option crosstalk_option() { return value("--crosstalk", "NAME", "Which crosstalk of the study"); }

Option end_option() { return value("--end", "near|far", "Which end of the victim"); }

Option output_option(std::string placeholder, std::string help) {
  Option option = value("--output", std::move(placeholder), std::move(help));
  option.short_name = "-o";
  return option;
}

Option force_option() { return flag("--force", "Replace files that exist"); }

Option json_option() { return flag("--json", "Print the result as JSON"); }

Option quiet_option() { return flag("--quiet", "Print no progress or notes; warnings remain"); }

std::vector<std::string> overrides(const Arguments& arguments) {
  constexpr std::uint64_t kLargest = std::numeric_limits<std::int64_t>::max();  // in TOML
  std::vector<std::string> all = arguments.texts("--set");
  if (const auto count = arguments.integer("--realisations", 1, kLargest)) {
    all.push_back(fmt::format("monte_carlo.realisations={}", *count));
  }
  if (const auto seed = arguments.integer("--seed", 0, kLargest)) {
    all.push_back(fmt::format("monte_carlo.seed={}", *seed));
  }
  const std::vector<std::string> methods{"mtl", "lf-cascade", "lf", "modal"};
  if (const auto method = arguments.choice("--method", methods)) {
    all.push_back(fmt::format("solver.method=\"{}\"", methods[*method]));
  }
  return all;
}

Study load_study(const Arguments& arguments) {
  Study study = read_study(arguments.text("STUDY"), overrides(arguments));
  print_warnings(study.warnings);
  return study;
}

DeviceChoice device_choice(const Arguments& arguments) {
  constexpr int kMostThreads = 4096;
  DeviceChoice choice;
  choice.kind = static_cast<DeviceChoice::Kind>(
      arguments.choice("--device", {"auto", "cpu", "gpu"}).value_or(0));
  choice.threads = static_cast<int>(arguments.integer("--threads", 1, kMostThreads).value_or(0));
  return choice;
}

std::optional<int> chosen_crosstalk(const Arguments& arguments,
                                    const std::vector<std::string>& names) {
  // Names may differ in case alone, so an exact match comes first.
  for (std::size_t index = 0; index < names.size(); ++index) {
    if (arguments.has("--crosstalk") && names[index] == arguments.text("--crosstalk")) {
      return static_cast<int>(index);
    }
  }
  return arguments.choice("--crosstalk", names);
}

std::optional<int> chosen_crosstalk(const Arguments& arguments, const Study& study) {
  std::vector<std::string> names;
  names.reserve(study.crosstalks.size());
  for (const Crosstalk& crosstalk : study.crosstalks) {
    names.push_back(crosstalk.name);
  }
  return chosen_crosstalk(arguments, names);
}

std::optional<int> chosen_end(const Arguments& arguments) {
  return arguments.choice("--end", {"near", "far"});
}

void check_replaceable(const Arguments& arguments, const std::string& path) {
  std::error_code ignored;
  if (path.empty() || fs::is_directory(path, ignored)) {
    throw UsageError(fmt::format("cannot write \"{}\": give the name of a file.", path));
  }
  for (const char* name : {"STUDY", "FILE", "SHARD"}) {
    for (const std::string& input : arguments.texts(name)) {
      if (fs::equivalent(input, path, ignored)) {
        throw UsageError(fmt::format("{} is an input of this command. Write elsewhere.", path));
      }
    }
  }
  const fs::path folder = fs::path(path).has_parent_path() ? fs::path(path).parent_path() : ".";
  if (!fs::is_directory(folder, ignored)) {
    throw UsageError(fmt::format("cannot write {}: there is no folder {}. Make it first.", path,
                                 folder.string()));
  }
  if (access(fs::exists(path, ignored) ? path.c_str() : folder.c_str(), W_OK) != 0) {
    throw UsageError(fmt::format("cannot write {}: it is not permitted. Write elsewhere.", path));
  }
}

void check_output(const Arguments& arguments, const std::string& path) {
  check_replaceable(arguments, path);
  if (std::error_code ignored; fs::is_regular_file(path, ignored) && !arguments.has("--force")) {
    throw UsageError(fmt::format("{} exists. Add --force to replace it.", path));
  }
}

}  // namespace xtalk::cli
