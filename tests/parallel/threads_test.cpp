#include "parallel/threads.hpp"

#include <barrier>
#include <csignal>

#include "parallel/cores.hpp"
#include "parallel/record.hpp"
#include "parallel/write_queue.hpp"
#include "support.hpp"

namespace jumpctl::core {
namespace {

TEST(ThreadTeam, RunsAllMembersAtOnceAndThrowsTheFirstOnesFailure) {
  ThreadTeam team;
  for (const std::size_t members : {5U, 2U, 7U}) {
    std::barrier meeting(static_cast<std::ptrdiff_t>(members));
    std::vector<int> visits(members);
    const auto task = [&](std::size_t member) {
      meeting.arrive_and_wait();
      ++visits[member];
      if (member > 0) refuse("member", "{}", member);
    };
    EXPECT_TRUE(refuses([&] { team.run(members, task); }, {"member: 1"}));
    EXPECT_EQ(visits, std::vector<int>(members, 1));
  }
}

TEST(ThreadTeam, LeavesSignalsToTheThreadThatStartedIt) {
  std::vector<int> is_blocked(3);
  ThreadTeam().run(3, [&](std::size_t member) {
    sigset_t blocked;
    ::pthread_sigmask(SIG_BLOCK, nullptr, &blocked);
    is_blocked[member] = ::sigismember(&blocked, SIGINT);
  });
  EXPECT_EQ(is_blocked, (std::vector<int>{0, 1, 1}));
}

TEST(UsableCores, AreSharedAmongTheRanksThatMayRunOnThem) {
  // The limits of the machine that runs this test still apply.
  const std::vector<int> all(6, 1);
  const std::size_t limit = usable_cores(all, all, 1);
  EXPECT_EQ(usable_cores({1, 1, 0, 0, 0, 0}, all, 1), std::min<std::size_t>(2, limit));
  EXPECT_EQ(usable_cores(all, std::vector<int>(6, 3), 1), std::min<std::size_t>(2, limit));
  EXPECT_EQ(usable_cores(all, std::vector<int>(6, 64), 64), 1);
}

TEST(WriteQueue, KeepsTheOrderAndDropsWhatFollowsAFailure) {
  Recorder recorder;
  WriteQueue queue(recorder);
  std::vector<int> written;
  const auto write_all = [&] {
    for (int i = 0; i < 6; ++i) {
      queue.post(1, [&, i] {
        if (i == 3) refuse("disk", "full");
        written.push_back(i);
      });
    }
    queue.wait();
  };
  EXPECT_TRUE(refuses(write_all, {"disk: full"}));
  EXPECT_EQ(written, (std::vector<int>{0, 1, 2}));
}

}  // namespace
}  // namespace jumpctl::core
