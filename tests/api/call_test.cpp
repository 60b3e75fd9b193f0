// The installed interface to every command.
#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "xtalk/xtalk.hpp"

namespace {

using testing::HasSubstr;
using testing::Not;
using testing::ThrowsMessage;

constexpr const char* kStudy = R"(
line.length = "1 m"
frequency.list = ["1 MHz"]
monte_carlo.realisations = 64
cable = [
  { name = "a", position = [0, "10 mm"], radius = "0.4 mm", near = 50, far = 50 },
  { name = "b", position = ["20 mm", "10 mm"], radius = "0.4 mm", near = 50, far = { uniform = [40, 60] } },
]
crosstalk = [{ culprit = "a", victim = "b" }]
)";

class Call : public testing::Test {
 protected:
  ~Call() override { std::filesystem::remove(file_); }

  [[nodiscard]] xtalk::Call run() const {
    return {"run", {{"output", file_}, {"no_report", ""}}, kStudy};
  }

  std::string file_ = testing::TempDir() + "xtalk-call-" + std::to_string(getpid()) + ".h5";
};

TEST_F(Call, AnswersAsTextAndAsJsonForAStudyGivenAsText) {
  const xtalk::Answer answer =
      xtalk::call({"matrices", {{"set", "cable.b.position.x=10 mm"}}, kStudy});
  // 0.2 uH/m times ln(1 + 4 h^2 / d^2) / 2 is the mutual inductance of thin wires: 0.1609 uH/m.
  EXPECT_THAT(answer.text, HasSubstr("0.160"));
  EXPECT_THAT(answer.json, HasSubstr("\"a\",\n    \"b\""));
}

TEST_F(Call, AStudyGivenAsTextTakesItsWireListFromMemoryOrFromAFile) {
  const std::string list = "name,x (mm),y (mm)\nleft,0,10\nright,20,10\n";
  xtalk::Call call{"matrices", {}, R"(
line.length = "1 m"
frequency.list = ["1 MHz"]
cable = [{ wire_list = "none.csv", radius = "0.4 mm", near = 50, far = 50 }]
crosstalk = [{ culprit = "left", victim = "right" }]
)"};
  EXPECT_THAT([&] { xtalk::call(call); },
              ThrowsMessage<xtalk::InputError>(HasSubstr("cannot read the wire list")));
  call.wire_lists["none.csv"] = list;
  const std::string from_memory = xtalk::call(call).text;
  EXPECT_THAT(from_memory, HasSubstr("right"));

  std::ofstream(file_) << list;
  call.study_text.replace(call.study_text.find("none.csv"), 8, file_);
  EXPECT_EQ(xtalk::call(call).text, from_memory);
}

TEST_F(Call, MessagesNameOptionsAndNotFlags) {
  xtalk::call(run());
  EXPECT_THAT([&] { xtalk::call(run()); },
              ThrowsMessage<xtalk::InputError>(
                  testing::AllOf(HasSubstr("the option force"), Not(HasSubstr("--")))));
}

TEST_F(Call, RefusesAnUnknownOrMissingOption) {
  EXPECT_THAT(
      [] {
        xtalk::call({"check", {{"sead", "1"}}, kStudy});
      },
      ThrowsMessage<xtalk::InputError>(HasSubstr("Did you mean \"seed\"")));
  EXPECT_THAT([] { xtalk::call({"report"}); },
              ThrowsMessage<xtalk::InputError>(HasSubstr("needs the option files")));
}

TEST_F(Call, StopsWhenProgressSaysSo) {
  xtalk::Call call{"worst", {{"output", file_}}, kStudy};
  call.progress = [](std::uint64_t /*done*/, std::uint64_t /*total*/) { return false; };
  EXPECT_THAT([&] { xtalk::call(call); },
              ThrowsMessage<std::runtime_error>(HasSubstr("interrupted")));
  EXPECT_FALSE(std::filesystem::exists(file_));
}

}  // namespace
