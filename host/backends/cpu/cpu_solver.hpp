// The kernels on this processor's vector lanes and cores.
#pragma once

#include <memory>
#include <string>

#include "solver/solver.hpp"

namespace xtalk {

// With 0 threads it takes every core, and with no instruction set the widest.
std::unique_ptr<Solver> make_cpu_solver(const Plan& plan, int threads = 0,
                                        const std::string& instruction_set = "");

}  // namespace xtalk
