// Carries every frequency's solutions along one span of the ladder.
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

  struct Elements {
    Element<Real> series;
    Element<Real> shunt;
  };

  static XT_INLINE Elements carve(const kernels::Model& model, kernels::Arena& arena) {
    return {kernels::carve_element<Real>(model, false, arena),
            kernels::carve_element<Real>(model, true, arena)};
  }

  XT_DEVICE void run(const ThreadTeam& team, std::size_t task, const Elements& elements) const {
    if (pass.span < spans_of(job, pass, task)) {
      const Passage<Real> at = passage_of<Real>(job, pass, task);
      cascade_span(Team{team},
                   element_source(job.model, at.sample, at.slot.ladder, at.frequency, at.kept),
                   pass.band, pass.span, elements.series, elements.shunt, at.kept.solutions);
    }
  }
};

template <class Real>
void launch_cascades(Stream& stream, const Job& job, const Pass& pass) {
  const std::size_t tasks = static_cast<std::size_t>(job.piece.count) * pass.frequencies.count;
  const int ports = job.model.coordinates.size;
  const int columns = ports + job.model.sources.size;
  if (ports <= kRegisterPorts && columns <= kWidestTeam) {
    launch(stream, Cascades<Real, RegisterTeam>{job, pass}, tasks, team_width(columns));
  } else {
    launch(stream, Cascades<Real, ThreadTeam>{job, pass}, tasks,
           team_width(kernels::groups_of(kTileRows, ports) * columns));
  }
}

}  // namespace

void enqueue_cascades(Stream& stream, const Job& job, const Pass& pass) {
  (job.single ? launch_cascades<float> : launch_cascades<double>)(stream, job, pass);
}

}  // namespace xtalk::gpu
