// The impedance and admittance per metre of one realisation, at any place and frequency.
#pragma once

#include <vector>

#include "backends/reference/cascade.hpp"
#include "backends/reference/field.hpp"
#include "backends/reference/matrix.hpp"
#include "kernels/model/shield_wall.hpp"
#include "plan/realisation.hpp"

namespace xtalk::reference {

// The row of each conductor in the line's matrices; -1 for a reference wire, which has none.
std::vector<int> matrix_rows(const Study& study);

// A cross-section, with what all frequencies share.
struct Cut {
  std::vector<Complex> positions;  // of each conductor
  std::vector<bool> present;       // of each conductor
  int order = 0;
  Matrix inductance;   // external
  Matrix capacitance;  // complex; empty in a conducting medium, where it changes with frequency
};

// A frequency, with what all cross-sections share.
struct Tone {
  double omega = 0;
  Matrix internal_impedance;  // of the wires and the shields' walls, over all conductors
};

class LineModel {
 public:
  // Both must outlive the model.
  LineModel(const Study& study, const Realisation& realisation);

  [[nodiscard]] const Study& study() const { return study_; }
  [[nodiscard]] const Realisation& realisation() const { return realisation_; }

  [[nodiscard]] Cut cut(double z, int order) const;
  [[nodiscard]] Tone tone(double frequency) const;

  // An absent conductor has rows of zeros, so that its voltage and current pass on unchanged
  // between its own end and the line's.
  [[nodiscard]] Section section(const Cut& cut, const Tone& tone, double length) const;

 private:
  // Conductors first to last, of which the last is the wire or shield that the outside sees.
  struct Core {
    int first = 0;
    int last = 0;
    Rod rod;  // its permittivity is relative to the vacuum
  };

  // The space outside all shields, or just within one.
  struct Domain {
    Boundary boundary;
    int shield = -1;  // the conductor around it
    std::optional<Complex> filling;
    kernels::ShieldWall wall{};
    std::vector<Core> cores;
  };

  void add_cable(int cable, int first_conductor);
  [[nodiscard]] Complex permittivity(const Dielectric& material) const;
  [[nodiscard]] double conductivity(const Quantity& quantity) const;
  [[nodiscard]] Matrix given(const std::vector<Quantity>& entries) const;
  [[nodiscard]] Matrix potentials(const Cut& cut, std::optional<Complex> medium) const;
  [[nodiscard]] Matrix return_impedance(const Cut& cut, double omega) const;
  [[nodiscard]] Matrix against_reference(const Matrix& matrix) const;
  [[nodiscard]] Matrix without_absent(Matrix matrix, const Cut& cut, double diagonal = 0) const;
  [[nodiscard]] Matrix invert_present(const Matrix& matrix, const Cut& cut) const;

  const Study& study_;
  const Realisation& realisation_;
  int conductors_;
  std::vector<int> rows_;
  double medium_conductivity_;
  std::vector<Domain> domains_;  // the outside first
};

}  // namespace xtalk::reference
