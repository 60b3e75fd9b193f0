// Plans a study, and prints a line of JSON for each card: the kernels that one piece takes there.
// Usage: gpu_launches STUDY [MULTIPROCESSORS SHARED_BYTES FREE_BYTES]...
#include <fmt/format.h>

#include <ctime>
#include <string>
#include <vector>

#include "backends/gpu/pieces.hpp"
#include "engine/accuracy.hpp"
#include "plan/arrays.hpp"
#include "plan/drawn_sample.hpp"
#include "study/reader.hpp"

namespace {

// Of one core.
double seconds_a_draw(const xtalk::kernels::Harness& harness) {
  xtalk::DrawnSample sample(harness);
  const int count = 16 * harness.pinouts;
  const std::clock_t start = std::clock();
  for (int index = 0; index < count; ++index) {
    sample.draw({}, index);
  }
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / count;
}

std::string json_of(const xtalk::gpu::Launch& launch) {
  std::vector<std::string> work;
  for (const auto& [function, each] : launch.work) {
    work.push_back(fmt::format(R"("{}": {})", function, each * static_cast<double>(launch.tasks)));
  }
  return fmt::format(
      R"({{"stage": "{}", "blocks": {}, "threads": {}, "shared": {}, "work": {{{}}}}})",
      launch.stage, launch.blocks, launch.threads, launch.shared_bytes, fmt::join(work, ", "));
}

void print_piece(const xtalk::Plan& plan, const xtalk::gpu::Card& card, double draw_seconds) {
  const xtalk::kernels::Harness& harness = plan.arrays().harness;
  const bool single = plan.resolution().single;
  const xtalk::PieceSize size = piece_size(plan, card);
  std::vector<std::string> launches;
  for (const xtalk::gpu::Launch& launch :
       list_launches(card, harness, single, {0, size.realisations, true}, size.scratch_bytes)) {
    launches.push_back(json_of(launch));
  }
  fmt::print(
      R"({{"plan": "{}", "realisations": {}, "bytes": {}, "draw_seconds": {}, "launches": [{}]}})"
      "\n",
      describe(plan), size.realisations, xtalk::gpu::bytes_a_realisation(harness, single),
      draw_seconds, fmt::join(launches, ", "));
}

}  // namespace

int main(int count, char** words) try {
  const std::vector<std::string> arguments(words, words + count);
  const xtalk::Plan plan = xtalk::make_plan(xtalk::read_study(arguments.at(1)));
  const double draw_seconds = seconds_a_draw(plan.arrays().harness);
  for (std::size_t first = 2; first < arguments.size(); first += 3) {
    print_piece(plan,
                {0, "", std::stoi(arguments[first]), std::stoull(arguments.at(first + 1)),
                 std::stoull(arguments.at(first + 2))},
                draw_seconds);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
