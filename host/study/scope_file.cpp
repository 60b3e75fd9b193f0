// The samples are the rows that end in numbers. Above them, or to their left (Tektronix), stand the
// instrument's settings; a heading may give the units, or the time between numbered rows (Rigol).
#include "study/scope_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/text.hpp"
#include "base/units.hpp"

namespace xtalk::reading {
namespace {

using Cells = std::vector<std::string_view>;

Cells split(std::string_view text, char separator) {
  Cells cells;
  for (std::size_t at = 0; at <= text.size();) {
    const std::size_t end = std::min(text.find(separator, at), text.size());
    std::string_view cell = trim(text.substr(at, end - at));
    if (cell.size() > 1 && cell.front() == '"' && cell.back() == '"') {
      cell = cell.substr(1, cell.size() - 2);
    }
    if (separator != ' ' || !cell.empty()) {
      cells.push_back(cell);
    }
    at = end + 1;
  }
  while (!cells.empty() && cells.back().empty()) {
    cells.pop_back();
  }
  return cells;
}

std::optional<double> number_in(std::string_view cell) {
  std::string text(cell.starts_with('+') ? cell.substr(1) : cell);
  std::ranges::replace(text, ',', '.');
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool whole = error == std::errc() && end == text.data() + text.size();
  return whole && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

// The factor of a unit in brackets, as in "Time (us)" or "[mV]".
std::optional<double> unit_in(std::string_view cell, Dimension dimension) {
  const std::size_t open = cell.find_last_of("([");
  const std::string unit(open == std::string_view::npos
                             ? cell
                             : cell.substr(open + 1, cell.find_last_of(")]") - open - 1));
  try {
    const Measure measure = parse_measure("1 " + unit);
    const bool bare = unit.find_first_of("0123456789") == std::string::npos;
    return bare && measure.dimension == dimension ? std::optional(measure.value) : std::nullopt;
  } catch (const MeasureError&) {
    return std::nullopt;
  }
}

struct Layout {
  char separator = ',';
  std::size_t time = 0;  // its column
  std::size_t columns = 0;
};

// The last row holds nothing but a sample.
Layout layout_of(std::string_view last) {
  Layout layout;
  for (const char separator : {';', '\t', ',', ' '}) {
    layout.separator = separator;
    if (last.find(separator) != std::string_view::npos) {
      break;
    }
  }
  const Cells cells = split(last, layout.separator);
  layout.time = layout.columns = cells.size();
  while (layout.time > 0 && number_in(cells[layout.time - 1])) {
    --layout.time;
  }
  return layout;
}

struct Scales {
  double start = 0;
  double time = 1;
  double volts = 1;
};

Scales scales_of(const std::vector<Cells>& headings, std::size_t time, std::size_t volts) {
  Scales scales;
  for (std::size_t row = 0; row < headings.size(); ++row) {
    const Cells& cells = headings[row];
    if (volts < cells.size()) {
      scales.time = unit_in(cells[time], Dimension::time).value_or(scales.time);
      scales.volts = unit_in(cells[volts], Dimension::voltage).value_or(scales.volts);
    }
    for (std::size_t column = 0; row > 0 && column < cells.size(); ++column) {
      const Cells& above = headings[row - 1];
      const std::string name = column < above.size() ? lower_case(above[column]) : "";
      if (const auto value = number_in(cells[column]); value && name == "increment") {
        scales.time = *value;
      } else if (value && name == "start") {
        scales.start = *value;
      }
    }
  }
  return scales;
}

}  // namespace

Waveform parse_scope_file(std::string_view text, const std::string& file, int channel) {
  const Cells lines = split(text, '\n');
  const Layout layout = layout_of(lines.empty() ? "" : lines.back());
  const Location last{file, static_cast<int>(lines.size()), 1};
  if (layout.columns < layout.time + 2) {
    throw StudyError(last,
                     "the last row is not a time and a voltage. Save the trace with its times.");
  }
  if (const auto channels = static_cast<int>(layout.columns - layout.time - 1);
      channel > channels || (channel == 0 && channels > 1)) {
    throw StudyError(last, fmt::format("the file has {} column(s) of voltage. Say which is the "
                                       "source in the waveform, as in channel = 1.",
                                       channels));
  }
  const std::size_t column = layout.time + std::max(channel, 1);
  Waveform waveform;
  std::vector<Cells> headings;
  for (std::size_t line = 0; line < lines.size(); ++line) {
    Cells cells = split(lines[line], layout.separator);
    const auto cell = [&](std::size_t index) {
      return column < cells.size() ? number_in(cells[index]).value_or(NAN) : NAN;
    };
    const double time = cell(layout.time);
    const double volts = cell(column);
    const Location place{file, static_cast<int>(line + 1), 1};
    if (!std::isnan(time + volts)) {
      if (!waveform.times.empty() && time <= waveform.times.back()) {
        throw StudyError(place,
                         "this time is not after the one before it. Save the trace with "
                         "more digits, and one trace to a file.");
      }
      waveform.times.push_back(time);
      waveform.volts.push_back(volts);
    } else if (waveform.times.empty()) {
      headings.push_back(std::move(cells));
    } else if (!cells.empty()) {
      throw StudyError(place,
                       "this row is not a time and a voltage. Mend it; a trace that left "
                       "the screen must be recorded again.");
    }
  }
  if (waveform.times.size() < 2) {
    throw StudyError(last, "the file has only one sample. Save a whole period.");
  }
  const Scales scales = scales_of(headings, layout.time, column);
  for (std::size_t index = 0; index < waveform.times.size(); ++index) {
    waveform.times[index] = scales.start + scales.time * waveform.times[index];
    waveform.volts[index] *= scales.volts;
  }
  if (const double span = waveform.times.back() - waveform.times.front();
      !(span > 0) || span >= static_cast<double>(waveform.times.size() - 1)) {
    throw StudyError(last,
                     "the first column does not look like seconds. Save the trace with its "
                     "times, or head the column with their unit, as in \"Time (us)\".");
  }
  return waveform;
}

}  // namespace xtalk::reading
