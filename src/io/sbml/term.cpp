#include "io/sbml/term.hpp"

#include <fmt/format.h>

#include <array>
#include <map>

namespace jumpctl::core {
namespace {

enum Binding : int { kOr, kAnd, kNot, kComparison, kSum, kProduct, kSign, kPower, kAtom };

struct Notation {
  const char* symbol;
  Binding binding;  ///< A function's is `kAtom`.
};

Notation notation_of(const Term& term) {
  static const std::map<Op, Notation> notations{{Op::Or, {" or ", kOr}},
                                                {Op::And, {" and ", kAnd}},
                                                {Op::Not, {"not ", kNot}},
                                                {Op::Less, {" < ", kComparison}},
                                                {Op::LessEqual, {" <= ", kComparison}},
                                                {Op::Equal, {" == ", kComparison}},
                                                {Op::NotEqual, {" != ", kComparison}},
                                                {Op::Add, {" + ", kSum}},
                                                {Op::Subtract, {" - ", kSum}},
                                                {Op::Multiply, {"*", kProduct}},
                                                {Op::Divide, {"/", kProduct}},
                                                {Op::Negate, {"-", kSign}},
                                                {Op::Power, {"^", kPower}},
                                                {Op::Abs, {"abs", kAtom}},
                                                {Op::Exp, {"exp", kAtom}},
                                                {Op::Log, {"log", kAtom}},
                                                {Op::Sqrt, {"sqrt", kAtom}},
                                                {Op::Floor, {"floor", kAtom}},
                                                {Op::Ceil, {"ceil", kAtom}},
                                                {Op::Sin, {"sin", kAtom}},
                                                {Op::Cos, {"cos", kAtom}},
                                                {Op::Atan, {"atan", kAtom}},
                                                {Op::Factorial, {"factorial", kAtom}},
                                                {Op::Root, {"root", kAtom}},
                                                {Op::LogBase, {"log", kAtom}},
                                                {Op::Min, {"min", kAtom}},
                                                {Op::Max, {"max", kAtom}},
                                                {Op::If, {"if", kAtom}}};
  return term.args().empty() ? Notation{"", std::signbit(term.value()) ? kSign : kAtom}
                             : notations.at(term.op());
}

std::string leaf_text(const Term& leaf) {
  if (leaf.op() != Op::Constant) return leaf.op() == Op::Time ? "t" : leaf.name();
  if (std::isnan(leaf.value())) return "(0/0)";
  if (std::isinf(leaf.value())) return leaf.value() > 0 ? "(1/0)" : "(-1/0)";
  return fmt::format("{}", leaf.value());
}

/// Appends the term, in brackets if it binds less tightly than `min_binding`.
void print_term(const Term& term, int min_binding, std::string& text) {
  const auto [symbol, binding] = notation_of(term);
  if (binding < min_binding) text += '(';
  if (term.args().empty()) {
    text += leaf_text(term);
  } else if (binding == kAtom) {
    text += symbol;
    for (const Term& argument : term.args()) {
      text += &argument == term.args().data() ? "(" : ", ";
      print_term(argument, kOr, text);
    }
    text += ')';
  } else {
    const bool chains = binding != kComparison && binding != kPower;
    if (term.args().size() == 2) print_term(term[0], chains ? binding : binding + 1, text);
    text += symbol;
    print_term(term.args().back(), binding + 1, text);
  }
  if (binding < min_binding) text += ')';
}

}  // namespace

Term::Term(double value) : node_(std::make_shared<Node>(Node{.value = value})) {}

Term::Term(std::string name)
    : node_(std::make_shared<Node>(Node{.op = Op::Parameter, .name = std::move(name)})) {}

Term::Term(Op op, std::vector<Term> args) {
  std::size_t size = 1;
  for (const Term& argument : args) size += argument.size();
  node_ = std::make_shared<Node>(Node{.op = op, .args = std::move(args), .size = size});
}

double Term::evaluate(const Lookup& lookup, double time) const {
  if (op() == Op::Time) return time;
  if (args().empty()) return op() == Op::Parameter ? lookup(name()) : value();
  std::array<double, 3> values{};
  for (std::size_t i = 0; i < args().size(); ++i) values.at(i) = args()[i].evaluate(lookup, time);
  return calculate(op(), values[0], values[1], values[2]);
}

std::string Term::text() const {
  std::string text;
  print_term(*this, kOr, text);
  return text;
}

Term Term::with_leaves(const std::function<Term(const Term&)>& replace) const {
  if (args().empty()) return op() == Op::Constant ? *this : replace(*this);
  std::vector<Term> replaced;
  for (const Term& argument : args()) replaced.push_back(argument.with_leaves(replace));
  return {op(), std::move(replaced)};
}

void Term::for_each_leaf(const std::function<void(const Term&)>& visit) const {
  if (op() == Op::Parameter || op() == Op::Time) visit(*this);
  for (const Term& argument : args()) argument.for_each_leaf(visit);
}

Term operator+(const Term& a, const Term& b) {
  if (a.is(0)) return b;
  return b.is(0) ? a : Term(Op::Add, {a, b});
}

Term operator-(const Term& a, const Term& b) { return b.is(0) ? a : Term(Op::Subtract, {a, b}); }

Term operator*(const Term& a, const Term& b) {
  if (a.is(1)) return b;
  return b.is(1) ? a : Term(Op::Multiply, {a, b});
}

Term operator/(const Term& a, const Term& b) { return b.is(1) ? a : Term(Op::Divide, {a, b}); }

}  // namespace jumpctl::core
