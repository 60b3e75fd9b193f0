#include "tasks/search/worst.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <memory>

#include "statistics/designs.hpp"
#include "statistics/random_numbers.hpp"
#include "study/queries.hpp"

namespace xtalk {
namespace {

// Shares of the budget. Evolution gets the rest.
constexpr double kExploringShare = 0.35;
constexpr double kPolishingShare = 0.15;
constexpr std::uint64_t kTrialsPerParameter = 500;  // at most, unless there are paths to try
constexpr std::size_t kElite = 16;
constexpr std::uint64_t kLeastGeneration = 32;
constexpr std::uint64_t kMostGeneration = 1024;
constexpr int kIdleGenerations = 20;
constexpr double kGainDb = 1e-3;

// Standard deviations to the end of a normal's range: one in a million, or up to a given bound.
constexpr double kOpenReach = 4.753;
constexpr double kBoundedReach = 8;

// The search moves each parameter from 0 to 1 across its range.
double unit_at(const Distribution& distribution, double place) {
  using Kind = Distribution::Kind;
  if (distribution.kind != Kind::normal && distribution.kind != Kind::lognormal) {
    return std::clamp(place, to_unit(0), 1 - to_unit(0));
  }
  const double natural_min = distribution.kind == Kind::lognormal ? 0 : -kInfinity;
  const double low = distribution.min > natural_min ? -kBoundedReach : -kOpenReach;
  const double high = distribution.max < kInfinity ? kBoundedReach : kOpenReach;
  return normal_to_unit(std::lerp(low, high, place));
}

struct Candidate {
  std::vector<double> place;
  std::vector<std::uint64_t> stream;
  Outcome outcome;
};

class Search {
 public:
  Search(Objective& objective, std::uint64_t budget)
      : objective_(objective),
        study_(objective.study()),
        parameters_(study_.parameters.size()),
        processes_(random_processes(study_).size()),
        random_(study_.monte_carlo.seed, Purpose::worst),
        budget_(has_randomness(study_) ? budget : 1) {}

  WorstCase run() {
    explore();
    if (elite_.empty()) {
      throw NothingSolved();
    }
    evolve(parameters_ == 0 ? budget_ : budget_ - share(kPolishingShare));
    polish();
    const Candidate& best = elite_.front();
    WorstCase worst{inputs_of(best), best.outcome};
    for (std::size_t parameter = 0; parameter < parameters_; ++parameter) {
      constexpr double kClose = 1e-6;
      const double place = best.place[parameter];
      const bool ranged =
          study_.parameters[parameter].distribution.kind != Distribution::Kind::choice;
      worst.at_end.push_back(ranged ? (place > 1 - kClose) - (place < kClose) : 0);
    }
    return worst;
  }

 private:
  [[nodiscard]] std::uint64_t share(double part) const {
    return static_cast<std::uint64_t>(part * static_cast<double>(budget_));
  }

  [[nodiscard]] double best_score() const { return elite_.front().outcome.score_db; }

  [[nodiscard]] Inputs inputs_of(const Candidate& candidate) const {
    Inputs inputs{candidate.place, candidate.stream};
    for (std::size_t parameter = 0; parameter < parameters_; ++parameter) {
      inputs.unit[parameter] =
          unit_at(study_.parameters[parameter].distribution, candidate.place[parameter]);
    }
    return inputs;
  }

  // Solves the candidates, and lets them compete for the elite. One of each score stays.
  std::vector<Outcome> evaluate(std::vector<Candidate> candidates) {
    std::vector<Inputs> inputs(candidates.size());
    std::ranges::transform(candidates, inputs.begin(), [&](auto& one) { return inputs_of(one); });
    std::vector<Outcome> outcomes = objective_.evaluate(inputs);
    spent_ += candidates.size();
    for (std::size_t index = 0; index < candidates.size(); ++index) {
      if (outcomes[index].valid) {
        candidates[index].outcome = outcomes[index];
        elite_.push_back(std::move(candidates[index]));
      }
    }
    const auto score = [](const Candidate& one) { return one.outcome.score_db; };
    std::ranges::stable_sort(elite_, std::greater{}, score);
    const auto alike = [&](const auto& one, const auto& other) {
      return score(one) == score(other);
    };
    elite_.erase(std::unique(elite_.begin(), elite_.end(), alike), elite_.end());
    elite_.resize(std::min(elite_.size(), kElite));
    return outcomes;
  }

  void explore() {
    std::uint64_t trials = std::max<std::uint64_t>(share(kExploringShare), 1);
    if (processes_ == 0 && parameters_ > 0) {
      trials = std::min(trials, kTrialsPerParameter * parameters_);
    }
    const Design design{study_.monte_carlo.seed, trials, parameters_};
    while (spent_ < trials || (elite_.empty() && spent_ < budget_)) {
      const std::uint64_t left = spent_ < trials ? trials - spent_ : budget_ - spent_;
      const Range part{spent_, std::min(left, kMostGeneration)};
      const std::vector<double> points = sobol_points(design, part);
      std::vector<Candidate> candidates(part.count);
      for (std::size_t index = 0; index < part.count; ++index) {
        const auto point = std::span(points).subspan(index * parameters_, parameters_);
        candidates[index].stream.assign(processes_, next_stream_++);
        for (std::size_t parameter = 0; parameter < parameters_; ++parameter) {
          candidates[index].place.push_back(likely_place(parameter, point[parameter]));
        }
      }
      evaluate(std::move(candidates));
    }
  }

  // The place with this value of the distribution function, so that trials are as often possible
  // as a run's draws are.
  [[nodiscard]] double likely_place(std::size_t parameter, double unit) const {
    double low = 0;
    double step = 0.5;
    for (constexpr int kHalvings = 20; step > std::ldexp(1, -kHalvings); step /= 2) {
      low += unit_at(study_.parameters[parameter].distribution, low + step) < unit ? step : 0;
    }
    return low + step;
  }

  void cross(Candidate& child, const Candidate& other) {
    for (std::size_t index = 0; index < parameters_; ++index) {
      child.place[index] = random_.below(2) == 0 ? child.place[index] : other.place[index];
    }
    for (std::size_t index = 0; index < processes_; ++index) {
      child.stream[index] = random_.below(2) == 0 ? child.stream[index] : other.stream[index];
    }
  }

  // Draws one process anew, or moves a few parameters by steps from 1/30 of their range to all.
  void mutate(Candidate& child) {
    if (processes_ > 0 && (parameters_ == 0 || random_.below(2) == 0)) {
      child.stream[random_.below(processes_)] = next_stream_++;
      return;
    }
    const double step = std::pow(30, -random_.uniform());
    for (std::uint64_t moves = 1 + random_.below(parameters_ / 3 + 1); moves > 0; --moves) {
      double& place = child.place[random_.below(parameters_)];
      place = std::clamp(place + step * random_.normal(), 0.0, 1.0);
    }
  }

  // Parents come from ever fewer of the elite as the budget runs out.
  void evolve(std::uint64_t until) {
    constexpr double kCrossedShare = 0.3;
    const std::uint64_t start = spent_;
    const std::uint64_t generation = std::clamp(budget_ / 100, kLeastGeneration, kMostGeneration);
    for (int idle = 0; spent_ < until && (processes_ > 0 || idle < kIdleGenerations);) {
      const double left = static_cast<double>(until - spent_) / static_cast<double>(until - start);
      const std::size_t parents =
          std::min(elite_.size(), static_cast<std::size_t>(2 + left * left * (kElite - 2)));
      std::vector<Candidate> children(std::min(generation, until - spent_));
      for (Candidate& child : children) {
        child = elite_[random_.below(parents)];
        if (random_.uniform() < kCrossedShare) {
          cross(child, elite_[random_.below(elite_.size())]);
        }
        mutate(child);
      }
      const double before = best_score();
      evaluate(std::move(children));
      idle = best_score() > before + kGainDb ? 0 : idle + 1;
    }
  }

  // Subplex needs no gradient and bears steps, such as a choice or the edge of what is possible.
  void polish() {
    if (parameters_ == 0 || spent_ >= budget_ || std::isinf(best_score())) {
      return;
    }
    const std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> optimiser(
        nlopt_create(NLOPT_LN_SBPLX, parameters_), nlopt_destroy);
    optimiser_ = optimiser.get();
    nlopt_set_lower_bounds1(optimiser_, 0);
    nlopt_set_upper_bounds1(optimiser_, 1);
    nlopt_set_initial_step1(optimiser_, 0.1);
    nlopt_set_xtol_abs1(optimiser_, 1e-5);
    nlopt_set_max_objective(optimiser_, score_at, this);
    std::vector<double> place = elite_.front().place;
    double score = 0;
    nlopt_optimize(optimiser_, place.data(), &score);  // the elite keeps the best, however it ends
    if (error_) {
      std::rethrow_exception(error_);
    }
  }

  // An exception must not pass through NLopt, which is C.
  static double score_at(unsigned count, const double* place, double* /*gradient*/, void* self) {
    Search& search = *static_cast<Search*>(self);
    try {
      if (search.spent_ < search.budget_) {
        return search.evaluate({{{place, place + count}, search.elite_.front().stream}})[0]
            .score_db;
      }
    } catch (...) {
      search.error_ = std::current_exception();
    }
    nlopt_force_stop(search.optimiser_);
    return -kInfinity;
  }

  Objective& objective_;
  const Study& study_;
  std::size_t parameters_;
  std::size_t processes_;
  RandomStream random_;
  std::uint64_t budget_;
  std::uint64_t spent_ = 0;
  std::uint64_t next_stream_ = 0;
  std::vector<Candidate> elite_;  // best first
  nlopt_opt optimiser_ = nullptr;
  std::exception_ptr error_;
};

}  // namespace

WorstCase find_worst(Objective& objective, std::uint64_t budget) {
  return Search(objective, budget).run();
}

}  // namespace xtalk
