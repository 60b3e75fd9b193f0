// Draws each realisation's parameters, paths and stations, on one thread.
#include "kernels/geometry/draw.hpp"

#include "device/job.hpp"
#include "device/launch.hpp"

namespace xtalk::gpu {
namespace {

struct Draws {
  [[maybe_unused]] static constexpr int kLeastBlocks = 1;
  Job job;

  // Arranging the bundle works on the discs all the time.
  static XT_INLINE kernels::Disc* carve(const kernels::Harness& harness, kernels::Arena& arena) {
    return arena.take<kernels::Disc>(harness.most_cables);
  }

  XT_DEVICE void run(const ThreadTeam& team, std::size_t index, kernels::Disc* discs) const {
    const kernels::Harness& harness = job.harness;
    const Piece& piece = job.piece;
    kernels::Draw draw = draw_of(job, index);
    draw.discs = discs;
    team.each(1, [&](int) {
      const kernels::DrawInputs inputs{
          piece.first + index,
          piece.unit == nullptr ? nullptr : piece.unit + index * harness.parameters.size,
          piece.stream == nullptr ? nullptr : piece.stream + index * harness.processes};
      draw_arrangement(harness, draw, inputs);
      draw_pinout(harness, draw, inputs);
      job.result.redraws[index] = draw.outcome->redraws;
      job.result.failed[index] = is_fault(draw.outcome->fault) ? 1 : 0;
    });
    team.each(harness.parameters.size, [&](int parameter) {
      job.result.drawn[index * harness.parameters.size + parameter] = draw.reported[parameter];
    });
  }
};

}  // namespace

void enqueue_draws(Stream& stream, const Job& job) {
  // A large bundle's team is wider only for the shared memory that comes with it.
  const std::size_t width =
      job.harness.most_cables * sizeof(kernels::Disc) / kSharedBytesAThread + 1;
  launch(stream, Draws{job}, job.piece.count, std::min(team_width(width), kWarp));
}

}  // namespace xtalk::gpu
