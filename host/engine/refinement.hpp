// The next finer resolution, part by part.
#pragma once

#include "plan/plan.hpp"

namespace xtalk {

// Which parts of a resolution the tolerance may change.
struct Freedom {
  bool order;
  bool sections;
  bool steps;
  bool eddies;
  int highest_order;
  double twist_steps;  // how many times more steps it takes to follow the twist too
  double draft_phase;
  bool may_touch;  // every cable has a position; loose ones keep a gap
};

bool has_twist(const Plan& plan);

Freedom freedom_of(const Plan& plan);

Resolution with_finer_orders(Resolution resolution, const Freedom& freedom);
Resolution with_finer_sections(Resolution resolution, const Freedom& freedom);
Resolution with_finer_steps(Resolution resolution, const Freedom& freedom);
Resolution with_finer_eddies(Resolution resolution, const Freedom& freedom);
Resolution with_all_finer(Resolution resolution, const Freedom& freedom);

// All of them, and without the shortcuts. On a costly plan single precision and the first-order
// loss stay: their rounding still shows, as it differs from one resolution to the next. So does
// what a long row of sections misses, and a quarter more of them is enough to show it.
Plan finer_plan(const Plan& plan);

// The same plan, with so many pin-outs to an arrangement.
Plan with_pinouts(const Plan& plan, int pinouts);

// The same plan, whose bands and ladders then stay as they are. Pin-outs would favour others.
Plan with_bands_held(const Plan& plan);

// How many realisations so many operations pay for: at least one, or two where quantiles count.
int realisations_within(const Plan& plan, double operations, int most);

}  // namespace xtalk
