// Rebuilds the study, the plan and a realisation's inputs from a result file alone.
#pragma once

#include <cstdint>

#include "plan/batch.hpp"
#include "plan/plan.hpp"
#include "store/result_file.hpp"

namespace xtalk {

// A study that names no physics takes that of the file, whatever the default is.
Study with_physics_of(const ResultFile& file, Study study);

Study stored_study(const ResultFile& file);

// At the resolution of the run that made the file.
Plan stored_plan(const ResultFile& file);

// The batch of one that gave this row; `study` is stored_study(file).
Batch stored_batch(const ResultFile& file, const Study& study, std::uint64_t row);

}  // namespace xtalk
