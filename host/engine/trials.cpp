#include "engine/trials.hpp"

#include <algorithm>
#include <cmath>

#include "backends/cpu/cpu_solver.hpp"
#include "engine/refinement.hpp"
#include "plan/arrays.hpp"
#include "plan/realisation.hpp"
#include "study/queries.hpp"

namespace xtalk {
namespace {

// The error on twisted pairs differs so much between realisations that one or two say little. That
// between loose cables comes from the few in which they nearly touch.
int trial_count(const Plan& draft) {
  const int affordable =
      std::max(realisations_within(draft, 1.2e10, 32),
               realisations_within(draft, 3e9, has_loose_cables(draft.study()) ? 128 : 1));
  if (holds_quantiles(draft.study())) {
    return std::max(affordable, realisations_within(draft, 3e10, 16));
  }
  return has_twist(draft) ? std::max({affordable, realisations_within(draft, 6e10, 24),
                                      realisations_within(draft, 1.5e11, 8)})
                          : affordable;
}

Plan with_own_seed(const Plan& plan) {
  Study study = plan.study();
  study.monte_carlo.seed = 0x7472'6961'6c73;
  return {study, plan.resolution()};
}

}  // namespace

// The highest of a few trials are a matter of luck. Pin-outs give more of them in less time.
Trials::Trials(const Plan& draft, int threads)
    : plan_(with_own_seed(draft)), threads_(threads), arrangements_(trial_count(draft)) {
  constexpr int kFewTrials = 32;
  constexpr int kPinouts = 4;
  if (holds_quantiles(draft.study()) && arrangements_ <= kFewTrials) {
    if (const Plan shuffled = with_pinouts(plan_, kPinouts); !pinout_warning(shuffled)) {
      plan_ = shuffled;
      arrangements_ -= arrangements_ / 4;
      batch_.count = kPinouts * arrangements_;
      return;
    }
  }
  batch_ = with_explicit_inputs(plan_.study(), {0, arrangements_});  // so that none is shared
}

double Trials::difference_db(const Resolution& coarse, const Resolution& fine, bool phase) {
  return coarse == fine ? 0
                        : expected_p99(sorted_errors(plan_.study(), response(coarse),
                                                     response(fine), measure(phase)));
}

double Trials::magnified_difference_db(const Resolution& coarse, double times,
                                       const Resolution& between, const Resolution& fine) {
  Response magnified(response(coarse).size());
  std::ranges::transform(response(coarse), response(between), magnified.begin(),
                         [times](std::complex<double> rough, std::complex<double> better) {
                           return std::complex<float>(
                               better == 0.0 ? rough : better * std::pow(rough / better, times));
                         });
  return expected_p99(sorted_errors(plan_.study(), magnified, response(fine), measure(false)));
}

bool Trials::is_lone_sample() const { return batch_.count == 1 && has_randomness(plan_.study()); }

bool Trials::are_few() const { return arrangements_ < 16; }

bool Trials::errs_high() const { return holds_quantiles(plan_.study()) || has_twist(plan_); }

// Among a few values, a wrong phase can leave every magnitude right by chance.
ErrorMeasure Trials::measure(bool phase) const {
  constexpr std::size_t kFewValues = 40;
  const ErrorMeasure own = measure_of(plan_.study());
  const bool few = batch_.count * plan_.study().frequencies.size() < kFewValues;
  return own == ErrorMeasure::magnitudes && (phase || few) ? ErrorMeasure::phasors : own;
}

// Where twist cancels the coupling, a realisation in which little is left has a large error, and
// the share of values past an error falls only about as its inverse. A few trials then hit or miss
// that tail by luck, so their 99th percentile is averaged with what their 90th foretells.
double Trials::expected_p99(const std::vector<double>& errors) const {
  const Study& study = plan_.study();
  const bool cancels = has_randomness(study) && has_twist(plan_) && !holds_quantiles(study);
  const double seen = share_below(errors, 0.99);
  const double tail = are_few() ? 12 : 8;
  return cancels ? std::max(std::sqrt(seen * tail * share_below(errors, 0.9)), seen / 3) : seen;
}

const Trials::Response& Trials::response(const Resolution& resolution) {
  const Plan plan = plan_.with(resolution);
  Response& known = solved_[to_string(plan.resolution())];
  if (known.empty()) {
    known = make_cpu_solver(plan, threads_)->solve(batch_).response;
  }
  return known;
}

}  // namespace xtalk
