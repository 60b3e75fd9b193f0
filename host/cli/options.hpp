// The options that several commands share, and what they mean.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "engine/devices.hpp"
#include "study/study.hpp"

namespace xtalk {
struct DeviceChoice;
}

namespace xtalk::cli {

Option study_argument();  // STUDY
Option set_option();
Option realisations_option();
Option seed_option();
Option method_option();
Option device_option();
Option threads_option();
Option crosstalk_option();
Option end_option();
Option output_option(std::string placeholder, std::string help);  // -o, --output
Option force_option();
Option json_option();
Option quiet_option();

// --set, then --realisations, --seed and --method, each as PATH=VALUE.
std::vector<std::string> overrides(const Arguments& arguments);

// Reads STUDY with the overrides, and prints its warnings.
Study load_study(const Arguments& arguments);

// From --device and --threads.
DeviceChoice device_choice(const Arguments& arguments);

// The index that --crosstalk names, if it is given.
std::optional<int> chosen_crosstalk(const Arguments& arguments,
                                    const std::vector<std::string>& names);
std::optional<int> chosen_crosstalk(const Arguments& arguments, const Study& study);

// From --end: 0 for near and 1 for far.
std::optional<int> chosen_end(const Arguments& arguments);

// Call before the work starts. Throws UsageError if the path cannot be written, is the command's
// STUDY or FILE, or exists and --force is not given.
void check_output(const Arguments& arguments, const std::string& path);

// The same for a file that is replaced without --force.
void check_replaceable(const Arguments& arguments, const std::string& path);

}  // namespace xtalk::cli
