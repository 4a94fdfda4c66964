// What is stored must come back bit for bit, and what cannot be read must still be there.
#include <fstream>

#include "io/checkpoint/checkpoint_file.hpp"
#include "io/files.hpp"
#include "solve/snapshots.hpp"
#include "support.hpp"

namespace jumpctl::core {
namespace {

class CheckpointTest : public testing::Test {
 protected:
  [[nodiscard]] CheckpointFile open(const std::string& options = "--seed 1",
                                    bool force = false) const {
    return {paths_.output, {problem_, Method::Hybrid, options, force}};
  }

  /// Keeps two snapshots with the same array, and returns the file's bytes.
  std::string keep_two_steps() {
    CheckpointFile checkpoint = open();
    for (const char* step : {"first", "second"}) {
      EXPECT_FALSE(checkpoint.begin_step(step));
      checkpoint.end_step({"list", 1, {{"values", values_}}});
    }
    return read_bytes(paths_.snapshots);
  }

  void replace_file(const std::string& bytes) const {
    std::ofstream(paths_.snapshots, std::ios::binary) << bytes;
  }

  [[nodiscard]] std::string take_kept_file() const {
    const std::filesystem::path kept = paths_.snapshots.string() + "-kept-1";
    std::string bytes = read_bytes(kept);
    std::filesystem::remove(kept);
    return bytes;
  }

  Scratch scratch_;
  CheckpointPaths paths_{scratch_ / "r.h5"};
  Problem problem_ = problem_from("[species]\nX = 1\n[horizon]\nend = 1\nstages = 1");
  Numbers values_ = Numbers(1000, 0.1);
};

TEST_F(CheckpointTest, GivesBackSnapshotsAndStoresASharedArrayOnce) {
  EXPECT_LT(keep_two_steps().size(), 2 * values_.size() * sizeof(double));
  CheckpointFile checkpoint = open();
  EXPECT_TRUE(checkpoint.resumes() && checkpoint.notices().empty());
  EXPECT_EQ(checkpoint.begin_step("second").value().arrays.at("values"), values_);
}

TEST_F(CheckpointTest, ReportsAndKeepsAFileThatIsDamagedAnywhere) {
  values_.resize(3);
  const std::string sound = keep_two_steps();
  for (std::size_t position = 0; position < sound.size(); position += 7) {
    std::string damaged = sound;
    damaged[position] ^= 4;
    replace_file(damaged);
    const CheckpointFile checkpoint = open();
    ASSERT_FALSE(checkpoint.steps().contains("second") || checkpoint.notices().empty()) << position;
    ASSERT_EQ(take_kept_file(), damaged);
  }
}

TEST_F(CheckpointTest, LosesOnlyTheLastStepWhenACrashCutsItShort) {
  const std::string whole = keep_two_steps();
  replace_file(whole.substr(0, whole.size() - 1));
  {
    CheckpointFile checkpoint = open();
    EXPECT_TRUE(checkpoint.steps().contains("first"));
    EXPECT_FALSE(checkpoint.begin_step("second"));
    checkpoint.end_step({"list", 1, {{"values", values_}}});
  }
  EXPECT_EQ(read_bytes(paths_.snapshots), whole);
}

TEST_F(CheckpointTest, KeepsAnotherRunsFileUnlessForced) {
  const std::string bytes = keep_two_steps();
  EXPECT_FALSE(open("--seed 2").resumes());
  EXPECT_EQ(take_kept_file(), bytes);
  replace_file(bytes);
  EXPECT_TRUE(open("--seed 2", /*force=*/true).notices().empty());
}

TEST_F(CheckpointTest, RefusesALaterFormatAndLeavesItAsItIs) {
  const std::string_view header = R"({"format": "jumpctl-checkpoint", "format_version": 99})";
  RecordFile(paths_.snapshots).append(1, std::as_bytes(std::span(header)));
  const std::string bytes = read_bytes(paths_.snapshots);
  EXPECT_TRUE(refuses([&] { (void)open(); }, {"r.h5.checkpoint", "format 99"}));
  EXPECT_EQ(read_bytes(paths_.snapshots), bytes);
  EXPECT_FALSE(open("--seed 1", /*force=*/true).resumes());
  EXPECT_EQ(take_kept_file(), bytes);
}

TEST_F(CheckpointTest, RefusesASnapshotOfALaterVersionOrAnotherType) {
  Snapshot snapshot = to_snapshot(Box{{0}, {5}});
  double number = 0;
  EXPECT_TRUE(refuses([&] { restore(snapshot, problem_, number); }, {"'type'"}));
  ++snapshot.version;
  Box box;
  EXPECT_TRUE(refuses([&] { restore(snapshot, problem_, box); }, {"'version'", "is kept"}));
}

TEST_F(CheckpointTest, ServesAJobOnlyAtItsOwnPlace) {
  const auto kept_in = [&](const std::string& step, std::size_t units) {
    CheckpointFile checkpoint = open();
    (void)checkpoint.begin_step(step);
    return checkpoint.begin_job(units).done;
  };
  {
    CheckpointFile checkpoint = open();
    (void)checkpoint.begin_step("first");
    (void)checkpoint.begin_job(10);
    checkpoint.reached({4, {1, 2}}, /*saves=*/true);
  }
  EXPECT_EQ(kept_in("second", 10), 0);
  EXPECT_EQ(kept_in("first", 11), 0);
  EXPECT_EQ(kept_in("first", 10), 4);
}

}  // namespace
}  // namespace jumpctl::core
