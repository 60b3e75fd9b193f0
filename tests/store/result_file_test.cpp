#include "store/result_file.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <filesystem>
#include <fstream>

#include "base/error.hpp"
#include "support/temporary_folder.hpp"

namespace xtalk {
namespace {

namespace fs = std::filesystem;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsNan;
using ::testing::ThrowsMessage;
using Access = ResultFile::Access;
using Existing = ResultFile::Existing;

constexpr int kColumns = 3 * 2 * 4;

ResultHeader small_header() {
  ResultHeader header;
  header.settings = {{"end", "near"}};
  header.source = {"étude.toml", std::string(100000, '#'), {{"wires.csv", "name;µm\n"}}};
  header.seed = (1ULL << 62) + 1;
  header.warnings = {"two\nlines"};
  header.realisations = {100, 6};
  header.crosstalks = {"a", "Ω", "c"};
  header.frequencies = {1, 2, 3, 4};
  header.probabilities = {0.5};
  header.parameters = {"line.length"};
  header.parameter_units = {"m"};
  header.limit_db.assign(kColumns, -40);
  header.estimate_notes = {"", "", "it is shielded"};
  header.envelope_notes = {"", "", ""};
  return header;
}

// The response of a row and column is row + j column.
void write_rows(ResultFile& file, int first, int count, float bound = 1) {
  BatchResult result;
  Batch batch{0, count};
  for (int row = first; row < first + count; ++row) {
    for (int column = 0; column < kColumns; ++column) {
      result.response.emplace_back(row, column);
    }
    result.drawn.push_back(row + 0.5);
    result.failed.push_back(row == 1 ? 1 : 0);
    result.redraws.push_back(row);
    batch.unit.push_back(row / 8.0);
    batch.stream.push_back(70 + row);
  }
  result.estimate.assign(kColumns, bound);
  result.envelope.assign(kColumns, bound);
  file.write_batch(first, batch, result);
}

class ResultFileTest : public ::testing::Test {
 protected:
  [[nodiscard]] auto files() const {
    return std::distance(fs::directory_iterator(folder_.path()), {});
  }

  testing::TemporaryFolder folder_;
  std::string path_ = folder_.file("result.h5");
};

TEST_F(ResultFileTest, TheHeaderComesBackAsItWent) {
  const ResultHeader given = small_header();
  ResultFile::create(path_, given);
  const ResultHeader found = ResultFile::open(path_).header();
  EXPECT_EQ(found.settings, given.settings);
  EXPECT_EQ(found.source.name, given.source.name);
  EXPECT_EQ(found.source.text, given.source.text);
  EXPECT_EQ(found.source.wire_lists, given.source.wire_lists);
  EXPECT_EQ(found.seed, given.seed);
  EXPECT_EQ(found.warnings, given.warnings);
  EXPECT_EQ(found.realisations, given.realisations);
  EXPECT_EQ(found.crosstalks, given.crosstalks);
  EXPECT_EQ(found.limit_db, given.limit_db);
  EXPECT_EQ(found.estimate_notes, given.estimate_notes);
  EXPECT_LE(fs::file_size(path_), ResultFile::bytes_needed(given));
}

TEST_F(ResultFileTest, EveryRangeOfColumnsReadsTheRightValues) {
  ResultFile file = ResultFile::create(path_, small_header());
  write_rows(file, 0, 6);
  for (std::uint64_t first = 0; first < kColumns; ++first) {
    for (std::uint64_t count = 1; first + count <= kColumns; ++count) {
      const auto values = file.responses({2, 3}, {first, count});
      for (std::size_t index = 0; index < 3 * count; ++index) {
        const std::uint64_t row = 2 + index / count;
        ASSERT_EQ(values.at(index), std::complex<float>(row, first + index % count));
      }
    }
  }
}

TEST_F(ResultFileTest, AReaderSeesBatchesAsTheyAreDone) {
  ResultFile file = ResultFile::create(path_, small_header());
  const ResultFile reader = ResultFile::open(path_);
  EXPECT_EQ(reader.counts().done, 0);
  write_rows(file, 4, 2);
  write_rows(file, 0, 2);
  EXPECT_THAT(reader.status(reader.all_rows()).done, ElementsAre(1, 1, 0, 0, 1, 1));
  EXPECT_THAT(reader.drawn({4, 2}), ElementsAre(4.5, 5.5));
  const RowCounts counts = reader.counts();
  EXPECT_EQ(counts.solved(), 3);
  EXPECT_EQ(counts.redraws, 1 + 4 + 5);
  EXPECT_EQ(counts.redrawn, 3);
  EXPECT_TRUE(reader.partial());
}

TEST_F(ResultFileTest, ABoundIsTheLargestOfAllBatchesWhereItApplies) {
  ResultFile file = ResultFile::create(path_, small_header());
  write_rows(file, 0, 1, 10);
  write_rows(file, 1, 1, 1);
  EXPECT_DOUBLE_EQ(file.statistic("estimate_db").front(), 20);
  EXPECT_THAT(file.statistic("estimate_db").back(), IsNan());
  write_rows(file, 2, 1, INFINITY);
  write_rows(file, 3, 1, 100);
  EXPECT_THAT(file.statistic("envelope_db"), Each(IsNan()));
}

TEST_F(ResultFileTest, StatisticsLapseWhenAnotherRowIsDone) {
  ResultFile file = ResultFile::create(path_, small_header());
  EXPECT_THAT(file.statistic("mean_db"), Each(IsNan()));
  EXPECT_FALSE(file.has_statistic("sobol_first"));
  EXPECT_FALSE(file.statistics_current());
  file.write_statistic("mean_db", std::vector<double>(kColumns, -3));
  file.mark_statistics_current();
  EXPECT_THAT(file.statistic("mean_db"), Each(-3));
  EXPECT_TRUE(file.statistics_current());
  write_rows(file, 0, 1);
  EXPECT_FALSE(file.statistics_current());
}

TEST_F(ResultFileTest, ThereIsOneWriterAtATime) {
  const auto busy = ThrowsMessage<UsageError>(HasSubstr("another run is writing"));
  {
    const ResultFile file = ResultFile::create(path_, small_header());
    EXPECT_THAT([&] { ResultFile::open(path_, Access::write); }, busy);
    EXPECT_THAT([&] { ResultFile::create(path_, small_header(), Existing::replace); }, busy);
  }
  EXPECT_THAT([&] { ResultFile::create(path_, small_header()); },
              ThrowsMessage<UsageError>(HasSubstr("--force")));
  const ResultFile draft = ResultFile::draft(path_, small_header(), Existing::replace);
  EXPECT_THAT([&] { ResultFile::open(path_, Access::write); }, busy);
}

TEST_F(ResultFileTest, ADraftThatIsNotPublishedLeavesTheOldFile) {
  std::ofstream(path_) << "old";
  ResultFile::draft(path_, small_header(), Existing::replace);
  EXPECT_EQ(fs::file_size(path_), 3);
  EXPECT_EQ(files(), 1);
}

TEST_F(ResultFileTest, KeepingTheFirstRowsKeepsTheirInputsBoundsAndError) {
  ResultHeader header = small_header();
  header.explicit_inputs = true;
  header.processes = {"bundle"};
  ResultFile file = ResultFile::create(path_, header);
  write_rows(file, 0, 3, 10);
  file.set_measured_error({2, 0.25, 0.5});
  file.keep_first(3);
  EXPECT_EQ(files(), 1);
  const ResultFile kept = ResultFile::open(path_);
  EXPECT_EQ(kept.header().realisations, (Range{100, 3}));
  EXPECT_FALSE(kept.partial());
  EXPECT_EQ(kept.responses({2, 1}, {7, 1}).front(), std::complex<float>(2, 7));
  EXPECT_THAT(kept.explicit_batch(2).unit, ElementsAre(0.25));
  EXPECT_THAT(kept.explicit_batch(2).stream, ElementsAre(72));
  EXPECT_DOUBLE_EQ(kept.statistic("envelope_db").front(), 20);
  EXPECT_EQ(kept.measured_error().value_or(MeasuredError{}).p99_db, 0.25);
}

TEST_F(ResultFileTest, AFileLargerThanTheDiskIsRefusedAndLeavesNothing) {
  ResultHeader header = small_header();
  header.realisations.count = 1ULL << 62;
  EXPECT_THAT([&] { ResultFile::create(path_, header); },
              ThrowsMessage<UsageError>(HasSubstr("free")));
  EXPECT_EQ(files(), 0);
}

TEST(Shards, AreConsecutiveAndDifferByOneAtMost) {
  EXPECT_EQ(shard_range({1, 3}, 11), (Range{0, 4}));
  EXPECT_EQ(shard_range({2, 3}, 11), (Range{4, 4}));
  EXPECT_EQ(shard_range({3, 3}, 11), (Range{8, 3}));
}

}  // namespace
}  // namespace xtalk
