#include "jumpctl/jumpctl.hpp"

#include <nlohmann/json.hpp>

#include "io/queries.hpp"
#include "operations/inputs.hpp"
#include "operations/operations.hpp"

namespace jumpctl {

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
  return core::to_text(
      core::solve_to_file(*core::make_serial_communicator(), *contents_, result, options));
}

Policy Policy::load(const std::filesystem::path& result) {
  Policy policy;
  policy.contents_ = std::make_shared<Contents>(Contents{core::read_result(result)});
  return policy;
}

std::vector<std::string> Policy::species() const { return contents_->problem.species_names(); }

Action Policy::act(std::size_t stage, const std::vector<std::int64_t>& counts) const {
  const core::Problem& problem = contents_->problem;
  const std::vector<double> state(counts.begin(), counts.end());
  core::check_counts(problem, state, "act");
  const core::Lookup decision = contents_->policy.decide(
      core::checked_stage(problem, static_cast<double>(stage), "act"), state);
  return {decision.control, problem.controls[decision.control].name,
          std::string(name_of(decision.source)), decision.value};
}

TimeCourse Policy::simulate(std::size_t points, const Options& options) const {
  return core::simulate_policy(*core::make_serial_communicator(), contents_->problem,
                               contents_->policy, std::nullopt, points, options);
}

}  // namespace jumpctl
