#include "model/expression_parser.hpp"

#include <algorithm>
#include <charconv>
#include <optional>

#include "model/limits.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

struct Function {
  std::string_view name;
  Op op;
};
constexpr std::array<Function, 11> kFunctions{{{"abs", Op::Abs},
                                               {"min", Op::Min},
                                               {"max", Op::Max},
                                               {"exp", Op::Exp},
                                               {"log", Op::Log},
                                               {"sqrt", Op::Sqrt},
                                               {"floor", Op::Floor},
                                               {"ceil", Op::Ceil},
                                               {"sin", Op::Sin},
                                               {"cos", Op::Cos},
                                               {"if", Op::If}}};

struct Comparison {
  std::string_view symbol;
  Op op;
  bool swapped;
};
constexpr std::array<Comparison, 6> kComparisons{{{"<=", Op::LessEqual, false},
                                                  {">=", Op::LessEqual, true},
                                                  {"==", Op::Equal, false},
                                                  {"!=", Op::NotEqual, false},
                                                  {"<", Op::Less, false},
                                                  {">", Op::Less, true}}};

std::optional<std::size_t> position_of(const std::vector<std::string>& names,
                                       std::string_view name) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) return std::nullopt;
  return found - names.begin();
}

/// Recursive descent, one method for each level of precedence, loosest first.
class Parser {
 public:
  Parser(std::string_view text, const Vocabulary& vocabulary, Location where)
      : text_(text), rest_(text), vocabulary_(vocabulary), where_(std::move(where)) {}

  Expression parse() && {
    disjunction();
    if (!rest().empty()) fail("expected an operator");
    return {std::move(nodes_), std::string(text_), where_};
  }

 private:
  using Id = std::size_t;

  Id disjunction() {
    Id left = conjunction();
    while (accept_word("or")) left = add(Op::Or, left, conjunction());
    return left;
  }

  Id conjunction() {
    Id left = negation();
    while (accept_word("and")) left = add(Op::And, left, negation());
    return left;
  }

  Id negation() {
    return accept_word("not") ? add(Op::Not, nested(&Parser::negation)) : comparison();
  }

  Id comparison() {
    const Id left = sum();
    const Comparison* found = accept_comparison();
    if (found == nullptr) return left;
    const Id right = sum();
    if (accept_comparison() != nullptr) fail("comparisons do not chain; join them with 'and'");
    return found->swapped ? add(found->op, right, left) : add(found->op, left, right);
  }

  Id sum() {
    for (Id left = product();;) {
      if (accept("+")) {
        left = add(Op::Add, left, product());
      } else if (accept("-")) {
        left = add(Op::Subtract, left, product());
      } else {
        return left;
      }
    }
  }

  Id product() {
    for (Id left = signed_power();;) {
      if (rest().starts_with("**")) fail("write powers with '^'");
      if (accept("*")) {
        left = add(Op::Multiply, left, signed_power());
      } else if (accept("/")) {
        left = add(Op::Divide, left, signed_power());
      } else {
        return left;
      }
    }
  }

  Id signed_power() {
    if (accept("-")) return add(Op::Negate, nested(&Parser::signed_power));
    if (accept("+")) return nested(&Parser::signed_power);
    const Id base = operand();
    return accept("^") ? add(Op::Power, base, nested(&Parser::signed_power)) : base;
  }

  Id operand() {
    if (accept("(")) {
      const Id inner = nested(&Parser::disjunction);
      expect(")");
      return inner;
    }
    if (accept("[")) return density();
    if (!rest().empty() && (is_digit(rest_.front()) || rest_.front() == '.')) return number();
    const std::string_view name = take_name("expected a number, a name or '('");
    return accept("(") ? call(name) : symbol(name);
  }

  Id number() {
    double value = 0;
    const auto [stop, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (error != std::errc{}) fail("not a number that fits double precision");
    rest_.remove_prefix(static_cast<std::size_t>(stop - rest_.data()));
    return add({.value = value});
  }

  Id density() {
    const std::string_view name = take_name("expected a species after '['");
    const auto species = position_of(vocabulary_.species, name);
    if (!species && !vocabulary_.formulas.contains(name))
      fail_at(name, unknown_name("species", name, vocabulary_.species));
    expect("]");
    const Id count = symbol(name);
    return add(Op::Divide, count, add({.op = Op::Size}));
  }

  Id symbol(std::string_view name) {
    if (const auto index = position_of(vocabulary_.species, name)) {
      return add({.op = Op::Variable, .index = *index});
    }
    if (const auto index = position_of(vocabulary_.parameters, name)) {
      return add({.op = Op::Parameter, .index = *index});
    }
    if (const auto found = vocabulary_.formulas.find(name); found != vocabulary_.formulas.end())
      return write_out(found->second);
    if (name == "N") return add({.op = Op::Size});
    if (name == "t") return add({.op = Op::Time});
    std::vector<std::string> known = vocabulary_.species;
    known.insert(known.end(), vocabulary_.parameters.begin(), vocabulary_.parameters.end());
    for (const auto& formula : vocabulary_.formulas) known.push_back(formula.first);
    fail_at(name, unknown_name("name", name, known));
  }

  Id write_out(const Expression& formula) {
    const Id first = nodes_.size();
    for (Expression::Node node : formula.nodes()) {
      for (std::size_t i = 0; i < arity(node.op); ++i) node.args.at(i) += first;
      add(node);
    }
    return nodes_.size() - 1;
  }

  Id call(std::string_view name) {
    const Op op = function_named(name);
    std::vector<Id> args{nested(&Parser::disjunction)};
    while (accept(",")) args.push_back(nested(&Parser::disjunction));
    expect(")");
    if (op == Op::Min || op == Op::Max) {
      if (args.size() < 2) fail_at(name, fmt::format("{} takes 2 or more arguments", name));
      Id result = args.front();
      for (std::size_t i = 1; i < args.size(); ++i) result = add(op, result, args[i]);
      return result;
    }
    if (args.size() != arity(op)) {
      fail_at(name, fmt::format("{} takes {} argument{}, not {}", name, arity(op),
                                arity(op) == 1 ? "" : "s", args.size()));
    }
    args.resize(3);
    return add(op, args[0], args[1], args[2]);
  }

  Op function_named(std::string_view name) {
    std::vector<std::string> known;
    for (const Function& function : kFunctions) {
      if (function.name == name) return function.op;
      known.emplace_back(function.name);
    }
    fail_at(name, unknown_name("function", name, known));
  }

  Id nested(Id (Parser::*rule)()) {
    if (++depth_ > limits::kExpressionDepth) {
      fail(fmt::format("nested deeper than the limit of {}", limits::kExpressionDepth));
    }
    const Id result = (this->*rule)();
    --depth_;
    return result;
  }

  Id add(Op op, Id a, Id b = 0, Id c = 0) { return add({.op = op, .args = {a, b, c}}); }

  Id add(const Expression::Node& node) {
    if (nodes_.size() == limits::kExpressionNodes) {
      fail(fmt::format("longer than the limit of {} operations", limits::kExpressionNodes));
    }
    nodes_.push_back(node);
    return nodes_.size() - 1;
  }

  std::string_view rest() { return rest_ = trim(rest_); }

  bool accept(std::string_view symbol) {
    if (!rest().starts_with(symbol)) return false;
    rest_.remove_prefix(symbol.size());
    return true;
  }

  bool accept_word(std::string_view word) {
    return name_length(rest()) == word.size() && accept(word);
  }

  const Comparison* accept_comparison() {
    for (const Comparison& comparison : kComparisons) {
      if (accept(comparison.symbol)) return &comparison;
    }
    return nullptr;
  }

  void expect(std::string_view symbol) {
    if (!accept(symbol)) fail(fmt::format("expected '{}'", symbol));
  }

  std::string_view take_name(std::string_view complaint) {
    const std::size_t length = name_length(rest());
    if (length == 0) fail(complaint);
    const std::string_view name = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return name;
  }

  [[noreturn]] void fail(std::string_view cause) { fail_at(rest(), cause); }

  [[noreturn]] void fail_at(std::string_view place, std::string_view cause) const {
    const auto column = 1 + std::count_if(text_.data(), place.data(),
                                          [](char c) { return !is_utf8_continuation(c); });
    refuse(where_, "in {} at character {}: {}", quote(text_), column, cause);
  }

  std::string_view text_;
  std::string_view rest_;
  const Vocabulary& vocabulary_;
  Location where_;
  std::vector<Expression::Node> nodes_;
  std::size_t depth_ = 0;
};

}  // namespace

Expression parse_expression(std::string_view text, const Vocabulary& vocabulary,
                            const Location& where) {
  const std::string plain = vocabulary.in_plain_signs(text);
  return Parser(plain, vocabulary, where).parse();
}

}  // namespace jumpctl::core
