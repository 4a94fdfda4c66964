#include "io/sbml/math.hpp"

#include <numbers>
#include <optional>

#include "model/limits.hpp"

namespace jumpctl::core {
namespace {

using Terms = std::vector<Term>;

Term fold_terms(Op op, const Terms& args, double empty) {
  Term result = args.empty() ? Term(empty) : args.front();
  for (std::size_t i = 1; i < args.size(); ++i) result = Term(op, {result, args[i]});
  return result;
}

Terms truths_of(Terms args) {
  for (Term& argument : args) {
    if (!yields_truth(argument.op())) argument = Term(Op::NotEqual, {argument, Term(0.0)});
  }
  return args;
}

Term chain(Op op, const Terms& args, bool swapped = false) {
  Terms links;
  for (std::size_t i = 1; i < args.size(); ++i)
    links.emplace_back(op, Terms{args[swapped ? i : i - 1], args[swapped ? i - 1 : i]});
  return fold_terms(Op::And, links, 1);
}

/// Where no piece holds and there is no "otherwise", the value is not a number.
Term piecewise(const Terms& args) {
  Term result = args.size() % 2 == 1 ? args.back() : Term(NAN);
  for (std::size_t piece = args.size() / 2; piece-- > 0;)
    result = Term(Op::If, {args[2 * piece + 1], args[2 * piece], result});
  return result;
}

std::optional<Term> of_any_number(const sbml::Math& math, const Terms& args) {
  switch (math.getType()) {
    case AST_INTEGER:
    case AST_REAL:
    case AST_REAL_E:
    case AST_RATIONAL: return Term(math.getValue());
    case AST_NAME_AVOGADRO: return Term(kAvogadro);
    case AST_NAME_TIME: return Term(Op::Time, {});
    case AST_CONSTANT_E: return Term(std::numbers::e);
    case AST_CONSTANT_PI: return Term(std::numbers::pi);
    case AST_CONSTANT_TRUE: return Term(1.0);
    case AST_CONSTANT_FALSE: return Term(0.0);
    case AST_PLUS: return fold_terms(Op::Add, args, 0);
    case AST_TIMES: return fold_terms(Op::Multiply, args, 1);
    case AST_FUNCTION_MIN: return fold_terms(Op::Min, args, NAN);
    case AST_FUNCTION_MAX: return fold_terms(Op::Max, args, NAN);
    case AST_LOGICAL_AND: return fold_terms(Op::And, args, 1);
    case AST_LOGICAL_OR: return fold_terms(Op::Or, args, 0);
    case AST_LOGICAL_XOR: return fold_terms(Op::NotEqual, truths_of(args), 0);
    case AST_RELATIONAL_EQ: return chain(Op::Equal, args);
    case AST_RELATIONAL_NEQ: return chain(Op::NotEqual, args);
    case AST_RELATIONAL_LT: return chain(Op::Less, args);
    case AST_RELATIONAL_LEQ: return chain(Op::LessEqual, args);
    case AST_RELATIONAL_GT: return chain(Op::Less, args, true);
    case AST_RELATIONAL_GEQ: return chain(Op::LessEqual, args, true);
    case AST_FUNCTION_PIECEWISE: return piecewise(args);
    default: return std::nullopt;
  }
}

std::optional<Term> of_one(const sbml::Math& math, const Term& x) {
  const auto apply = [](Op op, const Term& argument) { return Term(op, {argument}); };
  const Term one(1.0);
  const Term two(2.0);
  const Term sinh = (apply(Op::Exp, x) - apply(Op::Exp, apply(Op::Negate, x))) / two;
  const Term cosh = (apply(Op::Exp, x) + apply(Op::Exp, apply(Op::Negate, x))) / two;
  const Term tanh = one - two / (apply(Op::Exp, two * x) + one);
  switch (math.getType()) {
    case AST_MINUS: return apply(Op::Negate, x);
    case AST_LOGICAL_NOT: return apply(Op::Not, x);
    case AST_FUNCTION_ABS: return apply(Op::Abs, x);
    case AST_FUNCTION_CEILING: return apply(Op::Ceil, x);
    case AST_FUNCTION_FLOOR: return apply(Op::Floor, x);
    case AST_FUNCTION_EXP: return apply(Op::Exp, x);
    case AST_FUNCTION_LN: return apply(Op::Log, x);
    case AST_FUNCTION_LOG: return Term(Op::LogBase, {x, Term(10.0)});
    case AST_FUNCTION_ROOT: return apply(Op::Sqrt, x);
    case AST_FUNCTION_SIN: return apply(Op::Sin, x);
    case AST_FUNCTION_COS: return apply(Op::Cos, x);
    case AST_FUNCTION_TAN: return apply(Op::Sin, x) / apply(Op::Cos, x);
    case AST_FUNCTION_COT: return apply(Op::Cos, x) / apply(Op::Sin, x);
    case AST_FUNCTION_SEC: return one / apply(Op::Cos, x);
    case AST_FUNCTION_CSC: return one / apply(Op::Sin, x);
    case AST_FUNCTION_SINH: return sinh;
    case AST_FUNCTION_COSH: return cosh;
    case AST_FUNCTION_TANH: return tanh;
    case AST_FUNCTION_CSCH: return one / sinh;
    case AST_FUNCTION_SECH: return one / cosh;
    case AST_FUNCTION_COTH: return one / tanh;
    case AST_FUNCTION_FACTORIAL:
      return x.op() == Op::Constant ? Term(factorial(x.value())) : apply(Op::Factorial, x);
    default: return std::nullopt;
  }
}

std::optional<Term> inverse_of_one(const sbml::Math& math, const Term& x) {
  const Term one(1.0);
  const Term reciprocal(Op::Divide, {one, x});
  const auto apply = [](Op op, const Term& argument) { return Term(op, {argument}); };
  const auto arcsin = [&](const Term& y) {
    return apply(Op::Atan, y / apply(Op::Sqrt, (one - y) * (one + y)));
  };
  const auto arccos = [&](const Term& y) {
    return Term(2.0) * apply(Op::Atan, apply(Op::Sqrt, (one - y) / (one + y)));
  };
  const auto arsinh = [&](const Term& y) {
    // For a negative argument the sum would cancel.
    const Term size = apply(Op::Log, apply(Op::Abs, y) + apply(Op::Sqrt, y * y + one));
    return Term(Op::If, {Term(Op::Less, {y, Term(0.0)}), Term(-1.0), one}) * size;
  };
  const auto arcosh = [&](const Term& y) {
    return apply(Op::Log, y + apply(Op::Sqrt, y * y - one));
  };
  const auto artanh = [&](const Term& y) {
    return apply(Op::Log, (one + y) / (one - y)) / Term(2.0);
  };
  switch (math.getType()) {
    case AST_FUNCTION_ARCSIN: return arcsin(x);
    case AST_FUNCTION_ARCCOS: return arccos(x);
    case AST_FUNCTION_ARCTAN: return apply(Op::Atan, x);
    case AST_FUNCTION_ARCCSC: return arcsin(reciprocal);
    case AST_FUNCTION_ARCSEC: return arccos(reciprocal);
    case AST_FUNCTION_ARCCOT: return apply(Op::Atan, reciprocal);
    case AST_FUNCTION_ARCSINH: return arsinh(x);
    case AST_FUNCTION_ARCCOSH: return arcosh(x);
    case AST_FUNCTION_ARCTANH: return artanh(x);
    case AST_FUNCTION_ARCCSCH: return arsinh(reciprocal);
    case AST_FUNCTION_ARCSECH: return arcosh(reciprocal);
    case AST_FUNCTION_ARCCOTH: return artanh(reciprocal);
    default: return std::nullopt;
  }
}

std::optional<Term> of_two(const sbml::Math& math, const Term& a, const Term& b) {
  const Term ratio(Op::Divide, {a, b});
  const Term quotient(Op::If, {Term(Op::Less, {ratio, Term(0.0)}), Term(Op::Ceil, {ratio}),
                               Term(Op::Floor, {ratio})});
  switch (math.getType()) {
    case AST_MINUS: return a - b;
    case AST_DIVIDE: return ratio;
    case AST_POWER:
    case AST_FUNCTION_POWER: return b.is(1) ? a : Term(Op::Power, {a, b});
    case AST_FUNCTION_LOG: return Term(Op::LogBase, {b, a});
    case AST_FUNCTION_ROOT: return a.is(2) ? Term(Op::Sqrt, {b}) : Term(Op::Root, {b, a});
    case AST_FUNCTION_QUOTIENT: return quotient;
    case AST_FUNCTION_REM: return a - b * quotient;
    case AST_LOGICAL_IMPLIES: return Term(Op::Or, {Term(Op::Not, {a}), b});
    default: return std::nullopt;
  }
}

std::string name_of(const sbml::Math& math) {
  return math.getName() == nullptr ? "" : math.getName();
}

/// Inlined, its many temporaries would be on the stack at every level of the recursion.
[[gnu::noinline]] Term built_in(const sbml::Math& math, const Terms& args, const Location& where) {
  if (math.getType() == AST_FUNCTION_DELAY) refuse(where, "a delay cannot be simulated");
  std::optional<Term> term = of_any_number(math, args);
  if (!term && args.size() == 1) term = of_one(math, args[0]);
  if (!term && args.size() == 1) term = inverse_of_one(math, args[0]);
  if (!term && args.size() == 2) term = of_two(math, args[0], args[1]);
  if (!term) refuse(where, "the function {} is not supported here", quote(name_of(math)));
  return *term;
}

}  // namespace

Term MathReader::read(const sbml::Math* math, const Meaning& meaning, const Location& where) {
  if (math == nullptr) refuse(where, "the element has no <math>");
  // libSBML nests a long sum or product, a level for each of its terms.
  if (++depth_ > limits::kExpressionNodes / 2 || ++nodes_ > limits::kProblemNodes)
    refuse(where, "the formula refers to itself, or is past the limits of depth and size");
  Terms args;
  for (unsigned i = 0; i < math->getNumChildren(); ++i)
    args.push_back(read(math->getChild(i), meaning, where));
  const bool is_rate = math->getType() == AST_FUNCTION_RATE_OF && args.size() == 1;
  Term term = math->getType() == AST_NAME       ? meaning(name_of(*math))
              : is_rate                         ? rate_of_(args[0], where)
              : math->getType() == AST_FUNCTION ? call(*math, args, where)
                                                : built_in(*math, args, where);
  if (term.size() > limits::kExpressionNodes)
    refuse(where, "the formula is longer than the limit of {} operations",
           limits::kExpressionNodes);
  --depth_;
  return term;
}

Term MathReader::call(const sbml::Math& math, const Terms& args, const Location& where) {
  const std::string name = name_of(math);
  const auto* function = model_.getFunctionDefinition(name);
  if (function == nullptr) refuse(where, "the function {} is not defined", quote(name));
  if (function->getNumArguments() != args.size()) {
    refuse(where, "the function {} takes {} arguments, not {}", quote(name),
           function->getNumArguments(), args.size());
  }
  // Its body is a mere stand-in, such as the mean, for a draw that an annotation describes.
  if (function->getAnnotationString().find("annotations/distribution") != std::string::npos)
    refuse(where, "the function {} draws random numbers, which is not supported", quote(name));
  // In Level 2 a stand-in, with an annotation, takes the place of rateOf.
  if (args.size() == 1 &&
      function->getAnnotationString().find("wiki/Derivative") != std::string::npos)
    return rate_of_(args[0], where);
  const auto argument = [&](const std::string& id) {
    for (unsigned i = 0; i < args.size(); ++i) {
      const char* bound = function->getArgument(i)->getName();
      if (bound != nullptr && id == bound) return args[i];
    }
    refuse(where, "the function {} uses {}, which is not one of its arguments", quote(name),
           quote(id));
  };
  if (++calls_ > limits::kExpressionDepth)
    refuse(where, "the function {} refers to itself, or is past the limit of depth", quote(name));
  Term value = read(function->getBody(), argument, where);
  --calls_;
  return value;
}

}  // namespace jumpctl::core
