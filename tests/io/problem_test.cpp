#include "io/problem/problem_writer.hpp"
#include "support.hpp"

namespace jumpctl::core {
namespace {

/// The line numbers that messages must name are those of this text.
const std::string kSound = R"(N = 10
[species]
zebra = 3
ant = { density = 1.26, min = 1, max = 99 }
[parameters]
k = 2
[[reactions]]
equation = "zebra -> ant"
rate = "k"
[[controls]]
name = "idle"
[[controls]]
name = "push"
set = { k = 3 }
[horizon]
end = 2
stages = 4
[cost]
running = "ant"
)";

std::string changed(const std::string& from, const std::string& to) {
  return std::string(kSound).replace(kSound.find(from), from.size(), to);
}

TEST(ProblemFile, KeepsTheOrderOfSpeciesAndRoundsDensities) {
  const Problem problem = problem_from(kSound);
  EXPECT_EQ(problem.species_names(), (std::vector<std::string>{"zebra", "ant"}));
  EXPECT_EQ(problem.start(), (std::vector<double>{3, 13}));
  EXPECT_EQ(problem.horizon.times, (std::vector<double>{0, 0.5, 1, 1.5, 2}));
  EXPECT_EQ(problem.controls[0].parameters[0], 2);
  EXPECT_EQ(problem.controls[1].parameters[0], 3);
}

TEST(ProblemFile, NamesTheLineAndCauseOfEachMistake) {
  struct Case {
    std::string from, to;
    std::vector<std::string> message;
  };
  const std::vector<Case> cases{
      {"zebra = 3", "zebra = ", {"p.toml:3"}},
      {"zebra = 3", "zebra = 2.5", {"p.toml:3", "whole"}},
      {"zebra = 3", "zebra = -1", {"p.toml:3", "-1"}},
      {"zebra = 3", "zebra = { count = 5, max = 4 }", {"p.toml:3", "outside its bounds"}},
      {"zebra = 3", "zebra = { count = 5, density = 4 }", {"p.toml:3"}},
      {"k = 2", "k = nan", {"p.toml:6", "finite"}},
      {"k = 2", "k = 2\nant = 1", {"p.toml:7", "name of a species"}},
      {"zebra -> ant", "zebra -> and", {"p.toml:8", "'ant'"}},
      {"zebra -> ant", "zebra ant", {"p.toml:8", "->"}},
      {"rate = \"k\"", "rate = -1", {"p.toml:9", "negative"}},
      {"rate = \"k\"", "rate = 1\npropensity = 1", {"rate", "propensity"}},
      {"rate = \"k\"", "rat = 1", {"p.toml:9", "'rat'", "'rate'"}},
      {"{ k = 3 }", "{ kk = 3 }", {"p.toml:14", "'k'"}},
      {"\"push\"", "\"idle\"", {"p.toml:13", "'idle'"}},
      {"stages = 4", "stages = 0", {"p.toml:17"}},
      {"stages = 4", "times = [0, 1]", {"p.toml:15"}},
      {"end = 2\nstages = 4", "times = [0, 1, 1]", {"p.toml:16", "later"}},
      {"[cost]", "[costs]", {"p.toml:18", "'cost'"}},
      {"N = 10", "N = 0", {"p.toml:1"}},
      {"N = 10", "format = 2", {"p.toml:1", "newer"}},
  };
  for (const Case& mistake : cases) {
    EXPECT_TRUE(refuses([&] { problem_from(changed(mistake.from, mistake.to)); }, mistake.message))
        << mistake.to;
  }
}

TEST(ProblemFile, OverridesReachEveryTable) {
  const Problem problem =
      problem_from(kSound, {"N=50", "parameters.k=7", "hybrid.near=0", "species.zebra=9",
                            "cost.running=2 * ant", "controls.push.set.k=1"});
  EXPECT_EQ(problem.start(), (std::vector<double>{9, 63}));
  EXPECT_EQ(problem.controls[0].parameters[0], 7);
  EXPECT_EQ(problem.controls[1].parameters[0], 1);
  EXPECT_EQ(problem.settings.hybrid.near, 0);
  EXPECT_EQ(problem.costs.running.text(), "2 * ant");
}

TEST(ProblemFile, ABadOverrideIsBlamedOnTheOption) {
  for (const char* setting :
       {"N", "N=-1", "hybrid.nearr=0", "parameters.kk=1", "reactions.5.rate=1", "N.x=1"}) {
    EXPECT_TRUE(refuses([&] { problem_from(kSound, {setting}); }, {"--set"})) << setting;
  }
}

TEST(ProblemFile, ReadsBackWhatItWrites) {
  const std::vector<Problem> problems{
      example("predator-prey"),
      example("birth-death-a1"),
      example("birth-death-discounted"),
      example("toggle-switch"),
      problem_from(kSound, {"parameters.k=9.9e15", R"(name="a \"b\" \\ é")", "hybrid.width=1e-300",
                            "N=12.345678901234567"}),
      problem_from(kSound, {"parameters.k=1.2345678901234567e19", "species.zebra=1e15"})};
  for (const Problem& problem : problems) {
    const Problem copy = problem_from(format_problem(problem));
    EXPECT_EQ(format_problem(copy), format_problem(problem));
    EXPECT_EQ(copy.name, problem.name);
    EXPECT_EQ(copy.start(), problem.start());
    EXPECT_EQ(copy.parameters, problem.parameters);
    EXPECT_EQ(copy.controls.back().parameters, problem.controls.back().parameters);
    EXPECT_EQ(copy.horizon.times, problem.horizon.times);
  }
}

}  // namespace
}  // namespace jumpctl::core
