// The first look at the cables: their names and kinds, their groups and their routes.
#pragma once

#include <deque>
#include <vector>

#include "study/entries.hpp"

namespace xtalk::reading {

class Roster {
 public:
  // Fills Study::cables with those four things.
  Roster(const Field& document, const WireListSource& wire_lists);

  // A cable's keys, laid over its type.
  [[nodiscard]] const Field& table(int cable) const { return tables_[cable]; }

 private:
  void read_groups(Study& study) const;
  void read_routes(Study& study) const;

  std::deque<Value> merged_;
  std::vector<Field> tables_;  // they point into merged_
};

// The cable itself, or the outermost group around it.
int outermost(const Study& study, int cable);

}  // namespace xtalk::reading
