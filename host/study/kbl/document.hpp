// A KBL file as XML: its elements, the references between them, and its quantities.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include <pugixml.hpp>

namespace xtalk::kbl {

using Element = pugi::xml_node;

// Names are compared without their namespace prefix.
std::vector<Element> children(Element parent, std::string_view name);
Element child(Element parent, std::string_view name);

// Empty if the child is absent, or says "/NULL".
std::string text_of(Element parent, std::string_view name);
std::string id_of(Element element);

// The blank-separated ids in every child of that name.
std::vector<std::string> ids_in(Element parent, std::string_view name);

// It expands no entity and opens no file. Every failure is a StudyError with its place.
class Document {
 public:
  Document(std::string utf8, std::string file);

  [[nodiscard]] Element root() const { return xml_.document_element(); }
  [[nodiscard]] Element find(const std::string& id) const;  // null if there is none

  // The element whose id the child holds. Both must exist.
  [[nodiscard]] Element follow(Element parent, std::string_view name) const;

  // In metres and square metres; nothing if the child is absent.
  [[nodiscard]] std::optional<double> length(Element parent, std::string_view name) const;
  [[nodiscard]] std::optional<double> area(Element parent, std::string_view name) const;
  [[nodiscard]] double number(Element element) const;

  [[noreturn]] void fail(Element element, const std::string& message) const;

 private:
  [[noreturn]] void fail_at(std::ptrdiff_t offset, const std::string& message) const;
  [[nodiscard]] double value_of(Element quantity) const;
  [[nodiscard]] double metres_in(Element unit) const;
  void index_ids();

  std::string text_;
  std::string file_;
  pugi::xml_document xml_;
  std::unordered_map<std::string_view, Element> elements_;
};

}  // namespace xtalk::kbl
