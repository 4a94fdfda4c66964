// Expected costs and winners come from the backward Kolmogorov equation or the limit ODE, solved
// independently of jumpctl.
#include "solve/open_loop/flow.hpp"
#include "support.hpp"

namespace jumpctl::core {
namespace {

struct Place {
  Sequence controls;
  double cost;
};

TEST(OpenLoop, TheOdeRankingsAreRight) {
  const std::map<std::string, std::vector<Place>> cases{
      {"birth-death-a1", {{{1, 1, 0}, 0.298057}, {{1, 1, 1}, 0.469654}}},
      {"birth-death-a2", {{{1, 0, 1}, 0.267507}, {{1, 1, 0}, 0.308240}}},
      {"predator-prey",
       {{{0, 2, 1, 2, 2}, 9.098193}, {{0, 2, 0, 2, 2}, 9.386764}, {{0, 2, 0, 0, 2}, 9.755736}}}};
  for (const auto& [name, places] : cases) {
    const Ranking ranking = rank_by_ode(SerialRun(example(name)).run, {});
    EXPECT_TRUE(ranking.exhaustive);
    for (std::size_t i = 0; i < places.size(); ++i) {
      EXPECT_EQ(ranking.entries[i].controls, places[i].controls) << name;
      EXPECT_NEAR(ranking.entries[i].cost.mean, places[i].cost, 1e-6) << name;
    }
  }
}

TEST(OpenLoop, TheBirthDeathWinnersAreRightAtEachSize) {
  const std::map<std::pair<std::string, std::string>, std::array<Place, 2>> cases{
      {{"birth-death-a1", "N=40"}, {{{{1, 1, 0}, 0.643020}, {{1, 1, 1}, 0.678671}}}},
      {{"birth-death-a1", "N=100"}, {{{{1, 1, 0}, 0.467598}, {{1, 1, 1}, 0.554485}}}},
      {{"birth-death-a1", "N=500"}, {{{{1, 1, 0}, 0.336710}, {{1, 1, 1}, 0.485201}}}},
      {{"birth-death-a2", "N=40"}, {{{{1, 1, 0}, 0.630882}, {{1, 0, 1}, 0.663721}}}},
      {{"birth-death-a2", "N=100"}, {{{{1, 1, 0}, 0.463101}, {{1, 0, 1}, 0.471839}}}},
      {{"birth-death-a2", "N=500"}, {{{{1, 0, 1}, 0.320637}, {{1, 1, 0}, 0.341259}}}}};
  for (const auto& [subject, places] : cases) {
    const Ranking ranking = rank_by_simulation(
        SerialRun(example(subject.first, {subject.second})).run, {.places = 2}, {});
    for (std::size_t i = 0; i < 2; ++i) {
      EXPECT_EQ(ranking.entries[i].controls, places.at(i).controls)
          << subject.first << subject.second;
      EXPECT_EQ(ranking.entries[i].cost.count, 20'000);
      EXPECT_TRUE(has_mean(ranking.entries[i].cost, places.at(i).cost))
          << subject.first << subject.second;
    }
    EXPECT_LT(ranking.entries.back().cost.count, 2000) << "a clear loser stayed in the race";
  }
}

TEST(OpenLoop, WithoutARaceEverySequenceGetsAllTrajectories) {
  const SerialRun serial(
      example("birth-death-a1", {"open_loop.race=false", "open_loop.trajectories=700"}));
  const Ranking ranking = rank_by_simulation(serial.run, {}, {});
  ASSERT_EQ(ranking.entries.size(), 8);
  for (const RankedSequence& entry : ranking.entries) EXPECT_EQ(entry.cost.count, 700);
}

TEST(OpenLoop, ARaceOfCostlyPathsEndsOnceTheLeaderIsPrecise) {
  const auto leader = [](const std::vector<std::string>& settings) {
    const SerialRun serial(example("birth-death-a1", settings));
    RankingEffort effort = RankingEffort::light(serial.run);
    effort.affordable = 256;
    effort.trajectories = 2048;
    return rank_by_simulation(serial.run, effort, {}).best().cost;
  };
  // A large constant in the cost makes the same noise a small share of it.
  const std::string constant = "cost.terminal=1000";
  EXPECT_EQ(leader({constant}).count, 256);
  EXPECT_EQ(leader({}).count, 2048);
  EXPECT_EQ(leader({constant, "open_loop.trajectories=700"}).count, 700);
}

TEST(OpenLoop, SharingPrefixesChangesNoCost) {
  const SerialRun serial(example("predator-prey", {"N=10"}));
  const SampledFlow flow(serial.run, Purpose::Ranking, 0);
  const std::vector<Sequence> sequences{{0, 0, 0, 0, 0}, {0, 0, 0, 0, 1}, {0, 0, 0, 0, 1},
                                        {0, 0, 2, 0, 0}, {0, 0, 2, 1, 0}, {0, 1, 0, 0, 0},
                                        {2, 1, 0, 0, 0}, {0, 1, 0, 0, 2}};
  const std::vector<Moments> together = cost_sequences(*serial.comm, flow, sequences, 100, 32);
  for (std::size_t i = 0; i < sequences.size(); ++i) {
    // The blocks of a lone sequence are added in another order.
    EXPECT_NEAR(together[i].mean,
                cost_sequences(*serial.comm, flow, {sequences[i]}, 100, 32)[0].mean, 1e-12)
        << i;
  }
}

TEST(OpenLoop, EqualSequencesRankInLexicographicOrder) {
  const SerialRun serial(example("birth-death-a1", {"N=10", "controls.shrink.set={}"}));
  EXPECT_EQ(rank_by_ode(serial.run, {}).best().controls, (Sequence{0, 0, 0}));
  EXPECT_EQ(rank_by_simulation(serial.run, {}, {}).best().controls, (Sequence{0, 0, 0}));
}

TEST(Search, FindsTheEnumeratedWinners) {
  const std::vector<std::tuple<std::string, std::string, Sequence, Sequence>> cases{
      {"birth-death-a1", "N=100", {1, 1, 0}, {1, 1, 0}},
      {"birth-death-a2", "N=40", {1, 0, 1}, {1, 1, 0}},
      {"birth-death-a2", "N=500", {1, 0, 1}, {1, 0, 1}},
      {"predator-prey", "N=100", {0, 2, 1, 2, 2}, {0, 2, 1, 2, 2}}};
  for (const auto& [name, size, ode_winner, winner] : cases) {
    const SerialRun serial(
        example(name, {size, "open_loop.max_sequences=0", "open_loop.trajectories=4000"}));
    const Ranking ode = rank_by_ode(serial.run, {});
    EXPECT_FALSE(ode.exhaustive);
    EXPECT_EQ(ode.best().controls, ode_winner) << name;
    EXPECT_EQ(rank_by_simulation(serial.run, {.places = 1}, {}).best().controls, winner)
        << name << size;
  }
}

TEST(Search, EqualsEnumerationOnALongerHorizon) {
  const std::vector<std::string> longer{"horizon.end=7", "horizon.stages=7"};
  const Ranking all = rank_by_ode(SerialRun(example("predator-prey", longer)).run, {});
  const Ranking searched = rank_by_ode(
      SerialRun(example("predator-prey", {longer[0], longer[1], "open_loop.max_sequences=0"})).run,
      {});
  EXPECT_TRUE(all.exhaustive && !searched.exhaustive);
  EXPECT_EQ(searched.best().controls, all.best().controls);
}

TEST(Search, LeavesAControlAloneThatWouldExplodeThePopulation) {
  const SerialRun serial(
      example("birth-death-a1", {"horizon.end=120", "horizon.stages=120", "open_loop.beam=16"}));
  // Growing once and shrinking twice comes back to the start, and keeps within 0.4 of the target.
  EXPECT_LT(rank_by_ode(serial.run, {}).best().cost.mean, 0.2 * 120);
}

}  // namespace
}  // namespace jumpctl::core
