// When two runs are the same, so that one may resume the other or report its result. That depends
// on what the user gave, and never on a release's defaults or on how it prints a problem.
#pragma once

#include <string>

#include "model/problem.hpp"
#include "solve/method.hpp"

namespace jumpctl::core {

/// What results and checkpoints store of the run that they belong to.
struct RunIdentity {
  std::string problem;  ///< A whole problem file, with only the settings that the user gave.
  std::string options;
};

bool is_same_run(const RunIdentity& stored, const RunIdentity& wanted);

/// What the user has asked to be solved.
struct RunRequest {
  const Problem& problem;
  Method method = Method::Auto;
  std::string options;  ///< Those that decide the result, as on a command line.
  bool force = false;

  [[nodiscard]] RunIdentity identity() const;
};

/// Release 0.1.0 stored its defaults as if the user had given them. This returns the problem as
/// that release would have stored it, whatever today's defaults are.
Problem with_first_defaults(Problem problem);

}  // namespace jumpctl::core
