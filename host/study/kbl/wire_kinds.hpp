// A wire's size, and what the free text of a KBL file says of twist and screens.
#pragma once

#include <map>
#include <string>

#include "study/kbl/document.hpp"
#include "study/kbl/harness.hpp"

namespace xtalk::kbl {

class WireKinds {
 public:
  // It adds to the harness's sheaths and remarks.
  WireKinds(const Document& document, Harness& harness);

  // The name, the sheath and whether it is the screen, for a Wire_occurrence or Core_occurrence.
  Wire identify(Element occurrence);

  void add_size(Element occurrence, Wire& wire) const;

 private:
  int sheath_for(Element element, const Sheath& sheath);

  const Document& document_;
  Harness& harness_;
  std::map<std::string, Element> twists_;  // the Wiring_group of an occurrence's id
  std::map<Element, int> sheaths_;
};

}  // namespace xtalk::kbl
