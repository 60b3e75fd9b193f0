// The files of report/assets and Chart.js, which cmake/assets.cmake builds into the library.
#pragma once

#include <string_view>

namespace xtalk::report {

extern const std::string_view kPageHtml;  // with a {{name}} for each part that varies
extern const std::string_view kPageStyle;
extern const std::string_view kPageScript;
extern const std::string_view kChartScript;

}  // namespace xtalk::report
