// Checks a table of changes to a study against the messages that they must draw.
#pragma once

#include <gmock/gmock.h>

#include "study/samples.hpp"

namespace xtalk::testing {

struct Case {
  Overrides overrides;
  std::string message;
};

inline void expect_refusals(const std::string& text, const std::vector<Case>& cases) {
  for (const auto& [overrides, message] : cases) {
    EXPECT_THAT(text_refusal(text, overrides), ::testing::HasSubstr(message)) << overrides.back();
  }
}

}  // namespace xtalk::testing
