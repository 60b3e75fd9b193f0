// Draws each realisation's parameters, paths and stations, on one thread.
#include "kernels/geometry/draw.hpp"

#include "device/job.hpp"
#include "device/launch.hpp"

namespace xtalk::gpu {
namespace {

struct Draw {
  [[maybe_unused]] static constexpr int kLeastBlocks = 1;
  Job job;

  // Arranging the bundle works on the discs all the time.
  static XT_INLINE kernels::Disc* carve(const kernels::Model& model, kernels::Arena& arena) {
    return arena.take<kernels::Disc>(model.cables.size);
  }

  XT_DEVICE void run(const ThreadTeam& team, std::size_t index, kernels::Disc* discs) const {
    const kernels::Model& model = job.model;
    const Piece& piece = job.piece;
    kernels::Sample sample = sample_of(job, index);
    sample.discs = discs;
    team.each(1, [&](int) {
      draw(model, sample,
           {piece.first + index,
            piece.unit == nullptr ? nullptr : piece.unit + index * model.parameters.size,
            piece.stream == nullptr ? nullptr : piece.stream + index * model.processes});
      job.result.redraws[index] = sample.head->redraws;
      job.result.failed[index] = is_fault(sample.head->fault) ? 1 : 0;
    });
    team.each(model.parameters.size, [&](int parameter) {
      job.result.drawn[index * model.parameters.size + parameter] = sample.drawn[parameter];
    });
  }
};

}  // namespace

void enqueue_draws(Stream& stream, const Job& job) {
  // A large bundle's team is wider only for the shared memory that comes with it.
  const std::size_t width = job.model.cables.size * sizeof(kernels::Disc) / kSharedBytesAThread + 1;
  launch(stream, Draw{job}, job.piece.count, std::min(team_width(width), kWarp));
}

}  // namespace xtalk::gpu
