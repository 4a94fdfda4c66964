#include "io/sbml/reactions.hpp"

#include <algorithm>

#include "io/sbml/law_probes.hpp"
#include "model/limits.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

/// A whole jump, and how many of them one unit of a reaction's extent makes.
struct WholeJump {
  Side jump;
  double events = 1;
  bool is_lumped = false;  ///< One event stands for several of the file's.
};

/// Returns nothing if the changes vary, or if no small multiple of them is whole.
std::optional<WholeJump> as_whole_jump(Quantities& quantities, const std::vector<Yield>& yields) {
  // A larger jump would have far more noise than the reaction.
  constexpr int kMaxLumped = 10;
  double unit = kInfinity;
  std::map<std::string, double> changes;
  for (const auto& [species, number, factor] : yields) {
    if (!quantities.is_fixed(number) || !quantities.is_fixed(factor)) return std::nullopt;
    const double molecules = quantities.evaluate(factor);
    const double change = quantities.evaluate(number) * molecules;
    if (change == 0 || !species->in_state) continue;
    changes[species->name] = change;
    unit = std::min(unit, std::fabs(molecules));
  }
  if (changes.empty()) return WholeJump{};
  for (int lumped = 1; lumped <= kMaxLumped; ++lumped) {
    WholeJump whole{{}, unit / lumped, lumped > 1};
    for (const auto& [name, change] : changes) {
      const double step = snap_to_whole(change / whole.events);
      if (step == std::floor(step) && step != 0 && std::fabs(step) <= limits::kCoefficient)
        whole.jump[name] = static_cast<std::int64_t>(step);
    }
    if (whole.jump.size() == changes.size()) return whole;
  }
  return std::nullopt;
}

std::string side_text(const Side& side) {
  std::string text;
  for (const auto& [name, number] : side) {
    if (number == 0) continue;
    if (!text.empty()) text += " + ";
    text += number == 1 ? name : fmt::format("{} {}", number, name);
  }
  return text.empty() ? "0" : text;
}

class ReactionImporter {
 public:
  ReactionImporter(const SbmlDocument& document, Quantities& quantities, double size, Draft& draft)
      : document_(document), quantities_(quantities), size_(size), draft_(draft) {}

  void import(const sbml::Reaction& reaction) {
    where_ = document_.locate(reaction);
    id_ = quote(reaction.getId());
    const Term law = quantities_.read(reaction.getKineticLaw()->getMath(), where_, &reaction);
    quantities_.evaluate(law);  // Whatever it uses must have a value.
    const std::vector<Yield> yields = quantities_.yields_of(reaction);
    if (const std::optional<WholeJump> whole = as_whole_jump(quantities_, yields)) {
      if (whole->is_lumped) mention(lumped_, id_);
      return add_directions(law, Term(whole->events), whole->jump, reaction.getReversible());
    }
    mention(parted_, id_);
    for (const auto& [species, number, factor] : yields) {
      if (!species->in_state) continue;
      add_directions(number * law, factor, {{species->name, 1}}, /*is_reversible=*/false,
                     /*is_part=*/true);
    }
  }

  void report() const {
    const auto tell = [](std::vector<std::string>& messages,
                         const std::vector<std::string>& subjects, std::string_view text) {
      if (!subjects.empty()) messages.push_back(fmt::format("{}: {}", text, some_of(subjects)));
    };
    tell(draft_.notes, signed_,
         "a law that may be negative runs its reaction backward there, as in the ODE");
    tell(draft_.notes, undefined_, "where counts of 0 make a quotient 0/0, it is taken as 0");
    tell(draft_.notes, lumped_,
         "where a reaction's changes are not whole, one event makes several of them at once");
    tell(draft_.warnings, parted_,
         "where a reaction's changes vary, or have no small whole multiple, each species jumps on "
         "its "
         "own. The limit ODE is right, but the noise is not correlated as it should be");
    tell(draft_.warnings, blocked_,
         "a reaction stops when a count is 0, although its law is positive there, and the model's "
         "own "
         "ODE would take that count below 0");
  }

 private:
  static void mention(std::vector<std::string>& subjects, const std::string& subject) {
    if (std::ranges::count(subjects, subject) == 0) subjects.push_back(subject);
  }

  void add_directions(const Term& law, const Term& events, const Side& jump, bool is_reversible,
                      bool is_part = false) {
    std::optional<Directions> split =
        is_reversible ? split_law(quantities_, law, jump) : std::nullopt;
    const Directions rates = split.value_or(Directions{law});
    Side reversed = jump;
    for (auto& [name, change] : reversed) change = -change;
    const auto scaled = [&](const Term& rate, const Side& own) {
      if (rate.is(0)) return rate;
      const std::optional<Term> defined = with_defined_quotients(quantities_, rate, own);
      if (defined) mention(undefined_, id_);
      return events * defined.value_or(rate);
    };
    const auto [forward, forward_reversed] = by_its_sign(scaled(rates.forward, jump), is_part);
    const auto [backward, backward_reversed] =
        by_its_sign(scaled(rates.backward, reversed), is_part);
    add_one_way(forward + backward_reversed, jump);
    if (const Term rate = backward + forward_reversed; !rate.is(0)) add_one_way(rate, reversed);
  }

  Directions by_its_sign(const Term& rate, bool is_part) {
    if (!may_turn_negative(quantities_, rate)) return {rate};
    if (!is_part) mention(signed_, id_);
    const Term zero(0.0);
    return {Term(Op::Max, {rate, zero}), Term(Op::Max, {Term(Op::Negate, {rate}), zero})};
  }

  void add_one_way(const Term& law, const Side& jump) {
    if (const auto species = species_that_blocks(quantities_, law, jump))
      mention(blocked_, fmt::format("{} at {} = 0", id_, *species));
    const std::optional<MassAction> mass_action = as_mass_action(quantities_, law, jump);
    Side reactants = mass_action ? mass_action->reactants : Side();
    for (const auto& [name, change] : jump) reactants[name] = std::max(reactants[name], -change);
    Side products = reactants;
    for (const auto& [name, change] : jump) products[name] += change;
    double order = 0;
    for (const auto& [name, number] : reactants) order += static_cast<double>(number);
    const Term rate = mass_action ? mass_action->rate * Term(std::pow(size_, order - 1)) : law;
    draft_.reactions.push_back(
        {{.text = fmt::format("{} -> {}", side_text(reactants), side_text(products)),
          .where = where_},
         {.text = rate.text(), .where = where_},
         mass_action.has_value()});
  }

  const SbmlDocument& document_;
  Quantities& quantities_;
  double size_;
  Draft& draft_;
  Location where_;
  std::string id_;
  // These name the reactions that were not read just as they stand.
  std::vector<std::string> signed_;
  std::vector<std::string> undefined_;
  std::vector<std::string> lumped_;
  std::vector<std::string> parted_;
  std::vector<std::string> blocked_;
};

}  // namespace

void find_reacting_species(const SbmlDocument& document, Quantities& quantities) {
  // A stoichiometry that reads a species is seen to vary only once that is known to react.
  for (bool grown = true; std::exchange(grown, false);) {
    for (unsigned i = 0; i < document.model().getNumReactions(); ++i) {
      for (const auto& [species, number, factor] :
           quantities.yields_of(*document.model().getReaction(i))) {
        if (species->in_state ||
            (quantities.is_fixed(number) && snap_to_whole(quantities.evaluate(number)) == 0))
          continue;
        grown = species->in_state = true;
      }
    }
  }
}

void import_reactions(const SbmlDocument& document, Quantities& quantities, double size,
                      Draft& draft) {
  ReactionImporter importer(document, quantities, size, draft);
  for (unsigned i = 0; i < document.model().getNumReactions(); ++i)
    importer.import(*document.model().getReaction(i));
  importer.report();
}

}  // namespace jumpctl::core
