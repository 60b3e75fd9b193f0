#include "present/zero.hpp"

#include "base/phrases.hpp"

namespace xtalk {

std::string zero_text(Zero cause, const std::string& place) {
  const std::string opening = "At " + place + " the response is exactly zero. ";
  switch (cause) {
    case Zero::shorted:
      return opening + "It is shorted.";
    case Zero::open:
      return opening + "It is open.";
    case Zero::no_path:
      return opening + "The model has no path to it, so this is no margin.";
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

std::string no_path_text(const Statistics& statistics) {
  const auto count = std::ranges::count_if(statistics.crosstalks, [](const auto& own) {
    return std::ranges::count(own.zero, Zero::no_path) > 0;
  });
  return count == 0 ? ""
                    : "The model has no path to one end or both of " +
                          phrases::counted(count, "crosstalk") +
                          ": a response of exactly zero there is no margin.";
}

const char* zero_name(Zero cause) {
  if (cause == Zero::no) {
    return "";
  }
  return cause == Zero::shorted ? "shorted" : cause == Zero::open ? "open" : "no_path";
}

Json zero_json(Zero cause) { return cause == Zero::no ? Json() : Json(zero_name(cause)); }

}  // namespace xtalk
