// Writes comma-separated values (RFC 4180) in which text stays text in a spreadsheet.
#pragma once

#include <cstdint>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace xtalk {

// Cells are added from left to right: csv.number(z).text(name).end_row(). The caller owns the
// stream, and checks its state when done.
class CsvWriter {
 public:
  explicit CsvWriter(std::ostream& out) : out_(out) {}

  // Text that a spreadsheet would run as a formula, because its first character other than white
  // space is one of = + - @, gets an apostrophe in front.
  CsvWriter& text(std::string_view value);

  // The shortest digits that read back as the same value. NaN and the infinities leave the cell
  // empty: a spreadsheet takes -inf for a formula.
  CsvWriter& number(double value);
  CsvWriter& number(float value);
  CsvWriter& integer(std::int64_t value);

  void end_row();

  // A whole row of text.
  void header(const std::vector<std::string>& names);

 private:
  CsvWriter& cell(std::string_view content);

  std::ostream& out_;
  bool row_begun_ = false;
};

// Only if the table is not plain ASCII: spreadsheets need the mark to read it as UTF-8.
std::string with_byte_order_mark(std::string table);

}  // namespace xtalk
