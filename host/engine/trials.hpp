// Solves the same few realisations at one resolution after another. They have a seed of their own,
// so that the plan is the same for every seed and a run's own check is an independent one.
#pragma once

#include <complex>
#include <map>
#include <string>
#include <vector>

#include "engine/errors.hpp"
#include "plan/batch.hpp"
#include "plan/plan.hpp"

namespace xtalk {

class Trials {
 public:
  Trials(const Plan& draft, int threads);

  // The error that 99 % of the values are expected to stay within: in magnitude, or with `phase`
  // the whole of it.
  double difference_db(const Resolution& coarse, const Resolution& fine, bool phase = false);

  // The same from `coarse` to `fine`, were its difference from `between` so many times larger.
  double magnified_difference_db(const Resolution& coarse, double times, const Resolution& between,
                                 const Resolution& fine);

  [[nodiscard]] bool is_lone_sample() const;
  [[nodiscard]] bool are_few() const;

  // Whether that figure has a margin of its own, as it has for quantiles and where twist cancels.
  [[nodiscard]] bool errs_high() const;

 private:
  using Response = std::vector<std::complex<float>>;

  [[nodiscard]] ErrorMeasure measure(bool phase) const;
  [[nodiscard]] double expected_p99(const std::vector<double>& errors) const;
  const Response& response(const Resolution& resolution);

  Plan plan_;
  int threads_;
  int arrangements_;
  Batch batch_;
  std::map<std::string, Response> solved_;
};

}  // namespace xtalk
