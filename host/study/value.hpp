// The tree of what the user wrote. Every value remembers its place, also when it is copied.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"

namespace xtalk::reading {

struct Value {
  enum class Kind { table, list, text, integer, real, flag };
  Kind kind = Kind::table;
  std::string text;
  std::int64_t integer = 0;  // or a flag's 0 or 1
  double real = 0;
  std::vector<Value> items;  // of a table or a list, in the order written
  Location place;
  std::string key;  // within a table
  Location key_place;
  bool replaces = false;  // a table that takes the place of another, where most are merged

  [[nodiscard]] bool is_table() const { return kind == Kind::table; }
  [[nodiscard]] bool is_list() const { return kind == Kind::list; }
  [[nodiscard]] bool is_text() const { return kind == Kind::text; }

  // Null if this is not a table with that key.
  [[nodiscard]] const Value* find(std::string_view name) const;
  Value* find(std::string_view name);

  // The value at a key, made as an empty table at `where` if it is missing.
  Value& at(const std::string& name, const Location& where);

  // Takes other content, and keeps its key.
  void assign(Value content);

  void erase(std::string_view name);
};

Value text_value(std::string text, const Location& place);

// Lays `top` over `base`: tables merge key by key, and anything else replaces what was there, as do
// distributions and networks. A table over a list changes the elements that it names: x and y,
// from and to, p and n, or numbers from 1. `shield2` stands for the second of `shields`.
void overlay(Value& base, const Value& top);

// 2 for "shield2"; 0 for a key of any other form.
std::size_t shield_number(std::string_view key);

}  // namespace xtalk::reading
