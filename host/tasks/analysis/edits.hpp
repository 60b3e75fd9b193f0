// The changes that a designer can make, applied to a nominal study.
#pragma once

#include "study/study.hpp"
#include "tasks/analysis/nominal.hpp"

namespace xtalk::analysis {

// Cables that run along part of the line keep their share of it.
void scale_length(Study& study, double factor);

// Raises every cable by the same distance.
void lift(Study& study, double distance);

// Of the medium, the insulation, the jackets and the fillings.
void scale_permittivity(Study& study, double factor);

// The impedances at both ends of a cable's wires.
void scale_terminations(Cable& cable, double factor);

void place(Cable& cable, Complex centre);

// From centre to centre of a pair's wires.
double pair_spacing(const Cable& cable);

}  // namespace xtalk::analysis
