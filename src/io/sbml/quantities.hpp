// The species, compartments and parameters of an SBML model. Each becomes a count, a variable, a
// parameter or a formula, and a species is always measured in molecules.
#pragma once

#include <deque>
#include <optional>

#include "io/problem/draft.hpp"
#include "io/sbml/math.hpp"

namespace jumpctl::core {

struct Quantity {
  std::string name;
  Location where;
  const sbml::Species* species = nullptr;
  double molecules = 1;  ///< The molecules in one unit of a species.

  std::optional<Term> rule;     ///< Its value at all times.
  std::optional<Term> initial;  ///< Without a rule, its value at the start.
  bool controlled = false;
  bool set_by_events = false;
  bool in_state = false;
  std::string id;
  std::optional<Term> derivative;  ///< A variable has one.
  bool has_initial_assignment = false;
  bool may_be_set_negative = false;  ///< By an event.

  [[nodiscard]] bool is_count() const { return in_state && !derivative; }
  void make_variable(const Term& slope = Term(0.0)) {
    in_state = true;
    derivative = slope;
  }
};

/// One unit of a reaction's extent changes a species by `number` times `factor` molecules.
struct Yield {
  Quantity* species;
  Term number;  ///< Its net stoichiometry.
  Term factor;
};

/// The rules that are written out: those that read the state, or the time as well.
enum class Expansion : std::uint8_t { Stateful, Varying };

/// What a term depends on, through any rules.
struct Reads {
  bool state = false;
  bool time = false;  ///< The time, or a parameter that events set.
  bool control = false;

  [[nodiscard]] bool varies() const { return state || time; }
};

class Quantities {
 public:
  Quantities(const SbmlDocument& document, const ImportWishes& wishes, Draft& draft);

  /// In the order of the file.
  std::deque<Quantity>& all() { return all_; }
  Quantity& with_id(const std::string& id, const Location& where);
  Quantity& named(const std::string& name) { return *by_name_.at(name); }
  /// Adds a quantity under `name`, with underscores appended if that is taken.
  Quantity& add(std::string name, Location where);

  /// Inside a `reaction`, its local parameters hide the global names.
  Term read(const sbml::Math* math, const Location& where,
            const sbml::Reaction* reaction = nullptr);
  /// Reads a value for `target`, and converts a species' amount or concentration to molecules.
  Term read_value_for(const Quantity& target, const sbml::Math* math, const Location& where);

  /// The term's value at the start.
  double evaluate(const Term& term);
  Reads reads(const Term& term);
  /// Whether nothing, not even a control, changes it.
  bool is_fixed(const Term& term);
  Term expand(const Term& term, Expansion expansion = Expansion::Stateful);
  /// The term for the analysis of its time steps. All that is not fixed is the first species or
  /// parameter.
  Expression as_expression(const Term& term, const Location& where);

  /// For each species that the reaction can change, in the order of their names.
  std::vector<Yield> yields_of(const sbml::Reaction& reaction);

  /// Whether it is an initial assignment from constants, which stays a formula.
  bool follows_parameters(const Quantity& quantity);
  /// Gives a rule to each other constant whose initial assignment depends on a control.
  void let_controls_act();

 private:
  Quantity& declare(const sbml::Element& element, const std::string& id,
                    std::optional<double> value);
  void declare_all();
  void define_all();
  void grant(const ImportWishes& wishes);
  std::size_t written_size(const Quantity& quantity, std::map<const Quantity*, std::size_t>& known,
                           std::size_t depth);
  double start_of(const std::string& name);
  Term meaning(const std::string& id, const Location& where);
  void define_rates();
  /// Returns the term at the start with only the controls left open, if it depends on any.
  std::optional<Term> start_by_controls(const Term& term, const Location& where);
  Term rate_of(const Term& term, const Location& where);
  Term rate_of(const Quantity& quantity);
  Term size_around(const sbml::Species& species);

  const SbmlDocument& document_;
  Draft& draft_;
  MathReader math_;
  std::deque<Quantity> all_;
  std::map<std::string, Quantity*> by_id_;
  std::map<std::string, Quantity*> by_name_;
  std::map<std::string, std::optional<double>> starts_;  ///< Empty while one is being computed.
  std::map<std::string, std::optional<Term>> starts_by_controls_;
  std::map<std::string, Term> rates_;
  std::size_t depth_ = 0;
};

}  // namespace jumpctl::core
