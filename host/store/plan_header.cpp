// The part of a result file's header that comes from the plan.
#include "plan/plan.hpp"
#include "store/result_header.hpp"

namespace xtalk {

ResultHeader make_header(const Plan& plan, const std::string& device) {
  ResultHeader header = make_header(plan.study());
  header.device = device;
  header.resolution = to_string(plan.resolution());
  header.plan = describe(plan);
  header.warnings = model_warnings(plan);
  for (std::size_t crosstalk = 0; crosstalk < header.crosstalks.size(); ++crosstalk) {
    const BoundNotes notes =
        bound_notes(plan, static_cast<int>(crosstalk));  // of its first culprit
    header.estimate_notes[crosstalk] = notes.estimate;
    header.envelope_notes[crosstalk] = notes.envelope;
  }
  return header;
}

}  // namespace xtalk
