// Seeded harnesses with a loop, twisted and shielded cables, a group, splices and parts.
#pragma once

#include <string>
#include <vector>

namespace xtalk::testing {

// Ways to write down one and the same harness.
enum class Telling { plain, cut_in_two, turned_round };

struct RandomNetwork {
  std::string text;
  // Of its named parts. Crosstalk i * size + j is the current in part j for a volt in part i.
  std::vector<double> resistances;
};

RandomNetwork random_network(unsigned seed, Telling telling = Telling::plain);

}  // namespace xtalk::testing
