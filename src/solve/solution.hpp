// What solving yields.
#pragma once

#include <map>
#include <optional>
#include <string>

#include <vector>

#include "policy/policy.hpp"
#include "simulate/ode/limit_ode.hpp"
#include "solve/box/lattice.hpp"
#include "solve/evaluation/evaluation.hpp"
#include "solve/method.hpp"
#include "solve/open_loop/ranking.hpp"
#include "solve/solved_stage.hpp"

namespace jumpctl::core {

/// Takes each stage's table as it is finished, last stage first. Every rank calls it.
class StageSink {
 public:
  virtual ~StageSink() = default;

  virtual void store(std::size_t stage, const StageTable& table, const QValues& values) = 0;
  /// Forgets the stages so far, because better ones follow.
  virtual void restart() = 0;
};

struct Solution {
  Method method = Method::Auto;
  Policy policy;
  double value = 0;        ///< The solver's own cost-to-go at the start state.
  double value_error = 0;  ///< Its standard error.

  Ranking ode;  ///< Empty if the ODE has no solution.
  OdePath ode_path;
  Ranking open_loop;  ///< Empty for the method `Ode`.
  std::optional<Evaluation> evaluation;
  SamplePaths samples;
  std::optional<Box> box;

  std::map<std::string, double> figures;  ///< What else the method has to report, by JSON key.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  std::map<std::string, double> timings;

  /// Puts the stage's table in the policy, and hands it to the sink. Stage 0 sets `value`.
  void adopt_stage(const Run& run, std::size_t stage, SolvedStage solved, StageSink& sink);
};

}  // namespace jumpctl::core
