// One number for each realisation: its highest level, or how far it passes the limit.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/paced_solver.hpp"
#include "study/study.hpp"
#include "tasks/search/batches.hpp"

namespace xtalk {

// The values that count. Every crosstalk and both ends do, unless one is chosen.
struct Goal {
  std::optional<int> crosstalk;
  std::optional<int> end;  // 0 near, 1 far
  double from = 0;         // Hz
  double to = kInfinity;
  bool against_limit = false;  // score the level less the limit
  bool peak = false;           // the level is that of a waveform's peak, in dB above 1 V or 1 A
};

struct Outcome {
  // False for inputs that are physically impossible, or that the solver failed on.
  bool valid = false;
  double score_db = -kInfinity;
  double level_db = -kInfinity;
  int crosstalk = 0;  // where the score is reached
  int end = 0;
  double frequency = 0;  // NaN for a peak in time
};

struct SolveCounts {
  std::uint64_t solves = 0;
  std::uint64_t failed = 0;
  std::uint64_t impossible = 0;
};

// The limit where an outcome lies, in the dB of its level; NaN without one.
double limit_at(const Study& study, const Goal& goal, const Outcome& outcome);

// Throws UsageError if no value of the study counts.
void check_goal(const Study& study, const Goal& goal);

class Objective {
 public:
  // The study and the solver must outlive it.
  Objective(const Study& study, const Goal& goal, Solver& solver, SolveProgress progress = {});

  std::vector<Outcome> evaluate(std::span<const Inputs> inputs);

  [[nodiscard]] const Study& study() const { return study_; }
  [[nodiscard]] const SolveCounts& counts() const { return counts_; }

  // Each crosstalk and end that counts, and has been exactly zero in every solve.
  [[nodiscard]] std::vector<std::array<int, 2>> zero_curves() const;
  // Whether any value that counts has been more than zero.
  [[nodiscard]] bool responded() const;

 private:
  [[nodiscard]] Outcome score(std::span<const std::complex<float>> response) const;
  [[nodiscard]] Outcome with_peaks(Outcome outcome, std::span<const CurvePeaks> peaks) const;

  const Study& study_;
  Goal goal_;
  PacedSolver solver_;
  SolveProgress progress_;
  std::vector<double> weights_;  // of each column's magnitude; NaN where it does not count
  SolveCounts counts_;
  std::vector<bool> responded_;  // by column: some solve gave more than zero
};

}  // namespace xtalk
