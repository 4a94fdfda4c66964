// When the events of an SBML model can fire, and whether their order matters.
#pragma once

#include "io/sbml/quantities.hpp"

namespace jumpctl::core {

struct Change {
  Quantity* target;
  Term value;
  Location where;
};

struct ReadEvent {
  const sbml::Event* element;
  Term trigger;
  std::vector<Change> changes;
  Location where;
  std::optional<Term> priority;
  double rank = -kInfinity;  ///< The priority, if that is fixed.
};

/// Whether its trigger varies with the time other than in steps.
bool trigger_follows_time(Quantities& quantities, const ReadEvent& event);
/// Whether its moment cannot be laid out in advance.
bool is_watched(Quantities& quantities, const ReadEvent& event);

/// Whether no fixed order will do, since a priority varies or a tie matters.
bool order_is_open(Quantities& quantities, const std::vector<ReadEvent>& events);

}  // namespace jumpctl::core
