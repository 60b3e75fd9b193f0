#include "present/zero.hpp"

namespace xtalk {

std::string zero_text(Zero cause, const std::string& place) {
  const std::string opening = "The response is exactly zero at " + place;
  switch (cause) {
    case Zero::shorted:
      return opening + ": a short has no voltage across it.";
    case Zero::open:
      return opening + ": an open carries no current.";
    case Zero::no_path:
      return opening + " only because the model has no path to it. That is no margin.";
    case Zero::no:
      break;
  }
  return "";
}

std::string zero_text(const std::array<Zero, 2>& ends) {
  if (ends[0] == ends[1]) {
    return zero_text(ends[0], "each end");
  }
  const std::string near = zero_text(ends[0], "the near end");
  const std::string far = zero_text(ends[1], "the far end");
  return near + (near.empty() || far.empty() ? "" : " ") + far;
}

Json zero_json(Zero cause) {
  if (cause == Zero::no) {
    return nullptr;
  }
  return cause == Zero::shorted ? "shorted" : cause == Zero::open ? "open" : "no_path";
}

}  // namespace xtalk
