#include "io/sbml/kinetics.hpp"

#include <algorithm>
#include <set>

#include "model/limits.hpp"

namespace jumpctl::core {
namespace {

/// A term as a product and a quotient, with what is both above and below cancelled.
struct Factors {
  explicit Factors(const Term& term) {
    collect(term, true);
    std::erase_if(below, [&](const Term& divisor) {
      const auto same = std::find_if(above.begin(), above.end(), [&](const Term& factor) {
        return factor.op() == divisor.op() && factor.size() == 1 &&
               factor.name() == divisor.name() && factor.value() == divisor.value();
      });
      if (same == above.end()) return false;
      above.erase(same);
      return true;
    });
  }

  [[nodiscard]] Term product() const {
    Term result(1.0);
    for (const Term& factor : above) result = result * factor;
    for (const Term& divisor : below) result = result / divisor;
    return result;
  }

  std::vector<Term> above;
  std::vector<Term> below;

 private:
  void collect(const Term& term, bool is_above) {
    if (term.op() != Op::Multiply && term.op() != Op::Divide)
      return (is_above ? above : below).push_back(term);
    collect(term[0], is_above);
    collect(term[1], is_above == (term.op() == Op::Multiply));
  }
};

/// The j of a factor "X - j", or 0 for "X", where X is a count.
std::optional<std::int64_t> falling_step(Quantities& quantities, const Term& factor) {
  const bool shifted = factor.op() == Op::Subtract && factor[1].op() == Op::Constant;
  const Term& count = shifted ? factor[0] : factor;
  const double step = shifted ? factor[1].value() : 0;
  if (count.op() != Op::Parameter || !quantities.named(count.name()).in_state || step < 0 ||
      step >= limits::kOrder || step != std::floor(step)) {
    return std::nullopt;
  }
  return static_cast<std::int64_t>(step);
}

class LawSplitter {
 public:
  LawSplitter(Quantities& quantities, const Side& jump) : quantities_(quantities), jump_(jump) {}

  /// Judged by its form. The simulator still checks every value.
  bool may_be_negative(const Term& term) {
    if (!quantities_.reads(term).state) return quantities_.evaluate(term) < 0;
    switch (term.op()) {
      case Op::Subtract: return !falling_step(quantities_, term);
      case Op::Negate:
      case Op::Log:
      case Op::Sin:
      case Op::Cos: return true;
      case Op::Power: return !term[1].is(2) && may_be_negative(term[0]);
      case Op::Floor:
      case Op::Ceil:
      case Op::Divide: return may_be_negative(term[0]);
      case Op::Add:
      case Op::Multiply:
      case Op::Min: return may_be_negative(term[0]) || may_be_negative(term[1]);
      case Op::Max: return may_be_negative(term[0]) && may_be_negative(term[1]);
      case Op::If: return may_be_negative(term[1]) || may_be_negative(term[2]);
      default: return false;
    }
  }

  /// Tries each signed factor as the one that holds the two directions.
  std::optional<Directions> split(const Term& law) {
    const Factors factors(law);
    for (std::size_t i = 0; i < factors.above.size(); ++i) {
      if (!may_be_negative(factors.above[i])) continue;
      const Directions parts = by_sign(factors.above[i]);
      const auto with = [&](const Term& part) {
        Factors replaced = factors;
        replaced.above[i] = part;
        return part.is(0) ? part : Factors(replaced.product()).product();
      };
      const Directions whole{with(parts.forward), with(parts.backward)};
      if (!whole.backward.is(0) && stops(whole.forward, -1) && stops(whole.backward, 1))
        return whole;
    }
    return std::nullopt;
  }

 private:
  Directions by_sign(const Term& term) {
    if (!quantities_.reads(term).state) {
      return quantities_.evaluate(term) < 0 ? Directions{.backward = Term(Op::Negate, {term})}
                                            : Directions{term};
    }
    if (term.op() == Op::Multiply || term.op() == Op::Divide)
      return split(term).value_or(Directions{term});
    if (term.op() != Op::Add && term.op() != Op::Subtract && term.op() != Op::Negate) return {term};
    const Directions first = term.op() == Op::Negate ? Directions() : by_sign(term[0]);
    Directions last = by_sign(term.args().back());
    if (term.op() != Op::Add) std::swap(last.forward, last.backward);
    return {first.forward + last.forward, first.backward + last.backward};
  }

  /// Whether `rate` is 0 without the species that the jump changes with this `sign`, if it has any.
  bool stops(const Term& rate, int sign) {
    constexpr double kSomeCount = 7;
    std::set<std::string> consumed;
    for (const auto& [name, change] : jump_) {
      if (change * sign > 0) consumed.insert(name);
    }
    const double value = rate.evaluate([&](const std::string& name) {
      if (!quantities_.named(name).in_state) return quantities_.evaluate(Term(name));
      return consumed.contains(name) ? 0 : kSomeCount;
    });
    return consumed.empty() || !(std::fabs(value) > 0);
  }

  Quantities& quantities_;
  const Side& jump_;
};

}  // namespace

std::optional<Directions> split_law(Quantities& quantities, const Term& law, const Side& jump) {
  LawSplitter splitter(quantities, jump);
  const Term expanded = quantities.expand(law);
  if (auto directions = splitter.split(expanded)) return directions;
  return splitter.may_be_negative(expanded) ? std::nullopt : std::optional(Directions{law});
}

std::optional<MassAction> as_mass_action(Quantities& quantities, const Term& law,
                                         const Side& jump) {
  Factors factors(quantities.expand(law));
  std::map<std::string, std::multiset<std::int64_t>> steps;
  std::erase_if(factors.above, [&](const Term& factor) {
    const std::optional<std::int64_t> step = falling_step(quantities, factor);
    if (step) steps[(factor.op() == Op::Subtract ? factor[0] : factor).name()].insert(*step);
    return step.has_value();
  });
  MassAction result{factors.product()};
  std::int64_t order = 0;
  for (const auto& [name, found] : steps) {
    for (const std::int64_t step : found) {
      if (step != result.reactants[name]++ || ++order > limits::kOrder) return std::nullopt;
    }
  }
  const bool covers_jump = std::all_of(jump.begin(), jump.end(), [&](const auto& change) {
    const auto found = result.reactants.find(change.first);
    return (found == result.reactants.end() ? 0 : found->second) + change.second >= 0;
  });
  return covers_jump && !quantities.reads(result.rate).state ? std::optional(result) : std::nullopt;
}

}  // namespace jumpctl::core
