// The fit that Xiao, Ran and Du lay through measured levels: level = alpha S^b + beta.
#pragma once

#include <vector>

namespace xtalk::analysis {

struct Measurement {
  double spacing = 0;
  double level_db = 0;
};

// As published, S is in millimetres and the level in dB.
struct PowerLaw {
  double alpha = 0;
  double exponent = 0;
  double beta = 0;
  double rms_error_db = 0;
};

// By least squares, for exponents from -8 to 0.99. Needs three different spacings.
PowerLaw fit_power_law(const std::vector<Measurement>& measurements);

double level_db(const PowerLaw& law, double spacing);

// Where the fit falls by `slope` dB/mm, in metres; NaN if it does not fall.
double critical_spacing(const PowerLaw& law, double slope);

}  // namespace xtalk::analysis
