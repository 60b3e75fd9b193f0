// Carries every frequency's front along one span of the ladder.
#include "device/job.hpp"
#include "device/launch.hpp"
#include "device/team_cascade.hpp"

namespace xtalk::gpu {
namespace {

// A team for each (realisation, frequency). Its type says where it keeps the state.
template <class Real, class Team>
struct Cascades {
  static constexpr int kLeastBlocks = 1;
  Job job;
  Pass pass;
  kernels::Model model;
  kernels::Step step;

  struct Elements {
    Element<Real> series;
    Element<Real> shunt;
  };

  XT_INLINE Elements carve(const kernels::Harness& /*harness*/, kernels::Arena& arena) const {
    return {kernels::carve_element<Real>(model, false, arena),
            kernels::carve_element<Real>(model, true, arena)};
  }

  XT_DEVICE void run(const ThreadTeam& team, std::size_t task, const Elements& elements) const {
    if (job.result.failed[pass.realisation(task)] == 0) {
      take_cascade(Team{team}, sweep_of<Real>(job, pass, task), model, step, elements.series,
                   elements.shunt);
    }
  }
};

// A team for each (realisation, node).
template <class Real>
struct Chains : WithoutScratch {
  static constexpr int kLeastBlocks = 2;
  Job job;
  Pass pass;
  kernels::Model model;

  XT_DEVICE void run(const ThreadTeam& team, std::size_t task, Nothing /*scratch*/) const {
    if (owns_fields(job, pass.realisation(task))) {
      take_chain(team, sweep_of<Real>(job, pass, task), model);
    }
  }
};

template <class Real>
void launch_chains(Stream& stream, const Job& job, const Pass& pass, int segment) {
  const int ports = job.segments[segment].coordinates.size;
  launch(stream, Chains<Real>{{}, job, pass, job.segments[segment]},
         static_cast<std::size_t>(job.piece.count) * pass.frequencies.count,
         team_width(kernels::groups_of(kTileRows, ports) * 2 * ports));
}

template <class Real>
void launch_cascades(Stream& stream, const Job& job, const Pass& pass, const kernels::Step& step) {
  const std::size_t tasks = static_cast<std::size_t>(job.piece.count) * pass.frequencies.count;
  const kernels::Model& model = job.segments[step.index];
  const int ports = model.coordinates.size;
  const int columns = step.front.slots + job.harness.sources;
  if (ports <= kRegisterPorts && columns <= kWidestTeam) {
    launch(stream, Cascades<Real, RegisterTeam>{job, pass, model, step}, tasks,
           team_width(columns));
  } else {
    launch(stream, Cascades<Real, ThreadTeam>{job, pass, model, step}, tasks,
           team_width(kernels::groups_of(kTileRows, ports) * columns));
  }
}

}  // namespace

void enqueue_chains(Stream& stream, const Job& job, const Pass& pass, int segment) {
  (job.single ? launch_chains<float> : launch_chains<double>)(stream, job, pass, segment);
}

void enqueue_cascades(Stream& stream, const Job& job, const Pass& pass, const kernels::Step& step) {
  (job.single ? launch_cascades<float> : launch_cascades<double>)(stream, job, pass, step);
}

}  // namespace xtalk::gpu
