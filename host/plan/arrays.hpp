// The tables that the kernels read, and the steps that fill them from a study.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "kernels/model/model.hpp"
#include "plan/plan.hpp"

namespace xtalk {

// A sparse linear combination: weights by index.
using Combination = std::map<int, double>;

struct PlanArrays {
  PlanArrays(const Study& study, const Resolution& resolution);
  PlanArrays(const PlanArrays&) = delete;
  PlanArrays& operator=(const PlanArrays&) = delete;
  ~PlanArrays() = default;

  kernels::Model model{};  // its tables point into the vectors below

  std::vector<kernels::ParameterSpec> parameters;
  std::vector<double> choices;
  std::vector<kernels::CableSpec> cables;
  std::vector<kernels::ShieldSpec> shields;
  std::vector<kernels::BodySpec> bodies;
  std::vector<kernels::CoordinateSpec> coordinates;
  std::vector<kernels::Term> terms;
  std::vector<kernels::LossTerm> loss_terms;
  std::vector<kernels::ImpedanceStep> impedance_steps;
  std::vector<kernels::TerminalSpec> terminals;
  std::vector<kernels::SourceSpec> sources;
  std::vector<kernels::CrosstalkSpec> crosstalks;
  std::vector<double> frequencies;
  std::vector<kernels::Band> bands;
  std::vector<kernels::Value> given_inductance, given_capacitance, given_resistance,
      given_conductance;

  // Of each conductor, over the coordinates.
  std::vector<Combination> voltages;
  std::vector<Combination> currents;
};

namespace planning {

// The least value that is physically possible.
enum class Floor { none, zero, above_zero, one };

// Notes the floor with the quantity's parameter, if it has one.
kernels::Value value_of(const Quantity& quantity, Floor floor, PlanArrays& arrays);

// The key of the random stream for a parameter or a process.
std::uint64_t stream_key(std::uint64_t seed, const std::string& path);

// Appends the parameter's choices, if it has any.
kernels::ParameterSpec parameter_spec(const Parameter& parameter, std::uint64_t seed,
                                      std::vector<double>& choices);

// The value at which a quantity's distribution function is `unit`.
double quantile_of(const Study& study, const Quantity& quantity, double unit);

kernels::Range add_terms(const Combination& combination, PlanArrays& arrays);
Combination mix(double a, const Combination& first, double b, const Combination& second);

// In the order in which they are called.
void add_line(const Study& study, PlanArrays& arrays);
void add_cables(const Study& study, PlanArrays& arrays);
void add_coordinates(const Study& study, PlanArrays& arrays);
void add_circuits(const Study& study, PlanArrays& arrays);
void add_resolution(const Study& study, const Resolution& resolution, PlanArrays& arrays);

}  // namespace planning
}  // namespace xtalk
