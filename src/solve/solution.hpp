// What solving yields.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "policy/policy.hpp"
#include "simulate/limit_ode.hpp"
#include "solve/box/lattice.hpp"
#include "solve/evaluation/evaluation.hpp"
#include "solve/open_loop/ranking.hpp"

namespace jumpctl::core {

enum class Method : std::uint8_t { Auto, Ode, OpenLoop, Feedback, Hybrid, Fitted, Exact };

inline constexpr std::array<std::string_view, 7> kMethodNames{
    "auto", "ode", "open-loop", "feedback", "hybrid", "fitted", "exact"};

inline std::string_view name_of(Method method) {
  return kMethodNames.at(static_cast<std::size_t>(method));
}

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
  double value = 0;  ///< The solver's own, at the start state.
  double value_error = 0;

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

  /// Hands a table of the policy to the sink. Stage 0 sets `value`.
  void store_stage(const Run& run, std::size_t stage, const QValues& values, StageSink& sink);
  /// The same, after taking the minima and putting them in the policy.
  void adopt_stage(const Run& run, std::size_t stage, std::shared_ptr<const StateSet> states,
                   QValues& values, StageSink& sink);
};

}  // namespace jumpctl::core
