// The study that a device solves in place of one with power sums, waveforms or find_peaks: plain
// crosstalks, at the sweep's frequencies and enough others to interpolate between them.
#pragma once

#include <vector>

#include "base/range.hpp"
#include "study/study.hpp"

namespace xtalk {

// It has none of the three, so it is its own inner study.
bool is_plain(const Study& study);

// Without find_peaks and waveforms.
Study swept_only(Study study);

// How many times the inner study's points, and the band of its waveforms, have been doubled.
struct Refinement {
  int density = 0;
  int reach = 0;

  auto operator<=>(const Refinement&) const = default;  // NOLINT(modernize-use-nullptr)
};

// A crosstalk's terms among the inner crosstalks: one for each culprit.
struct Terms {
  Range swept;
  Range driven;  // relative to the source, for its waveform; none without one
};

struct InnerStudy {
  Study study;
  std::vector<Terms> terms;        // [crosstalk]
  std::vector<std::size_t> sweep;  // where the outer study's frequencies are among these
  bool direct_current = false;     // the first frequency stands for 0 Hz
};

InnerStudy inner_study(const Study& study, Refinement refinement = {});

// The time that the slowest wave takes along the longest cable, on the high side.
double longest_delay(const Study& study);

// From where the longest cable is a quarter of a wavelength.
inline double electrically_long_from(const Study& study) { return 0.25 / longest_delay(study); }

// The frequency up to which a waveform's harmonics are summed.
double waveform_reach(const Study& study, const Waveform& waveform, int doublings);

// The tolerance as a share of a magnitude.
double tolerance_share(const Study& study);

}  // namespace xtalk
