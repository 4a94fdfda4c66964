// A stationary policy, as a simulation sees it.
#pragma once

#include <functional>
#include <memory>

#include "policy/controller.hpp"
#include "policy/policy.hpp"

namespace jumpctl::core {

using MakeController = std::function<std::unique_ptr<Controller>()>;

/// It must give allowed decisions, and may be called on several threads.
struct Rule {
  std::function<Decision(State)> decide;
  MakeController controller;  ///< If there is one, it makes the same decisions faster.
};

Rule rule_of(const MakeController& controller);

/// The arguments must outlive the rule.
Rule rule_of(const Problem& problem, const ValueNetwork& network);
Rule rule_of(const Problem& problem, const Policy& policy);

}  // namespace jumpctl::core
