// What the page's scripts draw, as JSON that is safe inside a <script> element.
#pragma once

#include <string>

#include "present/report/document.hpp"

namespace xtalk::report {

// Numbers keep the digits that a plot can show, and become null if they are not finite.
std::string script_data(const Page::Plot& plot);
std::string script_data(const LinkedPlot& plot);
std::string script_data(const Picker& picker);
std::string script_data(const Drawing& drawing);
std::string script_data(const HarnessMap& map);

}  // namespace xtalk::report
