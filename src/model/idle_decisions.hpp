#pragma once

#include "model/problem.hpp"

namespace jumpctl::core {

/// For each parameter, whether a rate, a derivative, an event or the impulse reads it.
std::vector<bool> parameters_that_act(const Problem& problem);

/// A warning for each input, and each parameter that a control sets, that nothing reads. One of the
/// `physical` parameters is meant to move the state, so a cost that reads it does not count.
std::vector<std::string> warn_of_idle_decisions(const Problem& problem,
                                                const std::set<std::size_t>& physical);

}  // namespace jumpctl::core
