#include "solve/method_choice.hpp"

#include "solve/snapshots.hpp"

namespace jumpctl::core {

std::optional<std::string> bar_to(Method method, const Problem& problem) {
  const bool has_tables = method == Method::Exact || method == Method::Feedback ||
                          method == Method::Hybrid || method == Method::Fitted;
  if (has_tables && !problem.variables().empty()) {
    return fmt::format("it works on tables of counts, and {} is a real variable",
                       quote(problem.variables().front().name));
  }
  if (method != Method::Exact) return std::nullopt;
  if (const auto event = std::ranges::find_if(problem.events, &Event::follows_time);
      event != problem.events.end()) {
    return fmt::format("it cannot follow the event {}, whose trigger varies continuously in time",
                       quote(event->name));
  }
  return std::nullopt;
}

Method choose_fitting_method(const Run& run, std::size_t species, const RankingCheck& check) {
  // A local fit resolves a plane more finely than a network does in the same time, unless there are
  // many stages for the network to average over.
  constexpr std::size_t kPlane = 2;
  constexpr std::size_t kFewStages = 8;
  constexpr std::size_t kFewDecisions = 8;
  // It also keeps its relative accuracy where rare events make values of very different sizes.
  constexpr std::size_t kFewSpecies = 4;

  const Problem& problem = run.problem;
  const auto is_tuned = [](const auto&... settings) { return (settings.has_value() || ...); };
  const auto& [states, samples, rounds] = problem.settings.fitted;
  const NeuralSettings& neural = problem.settings.neural;
  // A stopped run of an earlier release goes on from the stages that it has.
  if (run.comm.has_snapshot(stage_step(Method::Fitted, problem.horizon.tables() - 1)))
    return Method::Fitted;
  if (!problem.lists_every_decision || bar_to(Method::Fitted, problem) ||
      is_tuned(neural.states, neural.rounds, neural.width))
    return Method::Neural;
  if (is_tuned(states, samples, rounds)) return Method::Fitted;
  // It fits each decision on its own, so it also resolves a long list whose costs differ vastly.
  if (species <= kPlane && problem.inputs.size() <= 1 && run.controls() > 2 * kFewDecisions)
    return Method::Fitted;
  const bool suits_a_local_fit = check.has_rare_costs
                                     ? species <= kFewSpecies
                                     : species <= kPlane && run.stages() <= kFewStages;
  return suits_a_local_fit && run.controls() <= kFewDecisions ? Method::Fitted : Method::Neural;
}

}  // namespace jumpctl::core
