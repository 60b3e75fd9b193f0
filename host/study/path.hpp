// Dotted paths, such as "cable.victim.position.x".
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "study/value.hpp"

namespace xtalk::reading {

// The first place of a letter that is not within double quotes; the text's size if there is none.
std::size_t find_unquoted(std::string_view text, char letter, std::size_t start = 0);

// A name as it stands in a path or a node: in double quotes if it holds a dot.
std::string path_key(const std::string& name);

// Of such a name in quotes at the start of a text; 0 if there is none.
std::size_t quoted_length(std::string_view text);

// `"X1.3".far` becomes `X1.3.far`.
std::string without_quotes(const std::string& text);

// At least one key, and none of them empty. A key may stand in quotes.
std::vector<std::string> split_path(std::string_view path, const Location& place);

// Puts a value at a path within a table, where it will replace what it is laid over. Throws if that
// path, or one through it, is taken.
void insert(Value& table, std::span<const std::string> path, Value value,
            const Location& key_place);

}  // namespace xtalk::reading
