// A subcircuit as a file for SPICE, and its size and error as text and JSON.
#pragma once

#include <string>

#include "present/json.hpp"
#include "tasks/spice/subcircuit.hpp"

namespace xtalk::present {

// The study's names stand only in comments, and as plain letters and digits in the pins' names.
std::string spice_file(const spice::Subcircuit& subcircuit, const std::string& title);

std::string subcircuit_text(const spice::Subcircuit& subcircuit);
Json subcircuit_json(const spice::Subcircuit& subcircuit);

}  // namespace xtalk::present
