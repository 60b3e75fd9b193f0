// What a process makes of its launcher's environment. This program has the build without MPI.
#include "engine/cluster/launcher.hpp"

#include <gmock/gmock.h>

#include <map>
#include <string>

#include "base/error.hpp"
#include "engine/cluster/ranks.hpp"

namespace xtalk {
namespace {

class Launcher : public ::testing::Test {
 protected:
  static void announce(const std::map<std::string, std::string>& settings) {
    for (const char* name :
         {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK", "SLURM_STEP_NUM_TASKS"}) {
      unsetenv(name);
    }
    for (const auto& [name, value] : settings) {
      setenv(name.c_str(), value.c_str(), 1);
    }
  }

  void TearDown() override { announce({}); }

  using Cases = std::vector<std::map<std::string, std::string>>;
};

TEST_F(Launcher, OfOneTaskLeavesAProcessAlone) {
  for (const auto& settings : Cases{{},
                                    {{"PMI_SIZE", "1"}},
                                    {{"OMPI_COMM_WORLD_SIZE", "1"}, {"PMI_SIZE", "4"}},
                                    {{"PMIX_RANK", "0"}, {"SLURM_STEP_NUM_TASKS", "1"}},
                                    {{"SLURM_STEP_NUM_TASKS", "8"}}}) {
    announce(settings);
    EXPECT_TRUE(announced_launch().alone()) << ::testing::PrintToString(settings);
    EXPECT_EQ(Ranks::join(), nullptr);
  }
}

TEST_F(Launcher, OfSeveralTasksIsRefusedWithoutMpi) {
  for (const auto& settings : Cases{{{"PMI_SIZE", "2"}},
                                    {{"OMPI_COMM_WORLD_SIZE", "2"}, {"PMI_SIZE", "1"}},
                                    {{"PMIX_RANK", "0"}, {"SLURM_STEP_NUM_TASKS", "2"}},
                                    {{"PMIX_RANK", "1"}}}) {
    announce(settings);
    EXPECT_THAT(Ranks::join,
                ::testing::ThrowsMessage<UsageError>(::testing::HasSubstr("without MPI")))
        << ::testing::PrintToString(settings);
  }
}

TEST_F(Launcher, ThatGivesOnlyARankLeavesTheCountToMpi) {
  announce({{"PMIX_RANK", "0"}});
  EXPECT_FALSE(announced_launch().alone());
}

}  // namespace
}  // namespace xtalk
