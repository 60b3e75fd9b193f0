#include "study/kbl/document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <numbers>
#include <sstream>

#include "base/error.hpp"
#include "base/text.hpp"
#include "kernels/model/gauge.hpp"

namespace xtalk::kbl {
namespace {

using reading::lower_case;
using reading::quote;

constexpr const char* kExportAgain = "Export the file again.";

std::string_view local_name(Element element) {
  const std::string_view name = element.name();
  return name.substr(name.find(':') + 1);  // all of it, without a colon
}

// In document order, and without recursion, however deep the nesting.
Element next_node(Element node) {
  if (!node.first_child().empty()) {
    return node.first_child();
  }
  while (!node.empty() && node.next_sibling().empty()) {
    node = node.parent();
  }
  return node.next_sibling();
}

// "Square millimetres", "mm^2" and "mm" all give "mm": the quantity tells a length from an area.
std::string plain_unit(const std::string& name) {
  std::string unit = lower_case(name);
  for (const char* mark : {"square", "quadrat", "sq", "²", "^", "*", "2", " ", "_"}) {
    unit = reading::replace_all(unit, mark, "");
  }
  for (const auto& [word, symbol] : {std::pair{"metre", "m"},
                                     {"meter", "m"},
                                     {"milli", "m"},
                                     {"centi", "c"},
                                     {"micro", "u"},
                                     {"µ", "u"},
                                     {"kilo", "k"},
                                     {"qmm", "mm"}}) {
    unit = reading::replace_all(unit, word, symbol);
  }
  return unit.ends_with('s') ? unit.substr(0, unit.size() - 1) : unit;
}

}  // namespace

std::vector<Element> children(Element parent, std::string_view name) {
  std::vector<Element> found;
  for (const Element element : parent.children()) {
    if (local_name(element) == name) {
      found.push_back(element);
    }
  }
  return found;
}

Element child(Element parent, std::string_view name) {
  return parent.find_child([&](Element element) { return local_name(element) == name; });
}

std::string text_of(Element parent, std::string_view name) {
  const std::string_view text = reading::trim(child(parent, name).text().get());
  return std::string(text == "/NULL" ? "" : text);
}

std::string id_of(Element element) {
  return std::string(reading::trim(element.attribute("id").value()));
}

std::vector<std::string> ids_in(Element parent, std::string_view name) {
  std::vector<std::string> ids;
  for (const Element list : children(parent, name)) {
    std::istringstream words(list.text().get());
    for (std::string id; words >> id;) {
      ids.push_back(id);
    }
  }
  return ids;
}

Document::Document(std::string utf8, std::string file)
    : text_(std::move(utf8)), file_(std::move(file)) {
  const pugi::xml_parse_result result = xml_.load_buffer(
      text_.data(), text_.size(), pugi::parse_default | pugi::parse_doctype, pugi::encoding_utf8);
  if (result.status == pugi::status_no_document_element) {
    fail_at(0, "this is not XML. Give the .kbl file that the CAD system exported.");
  }
  if (!result) {
    fail_at(result.offset, fmt::format("the XML is damaged or cut short ({}). {}",
                                       lower_case(result.description()), kExportAgain));
  }
  for (const Element node : xml_.children()) {
    if (node.type() == pugi::node_doctype &&
        std::string_view(node.value()).find("<!ENTITY") != std::string_view::npos) {
      fail(node, "the file declares entities, which are never expanded. Write them out in place.");
    }
  }
  if (local_name(root()) != "KBL_container") {
    fail(root(), fmt::format("this is {}, not a KBL_container. Export the harness as KBL 2.3 to "
                             "2.5.",
                             quote(local_name(root()))));
  }
  index_ids();
}

void Document::index_ids() {
  for (Element node = root(); !node.empty(); node = next_node(node)) {
    const std::string_view id = reading::trim(node.attribute("id").value());
    if (!id.empty()) {
      // Some exporters repeat the ids of values, which nothing refers to. A null marks a repeat.
      if (const auto [known, is_new] = elements_.emplace(id, node); !is_new) {
        known->second = Element();
      }
    }
  }
}

Element Document::find(const std::string& id) const {
  const auto found = elements_.find(id);
  return found == elements_.end() ? Element() : found->second;
}

Element Document::follow(Element parent, std::string_view name) const {
  const std::string id = text_of(parent, name);
  if (id.empty()) {
    fail(parent, fmt::format("this {} has no {}. {}", local_name(parent), name, kExportAgain));
  }
  if (find(id).empty()) {
    fail(child(parent, name),
         fmt::format("{} refers to {}, but {} that id. {}", name, quote(id),
                     elements_.contains(id) ? "several elements have" : "no element has",
                     kExportAgain));
  }
  return find(id);
}

double Document::number(Element element) const {
  const std::string_view text = reading::trim(element.text().get());
  const char* end = text.data() + text.size();
  double value = 0;
  const auto [stop, error] =
      std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), end, value);
  if (error != std::errc() || stop != end || !std::isfinite(value)) {
    fail(element, fmt::format("{} is no number. Write it as in 1250.5, without a unit or commas.",
                              quote(text)));
  }
  return value;
}

double Document::value_of(Element quantity) const {
  const Element value = child(quantity, "Value_component");
  if (value.empty()) {
    fail(quantity,
         fmt::format("this {} has no Value_component. {}", local_name(quantity), kExportAgain));
  }
  return number(value);
}

double Document::metres_in(Element unit) const {
  static const std::map<std::string, double> kMetres{
      {"um", 1e-6},   {"mm", 1e-3},     {"cm", 1e-2},     {"m", 1},
      {"km", 1e3},    {"in", 0.0254},   {"inch", 0.0254}, {"inche", 0.0254},
      {"ft", 0.3048}, {"foot", 0.3048}, {"feet", 0.3048}};
  const std::string si_name = text_of(unit, "Si_unit_name");
  const std::string name =
      si_name.empty() ? text_of(unit, "Unit_name") : text_of(unit, "Si_prefix") + si_name;
  const auto found = kMetres.find(plain_unit(name));
  if (found == kMetres.end()) {
    fail(unit, fmt::format("{} is no known unit of length or area. Give the Unit an Si_unit_name "
                           "of metre, with its Si_prefix.",
                           quote(name)));
  }
  return found->second;
}

std::optional<double> Document::length(Element parent, std::string_view name) const {
  const Element quantity = child(parent, name);
  if (quantity.empty()) {
    return std::nullopt;
  }
  return value_of(quantity) * metres_in(follow(quantity, "Unit_component"));
}

std::optional<double> Document::area(Element parent, std::string_view name) const {
  const Element quantity = child(parent, name);
  if (quantity.empty()) {
    return std::nullopt;
  }
  const Element unit = follow(quantity, "Unit_component");
  if (lower_case(text_of(unit, "Unit_name")) == "awg") {
    return std::numbers::pi * std::pow(kernels::gauge_radius(value_of(quantity)), 2);
  }
  return value_of(quantity) * std::pow(metres_in(unit), 2);
}

void Document::fail(Element element, const std::string& message) const {
  fail_at(element.offset_debug(), message);
}

void Document::fail_at(std::ptrdiff_t offset, const std::string& message) const {
  const std::string_view before =
      std::string_view(text_).substr(0, std::max<std::ptrdiff_t>(offset, 0));
  const auto line = 1 + std::ranges::count(before, '\n');
  const std::size_t column = before.size() - (before.rfind('\n') + 1);
  throw StudyError(
      {file_, static_cast<int>(line), static_cast<int>(std::max<std::size_t>(column, 1))}, message);
}

}  // namespace xtalk::kbl
