#include "store/stored.hpp"

#include "statistics/sampling.hpp"
#include "study/reader.hpp"

namespace xtalk {

Study with_physics_of(const ResultFile& file, Study study) {
  const std::string& physics = file.header().physics;
  if (study.locations.contains("solver.physics") || make_header(study).physics == physics) {
    return study;
  }
  return parse_study(study.source, {"solver.physics=" + physics});
}

Study stored_study(const ResultFile& file) {
  return with_physics_of(file, parse_study(file.header().source));
}

Plan stored_plan(const ResultFile& file) {
  return {stored_study(file), parse_resolution(file.header().resolution)};
}

Batch stored_batch(const ResultFile& file, const Study& study, std::uint64_t row) {
  const ResultHeader& header = file.header();
  return header.explicit_inputs ? file.explicit_batch(row)
                                : make_batch(study, header.realisations.first + row, 1);
}

}  // namespace xtalk
