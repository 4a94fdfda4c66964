// Tells the user what whole molecules do to an imported model.
#pragma once

#include "io/sbml/quantities.hpp"

namespace jumpctl::core {

class Roundings {
 public:
  /// Notes that the jump process rounds this `amount` of a species. `subject` says where. An
  /// amount that `varies` is only typical, and may be off by half a molecule.
  void add(std::string subject, const Quantity& species, double amount, bool varies = false);

  /// Adds a note of small roundings. Of those that change the model it warns, and advises a scale.
  void report(Draft& draft) const;

 private:
  struct Rounding {
    std::string subject;
    double amount;  ///< In molecules.
    double units;   ///< The same in the file's units.
    bool varies;
  };

  [[nodiscard]] std::pair<double, bool> best_scale() const;

  std::vector<Rounding> all_;
};

}  // namespace jumpctl::core
