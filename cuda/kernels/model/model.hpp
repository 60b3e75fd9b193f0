// The plan as the kernels read it: plain data and flat tables, the same on either device.
//
// The line is solved in coordinates that keep small couplings apart from large ones. A pair has a
// common and a differential coordinate; within a shield, voltage counts from that shield and
// current is the sum of all that it encloses. Terminations see ports: a conductor against the
// reference, or a pair's two modes. There are as many ports as coordinates, in the same order.
//
// Impedances are in units of the impedance of free space, L in mu0 and C in epsilon0.
#pragma once

#include <cstdint>

#include "kernels/base/portable.hpp"
#include "kernels/model/shield_wall.hpp"

namespace xtalk::kernels {

inline constexpr double kFreeSpaceImpedance = kMu0 * kLightSpeed;
inline constexpr int kMaxOrder = 48;           // of any multipole expansion
inline constexpr int kMaxImpedanceDepth = 34;  // of the stack that evaluates a termination

template <class T>
struct Table {
  const T* data;
  int size;

  XT_INLINE const T& operator[](int index) const { return data[index]; }
};

// A run of a table's entries.
struct Range {
  int begin;
  int end;
};

// One term of a sparse linear combination.
struct Term {
  int index;
  double weight;
};

// A constant, or the draw of a parameter.
struct Value {
  double constant;
  int parameter;  // or -1
};

struct ParameterSpec {
  enum class Kind { uniform, loguniform, normal, lognormal, choice };
  Kind kind;
  double first;
  double second;
  double min;  // where the distribution is cut off
  double max;
  double unit_min;  // its distribution function there
  double unit_max;
  double floor;  // a draw below this is impossible
  Range choices;
  std::uint64_t key;
};

struct DielectricSpec {
  Value permittivity;
  Value loss_tangent;
};

struct ShieldSpec {
  ShieldWall::Kind kind;
  Value radius, resistance, inductance, thickness, conductivity;
  Value carriers, ends, strand_diameter, weave_angle;
  Value jacket_thickness;
  DielectricSpec jacket;
  bool filled;
  DielectricSpec filling;
};

struct CableSpec {
  enum class Twist { none, helix, crossover };
  enum class Size { radius, gauge, area };
  bool pair;
  bool loose;          // placed by the bundle
  Size size;           // what `radius` holds
  bool by_resistance;  // `conductivity` holds the resistance per metre
  double metal_share;
  bool touching;
  bool partial;
  Value x, y, radius, conductivity, thickness, spacing, angle, from, to;
  DielectricSpec insulation;
  Twist twist;
  Value pitch, variation, correlation_length, crossover_length;
  int process;  // of its twist, or -1
  std::uint64_t twist_key;
  Range knots;  // its share of Sample::twist_sums
  Range shields;
  Range bodies;
};

// A coated cylinder in the outer field problem: a wire, or a cable's outer shield.
struct BodySpec {
  int cable;
  int side;  // +1 for a bare pair's p, -1 for its n, and otherwise 0
};

struct CoordinateSpec {
  int cable;
  Range bodies;        // terms: the charge that it puts on each; none within a shield
  Range charges;       // the same in the outer system's charges: a pair's odd one, then its even
  Range given_charge;  // terms, for given matrices: the voltage that it puts on each conductor
  int shield;          // the shield just around it, or -1
  bool differential;
  Range port_voltage;  // terms: the port of the same number, in coordinates
  Range port_current;
};

// One step of an impedance in postfix order: an element, or a connection of the last two results.
struct ImpedanceStep {
  enum class Kind { resistance, inductance, capacitance, series, parallel };
  Kind kind;
  Value value;
};

// What terminates one conductor, or a pair.
struct TerminalSpec {
  // `beside_reference` is a pair's wire whose partner is the reference.
  enum class Kind { single, pair, beside_reference };
  Kind kind;
  int cable;
  int port;               // a pair's common mode, which its differential mode follows
  Range impedance[2][3];  // [near, far][p, n, differential], of ImpedanceStep
};

// The voltages in series with a terminal's near impedances.
struct SourceSpec {
  int terminal;
  double drive[3];
};

struct CircuitSpec {
  int cable;
  Range voltage;  // terms over coordinates
  Range current;
};

struct CrosstalkSpec {
  enum class RelativeTo { source, near_end, peak };
  int source;
  CircuitSpec culprit, victim, divisor;
  RelativeTo relative_to;
  bool current;
  int peak;                 // its number among the crosstalks that are relative to the peak
  bool nothing_at_far_end;  // a short leaves the victim no voltage there, or an open no current
};

// Z[entry] += weight * parts[part]. The parts are each cable's wire impedance, and then each
// shield's inner, outer and transfer impedance.
struct LossTerm {
  int entry;
  int part;
  double weight;
};

// Frequencies that share one ladder.
struct Band {
  Range frequencies;
  int steps;
  int renormalise_every;  // steps
  int loss_stride;        // steps: the insulation's loss need only follow the waves
  bool corrected;         // the steps are long enough for their dispersion to show
};

struct LineSpec {
  enum class Reference { plane, tube, wire };
  Reference reference;
  Value length, tube_radius, reference_conductivity, permittivity, medium_conductivity;
};

struct BundleSpec {
  enum class Model { none, shuffle, meander };
  Model model;
  bool by_fill;
  Value x, y, size, correlation_length;  // `size` is the diameter or the fill
  int path_steps;
  int keyframes;  // at most
  std::uint64_t key;
};

// How finely the field between the cables is resolved.
struct Expansion {
  int order;       // harmonics about each body
  int pair_modes;  // unknowns that stand for a bare pair's 4 * order: as many, or fewer, but even
  // Of a cable's modes, so many are solved together. Both are even too.
  int pair_strong;
  int wire_strong;
};

struct Model {
  enum class Method { mtl, lf_cascade, lf };
  enum class Fields { multipole, layered, given };  // thin-wire is multipole of order 0
  // How the insulation's loss enters the cross-section.
  enum class Dielectric { lossless, first_order, exact };

  LineSpec line;
  BundleSpec bundle;
  Method method;
  Fields fields;
  Dielectric dielectric;
  Expansion electric;
  Expansion magnetic;
  int pair_order;  // harmonics within a pair
  int sections;
  int processes;
  int peaks;
  double geometry_rate;  // radians a metre at which all but crossovers varies
  bool lossless;
  bool lossy_return;
  bool dense_resistance;  // Z has a real part off its diagonal
  bool dispersive;        // the cross-sections depend on frequency, so a band has only one
  bool fixed_fields;      // every realisation has the same cross-sections
  bool partial_cables;

  // Capacities.
  int spans;
  int stations;
  int ladder_records;
  int ladder_nodes;
  int twist_knots;

  Table<ParameterSpec> parameters;
  Table<double> choices;
  Table<CableSpec> cables;
  Table<ShieldSpec> shields;
  Table<BodySpec> bodies;
  Table<CoordinateSpec> coordinates;
  Table<Term> terms;
  Table<LossTerm> loss_terms;  // by rising entry
  Table<ImpedanceStep> impedance_steps;
  Table<TerminalSpec> terminals;
  Table<SourceSpec> sources;
  Table<CrosstalkSpec> crosstalks;
  Table<double> frequencies;
  Table<Band> bands;
  // Packed, over conductors, in SI units. The last two may be empty.
  Table<Value> given_inductance, given_capacitance, given_resistance, given_conductance;
};

// Visits every table, so that a device can point them at copies of its own.
template <class Visit>
void for_each_table(Model& model, const Visit& visit) {
  const auto all = [&](auto&... tables) { (visit(tables), ...); };
  all(model.parameters, model.choices, model.cables, model.shields, model.bodies, model.coordinates,
      model.terms, model.loss_terms, model.impedance_steps, model.terminals, model.sources,
      model.crosstalks, model.frequencies, model.bands, model.given_inductance,
      model.given_capacitance, model.given_resistance, model.given_conductance);
}

}  // namespace xtalk::kernels
