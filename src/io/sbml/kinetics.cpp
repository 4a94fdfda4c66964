#include "io/sbml/kinetics.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "model/enclosure.hpp"
#include "model/limits.hpp"

namespace jumpctl::core {
namespace {

/// A term as a product and a quotient, with what is both above and below cancelled.
struct Quotient {
  explicit Quotient(const Term& term) {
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
    if (term.op() == Op::Negate) {
      above.emplace_back(-1.0);
      return collect(term[0], is_above);
    }
    if (term.op() != Op::Multiply && term.op() != Op::Divide)
      return (is_above ? above : below).push_back(term);
    collect(term[0], is_above);
    collect(term[1], is_above == (term.op() == Op::Multiply));
  }
};

/// A factor "X - step", or "X" for a step of 0, where X is a count.
struct Falling {
  std::string species;
  std::int64_t step = 0;

  bool operator==(const Falling&) const = default;
};

std::optional<Falling> as_falling(Quantities& quantities, const Term& factor) {
  const bool shifted = factor.op() == Op::Subtract && factor[1].op() == Op::Constant;
  const Term& count = shifted ? factor[0] : factor;
  const double step = shifted ? factor[1].value() : 0;
  if (count.op() != Op::Parameter || !quantities.named(count.name()).is_count() || step < 0 ||
      step >= limits::kOrder || step != std::floor(step)) {
    return std::nullopt;
  }
  return Falling{count.name(), static_cast<std::int64_t>(step)};
}

class LawSplitter {
 public:
  /// Unless it `is_wary`, it takes all that is not a count to keep the sign that it starts with.
  LawSplitter(Quantities& quantities, const Side& jump, bool is_wary = false)
      : quantities_(quantities), jump_(jump), is_wary_(is_wary) {}

  /// This judges by the term's form alone. The simulator still checks every value.
  bool may_be_negative(const Term& term) {
    const Reads read = quantities_.reads(term);
    if (!(is_wary_ ? read.varies() : read.state)) return is_negative_constant(term);
    if (!read.state && is_positive_at_all_times(term)) return false;
    switch (term.op()) {
      case Op::Parameter: return is_signed_quantity(quantities_.named(term.name()));
      case Op::LogBase:
      case Op::Subtract:
      case Op::Negate:
      case Op::Log:
      case Op::Sin:
      case Op::Cos: return true;
      case Op::Power: return !term[1].is(2) && may_be_negative(term[0]);
      case Op::Atan:
      case Op::Root:
      case Op::Floor:
      case Op::Ceil: return may_be_negative(term[0]);
      case Op::Multiply:
      case Op::Divide: return may_be_negative(Quotient(term));
      case Op::Add:
      case Op::Min: return may_be_negative(term[0]) || may_be_negative(term[1]);
      case Op::Max: return may_be_negative(term[0]) && may_be_negative(term[1]);
      case Op::If: return may_be_negative(term[1]) || may_be_negative(term[2]);
      default: return false;
    }
  }

  /// The parts of `term` with each sign, or of its negative if `negated`.
  Directions by_sign(const Term& term, bool negated) {
    if (!quantities_.reads(term).state) {
      return is_negative_constant(term) ? directed(negative_of(term), !negated)
                                        : directed(term, negated);
    }
    if (term.op() == Op::Multiply || term.op() == Op::Divide || term.op() == Op::Negate)
      return of_product(Quotient(term), negated);
    if (term.op() != Op::Add && term.op() != Op::Subtract) return directed(term, negated);
    const Directions first = by_sign(term[0], negated);
    const Directions second = by_sign(term[1], negated != (term.op() == Op::Subtract));
    return {first.forward + second.forward, first.backward + second.backward};
  }

  /// Whether there is a backward rate, and each direction stops when it has nothing to consume.
  bool is_reversible(const Directions& rates) {
    return !rates.backward.is(0) && stops(rates.forward, -1) && stops(rates.backward, 1);
  }

 private:
  static Directions directed(const Term& rate, bool backward) {
    return backward ? Directions{.backward = rate} : Directions{rate};
  }

  static Term negative_of(const Term& term) {
    return term.op() == Op::Constant ? Term(-term.value()) : Term(Op::Negate, {term});
  }

  bool is_positive_at_all_times(const Term& term) {
    const Expression expression = quantities_.as_expression(term, "a kinetic law");
    return !expression.uses(Op::Parameter) &&
           enclose_nodes(expression, {.time = {0, limits::kCount}}).back().low >= 0;
  }

  bool is_signed_quantity(const Quantity& quantity) {
    if (quantity.is_count()) return false;
    if (quantities_.evaluate(Term(quantity.name)) < 0) return true;
    return is_wary_ &&
           (quantity.may_be_set_negative || (quantity.derivative && !quantity.derivative->is(0)));
  }

  bool is_negative_constant(const Term& term) {
    return !quantities_.reads(term).state && quantities_.evaluate(term) < 0;
  }

  /// In X (X - 1), the second factor is negative only where the first is 0.
  bool is_signed(const Term& factor, const Quotient& product) {
    std::optional<Falling> before = as_falling(quantities_, factor);
    if (!before) return may_be_negative(factor);
    while (before->step-- > 0) {
      if (std::none_of(product.above.begin(), product.above.end(),
                       [&](const Term& other) { return as_falling(quantities_, other) == before; }))
        return true;
    }
    return false;
  }

  bool may_be_negative(Quotient factors) {
    const auto is_unsure = [&](const Term& factor) {
      return quantities_.reads(factor).varies() && is_signed(factor, factors);
    };
    if (is_wary_ && (std::ranges::any_of(factors.above, is_unsure) ||
                     std::ranges::any_of(factors.below, is_unsure)))
      return true;
    const bool changed = make_positive(factors);
    return changed || std::any_of(factors.above.begin(), factors.above.end(),
                                  [&](const Term& factor) { return is_signed(factor, factors); });
  }

  /// Negates the factors that start negative, and says whether the product's sign has changed.
  bool make_positive(Quotient& factors) {
    bool changed = false;
    for (std::vector<Term>* side : {&factors.above, &factors.below}) {
      for (Term& factor : *side) {
        if (!(quantities_.evaluate(factor) < 0 && is_signed(factor, factors))) continue;
        factor = negative_of(factor);
        changed = !changed;
      }
    }
    return changed;
  }

  /// Tries each signed factor as the one that holds the two directions.
  Directions of_product(Quotient factors, bool negated) {
    for (std::size_t i = 0; i < factors.above.size(); ++i) {
      if (!quantities_.reads(factors.above[i]).state || !is_signed(factors.above[i], factors))
        continue;
      Quotient rest = factors;
      const Term chosen = std::exchange(rest.above[i], Term(1.0));
      const Directions parts = by_sign(chosen, negated != make_positive(rest));
      const auto with = [&](const Term& part) {
        rest.above[i] = part;
        return part.is(0) ? part : Quotient(rest.product()).product();
      };
      Directions whole{with(parts.forward), with(parts.backward)};
      if (is_reversible(whole)) return whole;
    }
    const bool changed = make_positive(factors);
    return directed(factors.product(), negated != changed);
  }

  /// Whether `rate` is 0 without the species that the jump changes with this `sign`, if it has any.
  bool stops(const Term& rate, int sign) {
    // The other species get a count at which factors such as X - 1 and X - 2 are not 0.
    constexpr double kSomeCount = 7;
    std::set<std::string> consumed;
    for (const auto& [name, change] : jump_) {
      if (change * sign > 0) consumed.insert(name);
    }
    const double value = rate.evaluate([&](const std::string& name) {
      if (!quantities_.named(name).is_count()) return quantities_.evaluate(Term(name));
      return consumed.contains(name) ? 0 : kSomeCount;
    });
    return consumed.empty() || !(std::fabs(value) > 0);
  }

  Quantities& quantities_;
  const Side& jump_;
  bool is_wary_;
};

}  // namespace

std::optional<Directions> split_law(Quantities& quantities, const Term& law, const Side& jump) {
  LawSplitter splitter(quantities, jump);
  const Term expanded = quantities.expand(law);
  if (!splitter.may_be_negative(expanded)) return Directions{law};
  const Directions rates = splitter.by_sign(expanded, false);
  const bool is_one_way = rates.backward.is(0) && !splitter.may_be_negative(rates.forward);
  return is_one_way || splitter.is_reversible(rates) ? std::optional(rates) : std::nullopt;
}

bool may_turn_negative(Quantities& quantities, const Term& rate) {
  return LawSplitter(quantities, {}, /*is_wary=*/true)
      .may_be_negative(quantities.expand(rate, Expansion::Varying));
}

std::optional<MassAction> as_mass_action(Quantities& quantities, const Term& law,
                                         const Side& jump) {
  Quotient factors(quantities.expand(law));
  std::map<std::string, std::multiset<std::int64_t>> steps;
  std::erase_if(factors.above, [&](const Term& factor) {
    const std::optional<Falling> falling = as_falling(quantities, factor);
    if (falling) steps[falling->species].insert(falling->step);
    return falling.has_value();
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
