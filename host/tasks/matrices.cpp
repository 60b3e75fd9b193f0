#include "tasks/matrices.hpp"

#include <fmt/core.h>

#include "base/spelling.hpp"
#include "plan/scales.hpp"
#include "study/measures.hpp"
#include "study/queries.hpp"
#include "tasks/choices.hpp"

namespace xtalk::tasks {

MatricesAnswer matrices(const Request& request, const Hooks& hooks) {
  const Study study = load_study(request, hooks);
  const double z = request.measure("at", Dimension::length).value_or(0);
  const double frequency =
      request.positive_measure("frequency", Dimension::frequency)
          .value_or(std::max(study.frequencies.front(), planning::kDirectCurrent));
  const Plan plan = draft_plan(study);
  const Realisation nominal(plan, nominal_batch(study));
  if (!nominal.possible()) {
    throw UsageError("no possible geometry was found. " + spelling::command("check") +
                     " may tell why.");
  }
  if (z < 0 || z > nominal.length()) {
    throw UsageError(fmt::format("{} must lie on the line, from 0 to {}.", spelling::option("at"),
                                 reading::show(nominal.length(), Dimension::length)));
  }
  if (has_randomness(study)) {
    hooks.note(nominal.redraws() > 0
                   ? "The medians are an impossible geometry, so this is a random one."
                   : "Random parameters are at their medians; paths and twist are those "
                     "of realisation 0.");
  }
  const LineMatrices found = matrices_at(nominal, z, frequency);
  std::vector<std::string> names;
  names.reserve(found.conductors.size());
  for (const int conductor : found.conductors) {
    names.push_back(study.conductors[conductor].name);
  }
  return {z, frequency, found, names};
}

}  // namespace xtalk::tasks
