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

namespace {

core::Lookup look_up(const core::StoredResult& result, std::size_t stage,
                     const std::vector<std::int64_t>& counts) {
  const std::vector<double> state(counts.begin(), counts.end());
  core::check_counts(result.problem, state, "act");
  return result.policy.decide(
      result.problem, core::checked_stage(result.problem, static_cast<double>(stage), "act"),
      state);
}

}  // namespace

Action Policy::act(std::size_t stage, const std::vector<std::int64_t>& counts) const {
  const core::Lookup lookup = look_up(*contents_, stage, counts);
  const std::size_t control = lookup.decision.control;
  return {control, contents_->problem.controls[control].name, std::string(name_of(lookup.source)),
          lookup.value};
}

std::map<std::string, double> Policy::inputs(std::size_t stage,
                                             const std::vector<std::int64_t>& counts) const {
  const std::vector<double> values = look_up(*contents_, stage, counts).decision.inputs;
  std::map<std::string, double> named;
  for (std::size_t i = 0; i < values.size(); ++i)
    named[contents_->problem.inputs[i].name] = values[i];
  return named;
}

TimeCourse Policy::simulate(std::size_t points, const Options& options) const {
  return core::simulate_policy(*core::make_serial_communicator(), contents_->problem,
                               contents_->policy, std::nullopt, points, options);
}

}  // namespace jumpctl
