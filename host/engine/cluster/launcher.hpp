// What mpirun, mpiexec or srun tells a process through its environment, before MPI is started.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <optional>

namespace xtalk {

struct Launch {
  int least_ranks = 1;  // PMIx gives a process its rank, and not always the number of ranks
  bool exact = true;

  // Starting MPI takes time and may abort, so a process that is known to be alone does without.
  [[nodiscard]] bool alone() const { return exact && least_ranks == 1; }
};

inline Launch announced_launch() {
  const auto number = [](const char* name) -> std::optional<int> {
    const char* text = std::getenv(name);
    return text == nullptr ? std::nullopt
                           : std::optional(static_cast<int>(std::strtol(text, nullptr, 10)));
  };
  // Open MPI's comes first: its mpirun may itself be a task of srun.
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const auto size = number(name)) {
      return {std::max(*size, 1)};
    }
  }
  if (const auto rank = number("PMIX_RANK")) {
    const auto tasks = number("SLURM_STEP_NUM_TASKS");
    return {std::max(*rank + 1, tasks.value_or(1)), tasks.has_value()};
  }
  return {};
}

}  // namespace xtalk
