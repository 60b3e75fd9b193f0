// Shares a batch between the GPUs, in pieces that fit their memory.
#pragma once

#include <memory>
#include <vector>

#include "device/gpu.hpp"
#include "solver/solver.hpp"

namespace xtalk {

// Nothing has checked its results yet: make_solver does that.
std::unique_ptr<Solver> make_gpu_solver(const Plan& plan, const std::vector<gpu::Card>& cards);

}  // namespace xtalk
