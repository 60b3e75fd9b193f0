#include "study/wire_list.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "base/text.hpp"
#include "base/units.hpp"
#include "study/csv.hpp"
#include "study/keys.hpp"
#include "study/path.hpp"
#include "study/toml.hpp"

namespace xtalk::reading {
namespace {

struct Column {
  std::vector<std::string> path;  // empty if the column is ignored or has no heading
  std::string unit;
  bool ignored = false;
  Location place;
};

bool is_header(const Row& row) {
  return std::any_of(row.begin(), row.end(),
                     [](const Cell& cell) { return lower_case(cell.text) == "name"; });
}

// The rows from the header on. The separator is the one that sets off a heading "name" soonest.
std::vector<Row> find_table(const std::string& text, const std::string& file) {
  std::vector<Row> best;
  std::optional<StudyError> failure;
  for (const char separator : {',', ';', '\t', '|'}) {
    try {
      std::vector<Row> rows = parse_csv(text, separator, file);
      rows.erase(rows.begin(), std::find_if(rows.begin(), rows.end(), is_header));
      if (!rows.empty() && (best.empty() || rows[0][0].line < best[0][0].line)) {
        best = std::move(rows);
      }
    } catch (const StudyError& error) {
      failure = failure.value_or(error);
    }
  }
  if (!best.empty()) {
    return best;
  }
  throw failure.value_or(StudyError(
      {file}, R"(the wire list has no column headed "name". Put cable keys above the )"
              "columns, with commas, semicolons or tabs between: name, awg, near, far."));
}

// "Insulation thickness" and "insulation_thickness" both become "insulation.thickness".
std::string dotted_key(std::string_view heading) {
  std::string key = replace_all(replace_all(lower_case(trim(heading)), " ", "_"), "-", "_");
  if (key == "x" || key == "y") {
    return "position." + key;
  }
  for (std::size_t start = 0, end = 0; (end = key.find_first_of("_.", start)) != key.npos;
       start = end + 1) {
    const std::string word = key.substr(start, end - start);
    if (shield_number(word) > 0 || word == "insulation" || word == "twist" || word == "position" ||
        word == "extent" || word == "near" || word == "far" || word == "braid" ||
        word == "filling" || word == "reference") {
      key[end] = '.';
    }
  }
  return key;
}

// A column for people to read. Any other that is no cable key may be a misspelt one.
bool is_remark(std::string_view heading) {
  const std::string word = lower_case(heading);
  const Keys remarks{"note", "comment", "remark", "description", "colour", "color"};
  return std::any_of(remarks.begin(), remarks.end(), [&](const std::string& remark) {
    return word == remark || word == remark + "s";
  });
}

Column read_heading(const Cell& cell, const std::string& file,
                    const std::vector<std::string>& ignored) {
  Column column{.place = {file, cell.line, cell.column}};
  std::string_view heading = cell.text;
  if (const auto bracket = heading.find_first_of("([");
      bracket != heading.npos && (heading.ends_with(')') || heading.ends_with(']'))) {
    column.unit = trim(heading.substr(bracket + 1, heading.size() - bracket - 2));
    heading = trim(heading.substr(0, bracket));
  }
  column.ignored =
      is_remark(heading) ||
      std::any_of(ignored.begin(), ignored.end(), [&](const std::string& name) {
        return lower_case(name) == lower_case(heading) || lower_case(name) == lower_case(cell.text);
      });
  if (column.ignored || cell.text.empty()) {
    return column;
  }
  const std::string key = dotted_key(heading);
  const std::string first = key.substr(0, key.find('.'));
  if (shield_number(first) == 0 && std::count(kCableKeys.begin(), kCableKeys.end(), first) == 0) {
    throw StudyError(column.place,
                     fmt::format("the column {0} is not a cable key. {1} To skip the column, add "
                                 "ignore_columns = [{0}] beside wire_list.",
                                 quote(heading), suggest_key(first, kCableKeys)));
  }
  column.path = split_path(key, column.place);
  return column;
}

std::vector<Column> read_header(const Row& header, const std::string& file,
                                const std::vector<std::string>& ignored) {
  std::vector<Column> columns;
  for (const Cell& cell : header) {
    const Column column = read_heading(cell, file, ignored);
    const auto is_same = [&](const Column& other) { return other.path == column.path; };
    if (!column.path.empty() && std::any_of(columns.begin(), columns.end(), is_same)) {
      throw StudyError(column.place, fmt::format("two columns are headed {}. Keep one of them.",
                                                 quote(cell.text)));
    }
    columns.push_back(column);
  }
  return columns;
}

bool holds_names(const Column& column) {
  const Keys keys{"name", "type", "from", "to", "via", "within", "bundle"};
  return column.path.empty() || std::count(keys.begin(), keys.end(), column.path[0]) > 0;
}

// The digits that a cell begins with, with their points and commas.
std::string_view leading_number(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of("+-"), text.size()));
  return text.substr(0, text.find_first_not_of("0123456789.,"));
}

// Such as 1,250 or 1.250, which is a thousand times more in some countries than in others.
bool may_be_thousands(std::string_view number) {
  const auto mark = number.find_first_of(".,");
  return mark >= 1 && mark <= 3 && number[0] != '0' && number.size() == mark + 4 &&
         is_digits(number.substr(mark + 1));
}

// Whether some number, such as 0,4, shows that the table's decimal mark is `mark`.
bool shows_decimal_mark(std::span<const Row> rows, const std::vector<Column>& columns, char mark) {
  return std::any_of(rows.begin(), rows.end(), [&](const Row& row) {
    for (std::size_t index = 0; index < std::min(row.size(), columns.size()); ++index) {
      const std::string_view number = leading_number(row[index].text);
      if (!holds_names(columns[index]) && std::count(number.begin(), number.end(), mark) == 1 &&
          number[number.find_last_of(".,")] == mark && !may_be_thousands(number)) {
        return true;
      }
    }
    return false;
  });
}

bool lacks_unit(const std::string& text) {
  try {
    return !parse_measure(text).dimension;
  } catch (const MeasureError&) {
    return false;  // a word such as "open", or a mistake that is reported where it is read
  }
}

// Gives the column's unit to each number that has none, also within a distribution.
void add_unit(Value& value, const std::string& unit) {
  if (value.key == "variable") {
    return;
  }
  for (Value& item : value.items) {
    add_unit(item, unit);
    if (value.key == "lognormal") {
      break;  // its spread has no unit
    }
  }
  if (value.kind == Value::Kind::integer) {
    value.assign(text_value(fmt::format("{} {}", value.integer, unit), value.place));
  } else if (value.kind == Value::Kind::real) {
    value.assign(text_value(fmt::format("{} {}", value.real, unit), value.place));
  } else if (value.is_text() && lacks_unit(value.text)) {
    value.text += " " + unit;
  }
}

Value read_cell(std::string text, const Column& column, const Location& place, bool decimal_comma) {
  if (holds_names(column)) {
    const bool is_list = column.path[0] == "via" && text.starts_with('[');
    return is_list ? parse_loose_value(text, place) : text_value(text, place);
  }
  if (const std::string number(leading_number(text)); decimal_comma && may_be_thousands(number)) {
    if (number.find('.') != std::string::npos) {
      throw StudyError(place, fmt::format("{} is ambiguous in a table with decimal commas: its "
                                          "point may set off thousands. Write {} or {}.",
                                          quote(text), replace_all(number, ".", ""),
                                          replace_all(number, ".", ",")));
    }
    text = replace_all(text, ",", ".");
  }
  Value value = parse_loose_value(text, place);
  if (!column.unit.empty() && column.unit != "-") {
    add_unit(value, column.unit);
  }
  return value;
}

Value read_row(const Row& row, const std::vector<Column>& columns, const std::string& file,
               bool decimal_comma) {
  Value cable{.place = {file, row.front().line, 1}};
  for (std::size_t index = 0; index < row.size(); ++index) {
    const Cell& cell = row[index];
    const Location place{file, cell.line, cell.column};
    if (cell.text.empty() || (index < columns.size() && columns[index].ignored)) {
      continue;
    }
    if (index >= columns.size() || columns[index].path.empty()) {
      throw StudyError(place,
                       fmt::format("{} lies in a column with no heading. Add the heading, or "
                                   "put quotes around a cell that holds the separator.",
                                   quote(cell.text)));
    }
    const Column& column = columns[index];
    insert(cable, column.path, read_cell(cell.text, column, place, decimal_comma), column.place);
  }
  return cable;
}

}  // namespace

std::vector<Value> parse_wire_list(const std::string& text, const std::string& file,
                                   const std::vector<std::string>& ignored) {
  std::vector<Row> rows = find_table(text, file);
  const std::vector<Column> columns = read_header(rows.front(), file, ignored);
  rows.erase(rows.begin());
  std::erase_if(rows, [](const Row& row) { return row.front().text.starts_with("# "); });
  const bool decimal_comma =
      shows_decimal_mark(rows, columns, ',') && !shows_decimal_mark(rows, columns, '.');
  std::vector<Value> cables;
  for (const Row& row : rows) {
    if (Value cable = read_row(row, columns, file, decimal_comma); !cable.items.empty()) {
      cables.push_back(std::move(cable));
    }
  }
  if (cables.empty()) {
    throw StudyError({file},
                     "the wire list has no rows below its headings. Add one for each cable.");
  }
  return cables;
}

}  // namespace xtalk::reading
