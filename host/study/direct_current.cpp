// Whether a study has an answer at 0 Hz.
#include <fmt/core.h>

#include "base/text.hpp"
#include "study/branches.hpp"
#include "study/queries.hpp"
#include "study/sections.hpp"
#include "study/terminations.hpp"

namespace xtalk::reading {

void check_direct_current(const Field& document) {
  const Study& study = document.study();
  if (study.frequencies.front() > 0) {
    return;
  }
  Islands islands(study);
  const auto conducts = [&](const Impedance& it) { return !can_block_direct_current(it, study); };
  for (const Branch& branch : branches_where(study, conducts)) {
    islands.join(branch.from, branch.to);
  }
  for (int index = 0; index < std::ssize(study.conductors); ++index) {
    islands.join(end_node(study, index, 0), end_node(study, index, 1));
  }
  const auto check = [&](const Node& node, const std::string& name) {
    if (!islands.are_joined(node, {})) {
      throw StudyError(
          locate(study,
                 study.locations.contains("frequency.list") ? "frequency.list" : "frequency.start"),
          fmt::format(
              R"(the lowest frequency is 0 Hz, where {} floats and has no defined voltage: only capacitors or opens lead from it to the reference. Give it a path for direct current, such as "10 Mohm", or write a low frequency, such as "1 Hz".)",
              quote(name)));
    }
  };
  for (int index = 0; index < std::ssize(study.conductors); ++index) {
    check(end_node(study, index, 0), study.conductors[index].name);
  }
  for (int index = 0; index < std::ssize(study.free_nodes); ++index) {
    check({Node::Kind::free, index}, study.free_nodes[index]);
  }
}

}  // namespace xtalk::reading
