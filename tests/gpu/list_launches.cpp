// Prints the kernels that one piece of a study's draft plan takes on a card, as a line of JSON
// each. Usage: gpu_launches STUDY MULTIPROCESSORS SHARED_BYTES FREE_BYTES
#include <fmt/core.h>

#include <ctime>
#include <string>
#include <vector>

#include "backends/gpu/pieces.hpp"
#include "plan/arrays.hpp"
#include "plan/drawn_sample.hpp"
#include "study/reader.hpp"

namespace {

// Of one core.
double seconds_a_draw(const xtalk::kernels::Harness& harness) {
  xtalk::DrawnSample sample(harness);
  const int count = 4 * harness.pinouts;
  const std::clock_t start = std::clock();
  for (int index = 0; index < count; ++index) {
    sample.draw({}, index);
  }
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / count;
}

}  // namespace

int main(int count, char** words) try {
  using namespace xtalk;
  const std::vector<std::string> arguments(words, words + count);
  const Plan plan = draft_plan(read_study(arguments.at(1)));
  const gpu::Card card{0, "", std::stoi(arguments.at(2)), std::stoull(arguments.at(3)),
                       std::stoull(arguments.at(4))};
  const kernels::Harness& harness = plan.arrays().harness;
  const bool single = plan.resolution().single;
  const PieceSize size = piece_size(plan, card);
  fmt::print(R"({{"plan": "{}", "realisations": {}, "bytes": {}, "draw_seconds": {}}})"
             "\n",
             describe(plan), size.realisations, gpu::bytes_a_realisation(harness, single),
             seconds_a_draw(harness));
  for (const gpu::Launch& launch :
       list_launches(card, harness, single, {0, size.realisations, true}, size.scratch_bytes)) {
    fmt::print(R"({{"stage": "{}", "blocks": {}, "threads": {}, "shared": {}, "work": {}}})"
               "\n",
               launch.stage, launch.blocks, launch.threads, launch.shared_bytes,
               launch.multiply_adds);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
