// The task matrices: the per-unit-length matrices of the nominal line.
#pragma once

#include <string>
#include <vector>

#include "backends/cpu/line_matrices.hpp"
#include "tasks/request.hpp"

namespace xtalk::tasks {

struct MatricesAnswer {
  double z = 0;
  double frequency = 0;
  LineMatrices matrices;
  std::vector<std::string> conductors;
  std::string segment;  // empty for one line
};

MatricesAnswer matrices(const Request& request, const Hooks& hooks);

}  // namespace xtalk::tasks
