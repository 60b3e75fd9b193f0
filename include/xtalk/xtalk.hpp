// xtalk from C++: run() gives the levels of a study, and call() carries out any command.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace xtalk {
inline namespace v1 {

struct Job {
  std::string study;                   // the TOML file
  std::string result_file;             // the HDF5 file to write
  std::vector<std::string> overrides;  // each PATH=VALUE, as for --set
  bool replace = false;                // an existing result file
  int threads = 0;                     // 0 takes every core
};

// One end of a victim. A response of exactly zero is -infinity dB.
struct EndLevels {
  std::vector<std::vector<double>> quantile_db;  // [probability][frequency]
  std::vector<double> max_db;                    // [frequency]
};

struct CrosstalkLevels {
  std::string name;
  EndLevels near;
  EndLevels far;
  // The share of realisations above the limit anywhere. NaN without one, and if the response is
  // zero only because the model has no path.
  double limit_exceeded = 0;
};

struct Results {
  std::vector<double> frequencies;  // Hz
  std::vector<double> probabilities;
  std::vector<CrosstalkLevels> crosstalks;
  std::uint64_t solved = 0;  // the realisations in the statistics
  std::uint64_t failed = 0;  // those that could not be solved
  std::string summary;       // as the program prints it, with the measured numerical error
  std::vector<std::string> warnings;
};

// Any command of the program, such as {"worst", {{"study", "a.toml"}, {"margin", ""}}}.
struct Call {
  std::string command;
  // By the flag's name, with _ for -. The arguments are "study", "file", "files" and "shards".
  std::multimap<std::string, std::string> options;
  std::string study_text;  // if not empty, the study itself; "study" then only names it
  // May be empty. Told of the realisations done and their total; false stops the command.
  std::function<bool(std::uint64_t, std::uint64_t)> progress;
  // The CSV text of wire lists that study_text names. Any other is read from the folder of "study".
  std::map<std::string, std::string> wire_lists;
};

struct Answer {
  std::string text;  // as the program prints it
  std::string json;  // as it prints it with --json
  std::vector<std::string> warnings;
};

// A bad study or job. The message gives the place, the problem and the remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Prints nothing, and uses a GPU if there is one. Throws InputError before anything is written, and
// std::runtime_error if the run fails. HDF5 allows one call at a time in a process.
Results run(const Job& job);

// The same holds here. A command that is stopped throws std::runtime_error, which says what is
// kept.
Answer call(const Call& call);

// Such as "0.1.0".
std::string version();

}  // namespace v1
}  // namespace xtalk
