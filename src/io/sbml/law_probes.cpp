#include "io/sbml/law_probes.hpp"

#include <algorithm>

namespace jumpctl::core {
namespace {

using Names = std::set<std::string>;

class LawProbe {
 public:
  LawProbe(Quantities& quantities, const Term& law)
      : quantities_(quantities), law_(quantities.expand(law, Expansion::Varying)) {
    law_.for_each_leaf([&](const Term& leaf) {
      if (leaf.op() == Op::Parameter && quantities_.named(leaf.name()).is_count())
        counts_.insert(leaf.name());
    });
  }

  [[nodiscard]] const Names& counts() const { return counts_; }

  /// Whether the law passes the `test` without the `absent` species, at some time and with the
  /// others near their starts. What starts at 0 and can change is tried at one unit too.
  template <typename Test>
  [[nodiscard]] bool ever(const Names& absent, const Test& test) const {
    // At these counts, factors such as X - 1 and X - 2 are not 0.
    constexpr double kSomeCount = 7;
    for (const double time : {0.0, 0.7, 7.0, 70.0, 700.0}) {
      const auto value_of = [&](const std::string& name) {
        const Quantity& quantity = quantities_.named(name);
        const double start = quantities_.evaluate(Term(name));
        if (absent.contains(name)) return 0.0;
        if (quantity.is_count())
          return start >= 1 ? start : std::max(kSomeCount, time > 1 ? quantity.molecules : 0);
        const bool can_change = quantity.in_state || quantity.set_by_events || quantity.controlled;
        return can_change && start == 0 && time > 0 ? quantity.molecules : start;
      };
      if (test(law_.evaluate(value_of, time))) return true;
    }
    return false;
  }

 private:
  Quantities& quantities_;
  Term law_;
  Names counts_;
};

bool may_be_undefined(Quantities& quantities, const Term& law, const Side& jump) {
  const LawProbe probe(quantities, law);
  Names optional = probe.counts();
  std::erase_if(optional,
                [&](const std::string& name) { return jump.contains(name) && jump.at(name) < 0; });
  const auto is_undefined = [&](const Names& absent) {
    return probe.ever(absent, [](double rate) { return std::isnan(rate); });
  };
  // A law that has no value at all is a fault of the model, which the simulators report.
  if (optional.empty() || is_undefined({})) return false;
  return is_undefined(optional) || std::ranges::any_of(optional, [&](const std::string& name) {
           return is_undefined({name});
         });
}

Term pad_divisors(Quantities& quantities, const Term& term) {
  // Its reciprocal can be cubed without overflow.
  constexpr double kTrace = 1e-100;
  std::vector<Term> args;
  for (const Term& argument : term.args()) args.push_back(pad_divisors(quantities, argument));
  if (term.op() == Op::Divide && quantities.reads(args[1]).state) args[1] = args[1] + Term(kTrace);
  return args.empty() ? term : Term(term.op(), std::move(args));
}

}  // namespace

std::optional<std::string> species_that_blocks(Quantities& quantities, const Term& law,
                                               const Side& jump) {
  const LawProbe probe(quantities, law);
  for (const auto& [name, change] : jump) {
    if (change < 0 && probe.ever({name}, [](double rate) { return rate > 0; })) return name;
  }
  return std::nullopt;
}

std::optional<Term> with_defined_quotients(Quantities& quantities, const Term& law,
                                           const Side& jump) {
  if (!may_be_undefined(quantities, law, jump)) return std::nullopt;
  const Term padded = pad_divisors(quantities, quantities.expand(law));
  return padded.size() > law.size() ? std::optional(padded) : std::nullopt;
}

}  // namespace jumpctl::core
