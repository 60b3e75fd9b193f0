// All that happens to a frequency's solutions between two spans: the terminations, before them the
// metal's impedances, and after the last the responses and the bounds.
#include "device/job.hpp"
#include "device/launch.hpp"
#include "kernels/bounds/bounds.hpp"

namespace xtalk::gpu {
namespace {

// A team for each (realisation, frequency).
template <class Real>
struct Junctions {
  static constexpr int kLeastBlocks = 2;
  Job job;
  Pass pass;

  struct Scratch {
    kernels::Solutions<Real> solutions;  // a copy, since ending a port works along rows
    kernels::BoundScratch<Real> bounds;
  };

  static XT_INLINE Scratch carve(const kernels::Model& model, kernels::Arena& arena) {
    return {kernels::carve_solutions<Real>(model, arena),
            kernels::carve_bounds<Real>(model, arena)};
  }

  XT_DEVICE void run(const ThreadTeam& team, std::size_t task, const Scratch& scratch) const {
    const int spans = spans_of(job, pass, task);
    if (pass.span > spans) {
      return;
    }
    const kernels::Model& model = job.model;
    const Passage<Real> at = passage_of<Real>(job, pass, task);
    const kernels::Solutions<Real>& solutions = scratch.solutions;
    const Real omega = kernels::omega_of<Real>(model, at.frequency);
    const int entries = solutions.first_equation * solutions.columns;
    team.each(entries, [&](int entry) {
      solutions.entries[entry] =
          pass.span == 0 ? kernels::complex_zero<Real>() : at.kept.solutions.entries[entry];
    });
    if (pass.span == 0) {
      prepare_elements(team, model, at.sample, at.slot.fields.poses, at.slot.ladder, at.frequency,
                       at.kept);
    } else {
      end_cables(team, model, at.sample, at.sample.spans[pass.span - 1].to, omega, solutions);
    }
    if (pass.span < spans) {
      begin_cables(team, model, at.sample, at.sample.spans[pass.span].from, omega, solutions);
      team.each(entries,
                [&](int entry) { at.kept.solutions.entries[entry] = solutions.entries[entry]; });
      return;
    }
    const std::size_t row = at.realisation * value_count(model);
    const kernels::Outputs outputs{job.result.response + row, job.estimates + row,
                                   job.envelopes + row};
    kernels::SweepScratch<Real> swept = at.kept;
    swept.solutions = solutions;
    write_responses(team, model, at.sample, at.slot.ladder.spans, at.frequency, solutions,
                    outputs.response);
    bound_group(team, model, at.sample, at.slot.ladder, at.frequency, swept, at.slot.couplings,
                scratch.bounds, outputs);
  }
};

}  // namespace

void enqueue_junctions(Stream& stream, const Job& job, const Pass& pass) {
  const std::size_t tasks = static_cast<std::size_t>(job.piece.count) * pass.frequencies.count;
  const int width = team_width(std::max(job.model.coordinates.size + job.model.sources.size, 4));
  if (job.single) {
    launch(stream, Junctions<float>{job, pass}, tasks, width);
  } else {
    launch(stream, Junctions<double>{job, pass}, tasks, width);
  }
}

}  // namespace xtalk::gpu
