#include "io/sbml/differentiation.hpp"

#include <algorithm>

namespace jumpctl::core {

std::optional<Term> differentiate(const Term& term,
                                  const std::function<Term(const std::string& name)>& rate_of) {
  const Op op = term.op();
  const Term zero(0.0);
  if (op == Op::Time) return Term(1.0);
  if (op == Op::Parameter) return rate_of(term.name());
  if (op == Op::Constant || yields_truth(op) || jumps(op)) return zero;
  std::vector<Term> rates;
  for (const Term& argument : term.args()) {
    const std::optional<Term> rate = differentiate(argument, rate_of);
    if (!rate) return std::nullopt;
    rates.push_back(*rate);
  }
  if (std::ranges::all_of(rates, [](const Term& rate) { return rate.is(0); })) return zero;
  const auto times = [&](std::size_t i, const Term& factor) {
    return rates[i].is(0) ? zero : rates[i] * factor;
  };
  const Term& a = term[0];
  switch (op) {
    case Op::Negate: return Term(op, rates);
    case Op::Add: return rates[0] + rates[1];
    case Op::Subtract: return rates[0] - rates[1];
    case Op::Multiply: return times(0, term[1]) + times(1, a);
    case Op::Divide: return (rates[0] - times(1, term)) / term[1];
    case Op::Power:
      return times(0, term[1] * Term(op, {a, term[1] - Term(1.0)})) +
             times(1, term * Term(Op::Log, {a}));
    case Op::Exp: return times(0, term);
    case Op::Log: return rates[0] / a;
    case Op::Sqrt: return rates[0] / (Term(2.0) * term);
    case Op::Sin: return times(0, Term(Op::Cos, {a}));
    case Op::Cos: return zero - times(0, Term(Op::Sin, {a}));
    case Op::If: return Term(op, {a, rates[1], rates[2]});
    default: return std::nullopt;
  }
}

}  // namespace jumpctl::core
