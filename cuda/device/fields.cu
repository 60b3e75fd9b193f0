// From a drawn realisation to its cross-sections, and from those to a band's ladder.
#include "device/job.hpp"
#include "device/launch.hpp"
#include "device/team_algebra.hpp"

namespace xtalk::gpu {
namespace {

XT_DEVICE bool owns_fields(const Job& job, std::size_t realisation) {
  return job.result.failed[realisation] == 0 && field_owner(job, realisation) == realisation;
}

// A team for each realisation, which does `Step` on its slot.
template <class Real, class Step>
struct EachSlot : WithoutScratch {
  static constexpr int kLeastBlocks = 2;
  Job job;
  Step step;

  XT_DEVICE void run(const ThreadTeam& team, std::size_t realisation, Nothing /*scratch*/) const {
    if (owns_fields(job, realisation)) {
      step(team, job.model, slot_of<Real>(job, realisation));
    }
  }
};

struct Cables {
  double frequency;

  template <class Real>
  XT_DEVICE void operator()(const ThreadTeam& team, const kernels::Model& model,
                            const Slot<Real>& slot) const {
    solve_cable_fields(team, model, slot.sample, frequency, slot.fields.cables);
    pose_cables(team, model, slot.sample, 1, slot.fields.poses);
  }
};

struct Couplings {
  template <class Real>
  XT_DEVICE void operator()(const ThreadTeam& team, const kernels::Model& model,
                            const Slot<Real>& slot) const {
    kernels::reduce_couplings<Real>(team, model, slot.sample, slot.fields.stations, slot.couplings);
  }
};

struct Ladders {
  kernels::Band band;

  template <class Real>
  XT_DEVICE void operator()(const ThreadTeam& team, const kernels::Model& model,
                            const Slot<Real>& slot) const {
    kernels::build_ladder<Real>(team, model, slot.sample, band, slot.fields.stations, slot.ladder);
  }
};

template <class Step>
void launch_on_slots(Stream& stream, const Job& job, const Step& step, std::size_t indices) {
  if (job.single) {
    launch(stream, EachSlot<float, Step>{{}, job, step}, job.piece.count, team_width(indices));
  } else {
    launch(stream, EachSlot<double, Step>{{}, job, step}, job.piece.count, team_width(indices));
  }
}

// A team for each (realisation, station).
template <class Real>
struct CrossSections {
  static constexpr int kLeastBlocks = sizeof(Real) == sizeof(float) ? 2 : 1;
  Job job;

  static XT_INLINE kernels::CrossSectionScratch<Real> carve(const kernels::Model& model,
                                                            kernels::Arena& arena) {
    return kernels::carve_cross_section<Real>(model, arena);
  }

  XT_DEVICE void run(const ThreadTeam& team, std::size_t task,
                     const kernels::CrossSectionScratch<Real>& scratch) const {
    const std::size_t realisation = task / job.model.stations;
    const int station = static_cast<int>(task % job.model.stations);
    const Slot<Real> slot = slot_of<Real>(job, realisation);
    if (owns_fields(job, realisation) && station < slot.sample.head->stations) {
      solve_cross_section(team, job.model, slot.sample, slot.fields, station, scratch);
    }
  }
};

}  // namespace

void enqueue_fields(Stream& stream, const Job& job, double frequency) {
  const kernels::Model& model = job.model;
  launch_on_slots(stream, job, Cables{frequency},
                  std::max(model.cables.size, std::min(model.stations, kWarp)));
  const std::size_t tasks = static_cast<std::size_t>(job.piece.count) * model.stations;
  const int unknowns = kernels::count_unknowns(model, model.electric).solved();
  const int width = team_width(std::max({unknowns, 2 * model.coordinates.size, 4}));
  if (job.single) {
    launch(stream, CrossSections<float>{job}, tasks, width);
  } else {
    launch(stream, CrossSections<double>{job}, tasks, width);
  }
  launch_on_slots(stream, job, Couplings{}, kernels::triangle(model.coordinates.size));
}

void enqueue_ladders(Stream& stream, const Job& job, const kernels::Band& band) {
  launch_on_slots(stream, job, Ladders{band},
                  kernels::kParts * kernels::triangle(job.model.coordinates.size));
}

}  // namespace xtalk::gpu
