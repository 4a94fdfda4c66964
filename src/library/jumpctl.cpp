#include "jumpctl/jumpctl.hpp"

#include <nlohmann/json.hpp>

#include "io/queries.hpp"
#include "model/limits.hpp"
#include "operations/inputs.hpp"
#include "operations/operations.hpp"

namespace jumpctl {

namespace {

std::unique_ptr<core::Communicator> lone_rank(std::size_t threads) {
  if (threads > core::limits::kThreads)
    core::refuse("threads", "must be at most {}", core::limits::kThreads);
  std::unique_ptr<core::Communicator> comm = core::make_serial_communicator();
  comm->use_threads(threads);
  return comm;
}

}  // namespace

struct Problem::Contents : core::Problem {};
struct Policy::Contents : core::StoredResult {};

Problem Problem::load(const std::filesystem::path& file,
                      const std::vector<std::string>& overrides) {
  Problem problem;
  problem.contents_ = std::make_shared<Contents>(
      Contents{core::load_problem(*core::make_serial_communicator(), file, overrides)});
  return problem;
}

std::string Problem::solve(const std::filesystem::path& result, const Options& options) const {
  return solve(result, options, 0);
}

std::string Problem::solve(const std::filesystem::path& result, const Options& options,
                           std::size_t threads) const {
  return core::to_text(core::solve_to_file(*lone_rank(threads), *contents_, result, options));
}

Policy Policy::load(const std::filesystem::path& result) {
  Policy policy;
  policy.contents_ = std::make_shared<Contents>(Contents{core::read_result(result)});
  return policy;
}

std::vector<std::string> Policy::species() const { return contents_->problem.species_names(); }

Choice Policy::decide(std::size_t stage, const std::vector<double>& state) const {
  const core::Problem& problem = contents_->problem;
  core::check_counts(problem, state, "act");
  const core::Lookup lookup = contents_->policy.decide(
      problem, core::checked_stage(problem, static_cast<double>(stage), "act"), state);
  const auto& [control, inputs] = lookup.decision;
  Choice choice{
      {control, problem.controls[control].name, std::string(name_of(lookup.source)), lookup.value},
      {}};
  for (std::size_t i = 0; i < inputs.size(); ++i) choice.inputs[problem.inputs[i].name] = inputs[i];
  return choice;
}

Action Policy::act(std::size_t stage, const std::vector<std::int64_t>& counts) const {
  return decide(stage, {counts.begin(), counts.end()}).action;
}

std::map<std::string, double> Policy::inputs(std::size_t stage,
                                             const std::vector<std::int64_t>& counts) const {
  return decide(stage, {counts.begin(), counts.end()}).inputs;
}

TimeCourse Policy::simulate(std::size_t points, const Options& options) const {
  return simulate(points, options, 0);
}

TimeCourse Policy::simulate(std::size_t points, const Options& options, std::size_t threads) const {
  return core::simulate_policy(*lone_rank(threads), contents_->problem, contents_->policy,
                               std::nullopt, points, options);
}

}  // namespace jumpctl
