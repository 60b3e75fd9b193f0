// A shield's wall as it is drawn, and how it answers the harmonics of a magnetic field.
#pragma once

#include <memory>
#include <vector>

#include "backends/reference/matrix.hpp"
#include "kernels/model/shield_wall.hpp"
#include "plan/realisation.hpp"

namespace xtalk::reference {

struct Wall : kernels::ShieldWall {
  std::shared_ptr<const std::vector<kernels::TransferPoint>>
      table_points;  // what `table` points to
};

Wall wall_of(const Shield& shield, const Realisation& drawn);

// For one harmonic, with amplitudes taken at the face where they arrive or leave.
struct WallAnswer {
  Complex inner;    // sent back from the inner face
  Complex outer;    // sent back from the outer face
  Complex through;  // sent on from the other face, the same both ways
};

// From the first harmonic to `order`.
std::vector<WallAnswer> wall_answers(const kernels::ShieldWall& wall, double omega, int order);

}  // namespace xtalk::reference
