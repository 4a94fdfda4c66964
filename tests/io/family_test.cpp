#include "io/files.hpp"
#include "io/problem/problem_writer.hpp"
#include "support.hpp"

namespace jumpctl::core {
namespace {

using Words = std::vector<std::string>;
using Numbers = std::vector<double>;

/// The line numbers that messages must name are those of this text.
const std::string kAges = R"toml(N = 10
observe = ["force[age]"]
[indices]
age = ["0-4", "<65", "65+ (frail)"]
tank = 4
[species]
"S[age]" = { count = [1, 2, 3], max = 50 }
"X[tank]" = 5
"X[2]" = 7
[parameters]
"contact[age][age]" = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
dose = 0.5
k = 2
[inputs]
dose = { min = 0, max = 2, levels = 11 }
"valve[tank]" = [1, 0]
[formulas]
"force[a in age]" = "sum(b in age, contact[a][b] * S[b])"
"others[age]" = "sum(b in age if b != age, [S[b]])"
[[reactions]]
for = "a in age if a != age[65+ (frail)]"
equation = "S[a] -> S[a + 1]"
rate = "k * dose"
[[reactions]]
for = "i in tank, j in tank if j == i + 1"
equation = "X[i] + S[<65] -> X[j]"
propensity = "valve[i] * (i + 1e-1) * X[i + 1]"
[[events]]
for = "i in tank if i > 1"
name = "spill"
when = "X[i] > 20"
set = { "X[i]" = "i", "S[a in age]" = "S[a] + i" }
[[controls]]
name = "apart"
set = { "contact[0-4][0-4]" = 9, "contact[age][age]" = 0 }
[constraints]
budget = "sum(i in tank, valve[i]) <= 1"
dry = { for = "i in tank", condition = "valve[i] <= X[i]" }
[exact]
box = { "X[tank]" = [0, 3], "X[1]" = [0, 4] }
[neural]
width = 32
)toml";

std::string ages_with(const std::string& from, const std::string& to) {
  return std::string(kAges).replace(kAges.find(from), from.size(), to);
}

double at_start(const Problem& problem, const Expression& expression) {
  return expression.evaluate(problem.scope(std::nullopt, problem.start(), 0));
}

void expect_the_ages_model(const Problem& problem) {
  EXPECT_EQ(problem.species_names(),
            (Words{"S[0-4]", "S[<65]", "S[65+ (frail)]", "X[0]", "X[1]", "X[2]", "X[3]"}));
  EXPECT_EQ(problem.start(), (Numbers{1, 2, 3, 5, 5, 7, 5}));
  EXPECT_EQ(problem.species[2].max, 50);
  EXPECT_EQ(problem.parameter_names[1], "contact[0-4][<65]");
  EXPECT_EQ(problem.parameters, (Numbers{1, 2, 3, 4, 5, 6, 7, 8, 9, 2, 0.5, 1, 1, 1, 1}));
  EXPECT_EQ(problem.input_names(), (Words{"dose", "valve[0]", "valve[1]", "valve[2]", "valve[3]"}));
  EXPECT_EQ(problem.inputs[0].levels, (Numbers{0, 0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.4, 1.6, 1.8, 2}));
  EXPECT_EQ(problem.decisions.size(), 11 * 16);
  EXPECT_EQ(problem.observed.at(1).name, "force[<65]");
  EXPECT_EQ(at_start(problem, problem.observed[1].value), 4 * 1 + 5 * 2 + 6 * 3);
  EXPECT_EQ(at_start(problem, problem.formulas.at(4).value), 0.1 + 0.3);
  ASSERT_EQ(problem.reactions.size(), 2 + 3);
  EXPECT_EQ(problem.reactions[1].equation.jump, (std::vector<Molecules>{{1, -1}, {2, 1}}));
  EXPECT_EQ(problem.reactions[3].equation.text, "X[1] + S[<65] -> X[2]");
  EXPECT_EQ(at_start(problem, problem.reactions[3].law), (1 + 0.1) * 7);
  EXPECT_EQ(problem.events.at(1).name, "spill[3]");
  EXPECT_EQ(problem.target_of(problem.events[1].assignments.at(0)), "X[3]");
  EXPECT_EQ(at_start(problem, problem.events[1].assignments.at(2).value), 2 + 3);
  EXPECT_EQ(problem.controls[0].parameters,
            (Numbers{9, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0.5, 1, 1, 1, 1}));
  EXPECT_EQ(problem.constraints.at(4).name, "dry[3]");
  EXPECT_EQ(problem.settings.exact.box.at(3).high, 3);
  EXPECT_EQ(problem.settings.exact.box.at(4).high, 4);
  EXPECT_EQ(problem.settings.neural.width, 32);
}

TEST(Families, AreWrittenOutMemberByMember) { expect_the_ages_model(problem_from(kAges)); }

TEST(Families, ReadBackFromTheStoredText) {
  const std::string stored = format_problem(problem_from(kAges));
  expect_the_ages_model(problem_from(stored));
  EXPECT_EQ(format_problem(problem_from(stored)), stored);
}

TEST(Families, OfTheLargeBenchmarksReadBackWithTheSameCost) {
  const std::map<std::string, double> running_costs{
      {"districts", 8}, {"grouped-predator-prey", 0.7}, {"lineages", 0.2}, {"tanks", 0}};
  for (const auto& [name, cost] : running_costs) {
    const std::string stored = format_problem(problem_from(
        read_bytes(JUMPCTL_EXAMPLES "/../benchmarks/problems/large/" + name + ".toml")));
    const Problem copy = problem_from(stored);
    EXPECT_EQ(format_problem(copy), stored);
    EXPECT_DOUBLE_EQ(at_start(copy, copy.costs.running), cost) << name;
  }
}

TEST(Families, TakeOverridesForOneMemberOrForAll) {
  const Problem problem = problem_from(
      kAges, {"species.S[<65]=9", "species.S.max=[20, 30, 40]", "species.X[tank]=1",
              "indices.tank=5", "parameters.contact=3", "parameters.contact[0-4][age]=[4, 5, 6]",
              "inputs.valve[4]=[0, 2]", "inputs.k=[2, 3]", "reactions.0.rate=k",
              "inputs.dose={ min = -0.3, max = 0.1, levels = 5 }"});
  EXPECT_EQ(problem.start(), (Numbers{1, 9, 3, 1, 1, 7, 1, 1}));
  EXPECT_EQ(problem.species[1].max, 30);
  EXPECT_EQ(Numbers(problem.parameters.begin(), problem.parameters.begin() + 4),
            (Numbers{4, 5, 6, 3}));
  std::map<std::string, Numbers> levels;
  for (const Input& input : problem.inputs) levels[input.name] = input.levels;
  EXPECT_EQ(levels["valve[4]"], (Numbers{0, 2}));
  EXPECT_EQ(levels["k"], (Numbers{2, 3}));
  EXPECT_EQ(levels["dose"], (Numbers{-0.3, -0.2, -0.1, 0, 0.1}));
  for (const char* setting : {"species.S[teen]=1", "species.S[3]=1", "species.Y[0]=1",
                              "indices.tnak=3", "inputs.dos=[0, 1]"})
    EXPECT_TRUE(refuses([&] { problem_from(kAges, {setting}); }, {"--set"})) << setting;
}

TEST(Families, NameTheLineAndCauseOfEachMistake) {
  struct Case {
    std::string from, to;
    Words message;
  };
  const std::vector<Case> cases{
      {"\"<65\",", "\"5,64\",", {"p.toml:4", "cannot contain ','"}},
      {"\"<65\",", "\"0-4\",", {"p.toml:4", "repeats"}},
      {"[1, 2, 3], max", "[1, 2], max", {"p.toml:7", "has 2 entries", "3 labels"}},
      {"\"X[tank]\" = 5", "X[tank] = 5", {"p.toml:8", "in quotes"}},
      {"\"X[tank]\" = 5", "\"X[tnak]\" = 5", {"p.toml:8", "'tank'"}},
      {"tank = 4", "tank = 3000", {"p.toml:8", "3000 members", "2000 species"}},
      {"[4, 5, 6]", "4", {"p.toml:11", "must be a list"}},
      {"k = 2", "S = 2", {"p.toml:13", "a species family"}},
      {"[1, 0]", "[1, 1]", {"p.toml:16", "repeats the level 1"}},
      {"[1, 0]", "[1, inf]", {"p.toml:16", "finite"}},
      {"contact[a][b] *", "contact[a] *", {"p.toml:18", "'contact[0-4][0-4]'"}},
      {"contact[a][b] *", "a *", {"p.toml:18", "not a number"}},
      {"sum(b in age, c", "sum(a in age, c", {"p.toml:18", "in use"}},
      {"sum(b in age, c", "sum(k in age, c", {"p.toml:18", "name of a parameter"}},
      {"b != age,", "b != 1,", {"p.toml:19", "not a number"}},
      {" if a != age[65+ (frail)]", "", {"p.toml:22", "not a label of 'age'"}},
      {"j == i + 1", "X[j] > 0", {"p.toml:25", "not a variable"}},
      {"j == i + 1", "j == i", {"p.toml:27", "no 'X[4]'"}},
      {"S[<65] ->", "S[<66] ->", {"p.toml:26", "'S[<65]'"}},
      {"\"X[i]\" = \"i\"", "dose = 1", {"p.toml:32", "is an input"}},
      {"\"X[i]\" = \"i\"", "\"S[0-4]\" = 1", {"p.toml:32", "twice"}},
      {"\"contact[0-4][0-4]\"", "\"valve[0]\"", {"p.toml:35", "is an input"}},
      {"width = 32", "width = 8", {"p.toml:42", "16 to 512"}},
  };
  for (const Case& mistake : cases) {
    EXPECT_TRUE(
        refuses([&] { problem_from(ages_with(mistake.from, mistake.to)); }, mistake.message))
        << mistake.to;
  }
}

TEST(Families, AreCountedBeforeTheyAreWrittenOut) {
  const std::map<std::string, std::string> cases{
      {"for = 'i in n, j in n'\nrate = 1", "10000 reactions"},
      {"for = 'i in n, j in n if i != j'\nrate = 1", "10000 reactions"},
      {"for = 'i in n, j in n, k in n if i == j + k + 5000'\nrate = 1", "8e+09 combinations"},
      {"rate = 'sum(i in n, sum(j in n, sum(k in n, X[k])))'", "1.6e+10 operations"},
      {"rate = 'sum(i in n, j in n, k in n if i < 0, 1)'", "8e+09 combinations"},
      {"for = 'i in n'\nrate = 'sum(j in n, X[i] * X[j])'", "repeated 2000 times"}};
  for (const auto& [lines, cause] : cases) {
    const std::string text =
        "[indices]\nn = 2000\n[species]\n'X[n]' = 1\n[[reactions]]\nequation = '0 -> X[0]'\n" +
        lines;
    EXPECT_TRUE(refuses([&] { problem_from(text); }, {cause})) << lines;
  }
}

TEST(Families, LeaveTheirWordsFreeAsNames) {
  const Problem problem = problem_from(R"(
[species]
sum = 2
[parameters]
in = 3
for = 4
if = 5
[formulas]
file = "sum * in + if(not[sum], 0, for) * if"
)");
  EXPECT_EQ(at_start(problem, problem.formulas[0].value), 26);
  for (const char* table : {"[indices]", "[inputs]", "[constraints]", "[neural]"})
    EXPECT_EQ(format_problem(problem).find(table), std::string::npos);
}

TEST(Inputs, MayGiveANegativeRateOnlyWhereAConstraintForbidsIt) {
  const std::string text = R"(
[species]
X = 1
[inputs]
u = [0, 2]
[[reactions]]
equation = "X -> 0"
rate = "1 - u"
)";
  EXPECT_TRUE(refuses([&] { problem_from(text); }, {"p.toml:8", "under u=2"}));
  EXPECT_EQ(problem_from(text, {"constraints.stock=u <= X"}).decisions.size(), 2);
}

TEST(ProblemFile, DoesNotCountSubscriptsAsValues) {
  const std::string name(1'000'001, '[');
  EXPECT_EQ(problem_from("name = '" + name + "'\n[species]\nX = 1").name, name);
}

}  // namespace
}  // namespace jumpctl::core
