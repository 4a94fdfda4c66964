// Whatever is printed reads back as itself, and whatever else is read or refused, and nothing
// worse.
#include <rapidcheck.h>

#include "io/encoding.hpp"
#include "io/sbml/term.hpp"
#include "io/state_table.hpp"
#include "model/expression_parser.hpp"
#include "support.hpp"

namespace jumpctl::core {
namespace {

Term random_term(int depth) {
  const auto op = static_cast<Op>(*rc::gen::resize(
      100, rc::gen::inRange(static_cast<int>(Op::Negate), static_cast<int>(Op::If) + 1)));
  if (depth == 0 || op == Op::Series || *rc::gen::resize(100, rc::gen::inRange(0, 5)) == 0) {
    return *rc::gen::arbitrary<bool>() ? Term(*rc::gen::element<std::string>("X", "k"))
                                       : Term(*rc::gen::element(-2.5, -1.0, 0.0, 1e-7, 0.1, 3.0));
  }
  std::vector<Term> args;
  while (args.size() < arity(op)) args.push_back(random_term(depth - 1));
  return {op, args};
}

std::string random_text(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word :
       *rc::gen::container<std::vector<std::string>>(rc::gen::elementOf(words)))
    text += word;
  return text;
}

TEST(Parsers, APrintedTermHasTheSameValue) {
  EXPECT_TRUE(rc::check([] {
    const Term term = random_term(4);
    const std::vector<double> counts{6};
    const std::vector<double> parameters{0.5};
    const double read =
        parse_expression(term.text(), {{"X"}, {"k"}}, "here").evaluate({counts, parameters});
    const double direct =
        term.evaluate([](const std::string& name) { return name == "X" ? 6 : 0.5; });
    RC_LOG(term.text());
    RC_ASSERT(read == direct || (std::isnan(read) && std::isnan(direct)));
  }));
}

TEST(Parsers, AnEquationsJumpIsItsProductsLessItsReactants) {
  EXPECT_TRUE(rc::check([] {
    const Vocabulary vocabulary{{"A", "β", "e"}};
    std::vector<std::int64_t> expected(3);
    const auto side = [&](int sign) {
      std::string text;
      for (int terms = *rc::gen::inRange(0, 5); terms > 0; --terms) {
        const auto species = *rc::gen::inRange<std::size_t>(0, 3);
        const auto number = *rc::gen::inRange<std::int64_t>(1, 13);
        expected[species] += sign * number;
        text += fmt::format("{}{}{}{}", text.empty() ? "" : " + ", number,
                            *rc::gen::element<std::string>("", " ", "*", ".0 "),
                            vocabulary.species[species]);
      }
      return text.empty() ? *rc::gen::element<std::string>("", "0", "∅") : text;
    };
    const std::string reactants = side(-1);
    const std::string arrow = *rc::gen::element<std::string>("->", " → ", " --> ");
    const Equation equation = parse_equation(reactants + arrow + side(1), vocabulary, "here");
    std::vector<std::int64_t> jump(3);
    for (const auto& [species, change] : equation.jump) jump[species] = change;
    RC_ASSERT(jump == expected);
  }));
}

TEST(Parsers, ATableGivesItsCountsInAnyLayout) {
  const Problem problem =
      problem_from("species = { prey = 1, 'Räuber' = 1 }\nhorizon = { end = 1, stages = 9 }");
  EXPECT_TRUE(rc::check([&] {
    const auto stage = *rc::gen::inRange<std::size_t>(0, 9);
    const auto count = *rc::gen::inRange(0, 100000);
    const std::string text = fmt::format(
        "{3}note{0}{4}{0} Stage {0}\"prey\"{1}{1}x{0}7{0}{2}{0}{5}{6}{1}",
        *rc::gen::element(',', ';', '\t'), *rc::gen::element<std::string>("\n", "\r\n", "\r"),
        stage,
        *rc::gen::element<std::string>("", "\uFEFF", "Counts, by \"stage; prey\n\n", "sep=;\n"),
        *rc::gen::element<std::string>("Räuber", "RÄUBER", "Ra\u0308uber"), count,
        *rc::gen::element<std::string>("", ".0", "e0", " "));
    const StateTable table = parse_state_table(problem, decode_text(text, "t.csv").text, "t.csv");
    RC_ASSERT(table.queries.size() == 1U && table.queries[0].stage == stage);
    RC_ASSERT(table.queries[0].state == std::vector<double>({static_cast<double>(count), 7}));
  }));
}

TEST(Parsers, ADamagedProblemIsReadOrRefusedWithItsFile) {
  const std::string sound =
      "[species]\nX = 3\n[parameters]\nk = 2\n[[reactions]]\nequation = 'X -> 0'\nrate = 'k'\n"
      "[[events]]\nwhen = 't >= 1'\nset.X = 'k'\n[horizon]\nend = 2\nstages = 2\n";
  EXPECT_TRUE(rc::check([&] {
    std::string text = sound;
    const std::size_t at = *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, text.size()));
    text.insert(at, *rc::gen::scale(0.05, rc::gen::exec([] {
                                      return random_text({"\"", "'", "[", "]", "=", ".", "é", "t",
                                                          "-", "1", "\n", "#", "\\", "X"});
                                    })));
    try {
      problem_from(text);
    } catch (const InputError& error) {
      RC_ASSERT(std::string(error.what()).starts_with("p.toml"));
    }
  }));
}

}  // namespace
}  // namespace jumpctl::core
