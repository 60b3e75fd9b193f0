// Each stage keeps the highest tenth of a population, and grows a new one from those by Markov
// chains that stay above their threshold. The probability is the product of the shares kept.
#include "tasks/search/tail.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/range.hpp"
#include "statistics/random_numbers.hpp"
#include "study/queries.hpp"

namespace xtalk {
namespace {

constexpr double kKeptShare = 0.1;
constexpr int kPlannedStages = 7;  // the budget lasts for these, which reach 1e-7
constexpr std::uint64_t kLeastPopulation = 100;
constexpr std::uint64_t kMostPopulationValues = 1 << 24;
constexpr double kCommonShare = 0.01;  // from here up, plain sampling is as good
constexpr double kEnoughHits = 1000;   // of plain sampling: within 6 %
constexpr double kBestAcceptance = 0.44;
constexpr double kLeastSpread = 0.01;

struct Particle {
  std::vector<double> normal;  // each parameter, mapped to a standard normal
  std::vector<std::uint64_t> stream;
  std::uint64_t ancestor = 0;  // in the first stage
  double score_db = kUnknown;  // NaN if it is not valid
};
using Population = std::vector<Particle>;

Inputs inputs_of(const Particle& particle) {
  Inputs inputs{particle.normal, particle.stream};
  std::ranges::transform(inputs.unit, inputs.unit.begin(), normal_to_unit);
  return inputs;
}

Population above(const Population& population, double threshold_db) {
  Population kept;
  std::ranges::copy_if(population, std::back_inserter(kept),
                       [&](const Particle& one) { return one.score_db > threshold_db; });
  return kept;
}

// The sum of the squares of each ancestor's share: the reciprocal of their effective number.
double concentration(const Population& population) {
  std::map<std::uint64_t, double> shares;
  for (const Particle& particle : population) {
    shares[particle.ancestor] += 1 / static_cast<double>(population.size());
  }
  double sum = 0;
  for (const auto& [ancestor, share] : shares) {
    sum += share * share;
  }
  return sum;
}

// Of a population in falling order: a score that about a tenth pass, or more if the top is flat.
std::optional<double> next_threshold(const Population& sorted) {
  const auto tenth = static_cast<std::ptrdiff_t>(kKeptShare * static_cast<double>(sorted.size()));
  const auto lower = std::find_if(sorted.begin() + tenth, sorted.end(), [&](const Particle& one) {
    return one.score_db < sorted.front().score_db;
  });
  return lower == sorted.end() ? std::nullopt : std::optional(lower->score_db);
}

class SubsetSimulation {
 public:
  SubsetSimulation(Objective& objective, std::uint64_t budget)
      : objective_(objective),
        study_(objective.study()),
        processes_(random_processes(study_)),
        random_(study_.monte_carlo.seed, Purpose::tail),
        last_solve_(objective.counts().solves + budget) {
    const auto share = static_cast<std::uint64_t>(static_cast<double>(budget) /
                                                  (1 + (kPlannedStages - 1) * (1 - kKeptShare)));
    constexpr std::size_t kOverhead = 16;  // a particle's size without its inputs, in values
    const std::uint64_t fitting =
        kMostPopulationValues / (study_.parameters.size() + processes_.size() + kOverhead);
    size_ = std::min(budget, std::max(std::min(share, fitting), kLeastPopulation));
  }

  TailEstimate run(double threshold_db) {
    Population population = draw(has_randomness(study_) ? size_ : 1);
    if (population.empty()) {
      throw NothingSolved();
    }
    ancestors_ = static_cast<double>(population.size());
    TailEstimate estimate;
    double reached = 1;  // the probability of the set that the population fills
    double ceiling = 1;  // the lowest upper confidence limit of any such set
    for (;; ++estimate.stages) {
      std::ranges::stable_sort(population, std::greater{}, &Particle::score_db);
      const Population hits = above(population, threshold_db);
      const std::optional<double> next = next_threshold(population);
      if (!next || *next >= threshold_db ||
          (estimate.stages == 1 && share_of(hits, population) >= kCommonShare)) {
        break;
      }
      const Population seeds = above(population, *next);
      const std::uint64_t steps = std::min(
          std::max<std::uint64_t>(std::llround(static_cast<double>(size_) / seeds.size()), 2) - 1,
          solves_left() / seeds.size());
      if (steps == 0) {
        break;
      }
      reached *= share_of(seeds, population);
      ceiling = std::min(ceiling, with_limits(reached, seeds).high);
      population = grow(seeds, *next, steps);
    }

    estimate.highest_db = population.front().score_db;
    for (std::size_t index = 0; index < std::min(kExamples, population.size()); ++index) {
      estimate.examples.push_back(inputs_of(population[index]));
    }
    const Population hits = above(population, threshold_db);
    estimate.lineages = 1 / concentration(hits.empty() ? population : hits);
    if (estimate.stages == 1) {
      estimate.probability = by_plain_sampling(hits.size(), population.size(), threshold_db);
    } else if (hits.empty()) {
      const auto independent = static_cast<std::uint64_t>(std::llround(estimate.lineages));
      estimate.probability = {0, 0, ceiling * binomial_share(0, independent, confidence()).high};
    } else {
      estimate.probability = with_limits(reached * share_of(hits, population), hits);
      estimate.probability.high = std::min(estimate.probability.high, ceiling);
    }
    return estimate;
  }

 private:
  [[nodiscard]] double confidence() const { return study_.monte_carlo.confidence; }
  [[nodiscard]] std::uint64_t solves_left() const {
    return last_solve_ - objective_.counts().solves;
  }

  static double share_of(const Population& part, const Population& whole) {
    return static_cast<double>(part.size()) / static_cast<double>(whole.size());
  }

  // The first stage's particles are independent, so the spread of their numbers of descendants
  // gives the variance, with all the correlation within and between stages (Chan and Lai, 2013).
  [[nodiscard]] Interval with_limits(double probability, const Population& members) const {
    const double squares = concentration(members);
    const double reach = student_factor(confidence(), std::max(1 / squares - 1, 1.0)) *
                         std::sqrt(std::max(squares - 1 / ancestors_, 0.0));
    return {probability, probability / std::exp(reach),
            std::min(probability * std::exp(reach), 1.0)};
  }

  Interval by_plain_sampling(std::uint64_t hits, std::uint64_t total, double threshold_db) {
    if (!has_randomness(study_)) {
      const auto certain = static_cast<double>(hits);
      return {certain, certain, certain};
    }
    const double share = static_cast<double>(hits) / static_cast<double>(total);
    const double wanted = std::max(kEnoughHits / share - static_cast<double>(total), 0.0);
    const auto more = static_cast<std::uint64_t>(std::min<double>(wanted, solves_left()));
    for (const Range part : blocks({0, more}, size_)) {
      const Population population = draw(part.count);
      hits += above(population, threshold_db).size();
      total += population.size();
    }
    return binomial_share(hits, total, confidence());
  }

  void evaluate(Population& population) {
    std::vector<Inputs> inputs(population.size());
    std::ranges::transform(population, inputs.begin(), inputs_of);
    const std::vector<Outcome> outcomes = objective_.evaluate(inputs);
    for (std::size_t index = 0; index < population.size(); ++index) {
      population[index].score_db = outcomes[index].valid ? outcomes[index].score_db : kUnknown;
    }
  }

  // The valid ones of so many independent particles.
  Population draw(std::uint64_t count) {
    Population population(count);
    for (Particle& particle : population) {
      particle.ancestor = next_stream_++;
      particle.stream.assign(processes_.size(), particle.ancestor);
      particle.normal.resize(study_.parameters.size());
      std::ranges::generate(particle.normal, [&] { return random_.normal(); });
    }
    evaluate(population);
    std::erase_if(population, [](const Particle& one) { return std::isnan(one.score_db); });
    return population;
  }

  [[nodiscard]] std::vector<double> spreads(const Population& seeds) const {
    std::vector<double> deviations(study_.parameters.size());
    for (std::size_t parameter = 0; parameter < deviations.size(); ++parameter) {
      double mean = 0;
      double square = 0;
      for (const Particle& seed : seeds) {
        mean += seed.normal[parameter] / static_cast<double>(seeds.size());
        square += std::pow(seed.normal[parameter], 2) / static_cast<double>(seeds.size());
      }
      deviations[parameter] =
          std::sqrt(std::max(square - mean * mean, kLeastSpread * kLeastSpread));
    }
    return deviations;
  }

  // Both moves leave the inputs' distribution as it is, so a move stands if it stays above the
  // threshold. A process can only be drawn anew. Parameters take x' = sqrt(1 - s^2) x + s g, with
  // s in step with the seeds' spread (Papaioannou et al., 2015). True if the parameters moved.
  bool move(Particle& particle, const std::vector<double>& spread) {
    if (!processes_.empty() && (spread.empty() || random_.uniform() < 0.5)) {
      particle.stream[random_.below(processes_.size())] = next_stream_++;
      return false;
    }
    for (std::size_t parameter = 0; parameter < spread.size(); ++parameter) {
      const double step = std::min(step_scale_ * spread[parameter], 1.0);
      double& value = particle.normal[parameter];
      value = std::sqrt(1 - step * step) * value + step * random_.normal();
    }
    return true;
  }

  // Every state of one chain from each seed. The chains step together, as one batch.
  Population grow(const Population& seeds, double threshold_db, std::uint64_t steps) {
    const std::vector<double> spread = spreads(seeds);
    Population population = seeds;
    Population chains = seeds;
    for (std::uint64_t step = 1; step <= steps; ++step) {
      Population proposed = chains;
      std::vector<bool> continuous;
      for (Particle& particle : proposed) {
        continuous.push_back(move(particle, spread));
      }
      evaluate(proposed);
      double surplus = 0;
      for (std::size_t chain = 0; chain < chains.size(); ++chain) {
        const bool accepted = proposed[chain].score_db > threshold_db;
        surplus += continuous[chain] ? static_cast<int>(accepted) - kBestAcceptance : 0;
        if (accepted) {
          chains[chain] = std::move(proposed[chain]);
        }
      }
      const double tried = std::max<double>(std::ranges::count(continuous, true), 1);
      step_scale_ *= std::exp(surplus / tried / std::sqrt(step));
      population.insert(population.end(), chains.begin(), chains.end());
    }
    return population;
  }

  Objective& objective_;
  const Study& study_;
  std::vector<Process> processes_;
  RandomStream random_;
  std::uint64_t last_solve_;
  std::uint64_t size_ = 0;  // of a population
  std::uint64_t next_stream_ = 0;
  double ancestors_ = 0;
  double step_scale_ = 1;
};

}  // namespace

TailEstimate estimate_tail(Objective& objective, double threshold_db, std::uint64_t budget) {
  return SubsetSimulation(objective, budget).run(threshold_db);
}

}  // namespace xtalk
