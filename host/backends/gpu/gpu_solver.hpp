// Shares a batch between the GPUs, in pieces that fit their memory.
#pragma once

#include <memory>
#include <vector>

#include "device/gpu.hpp"
#include "solver/solver.hpp"

namespace xtalk {

// Nothing has checked its results yet: make_solver does that. The threads draw the realisations;
// 0 takes every core.
std::unique_ptr<Solver> make_gpu_solver(const Plan& plan, const std::vector<gpu::Card>& cards,
                                        int threads = 0);

}  // namespace xtalk
