#include "io/result/writer.hpp"

#include <system_error>

#include "io/problem/problem_writer.hpp"
#include "io/result/format.hpp"
#include "policy/local_fit.hpp"
#include "policy/network/network_arrays.hpp"

namespace jumpctl::core {
namespace {

using hdf5::Group;
using hdf5::Stored;

template <typename Values, typename Project>
Numbers column(const Values& values, const Project& project) {
  Numbers numbers;
  numbers.reserve(values.size());
  for (const auto& value : values) numbers.push_back(std::invoke(project, value));
  return numbers;
}

template <typename Values>
Numbers as_numbers(const Values& values) {
  return {values.begin(), values.end()};
}

/// Writes `count` decisions as their `controls`, and as their `inputs` if the problem has any. Each
/// row of the two datasets has the shape `row` of decisions.
template <typename At>
void write_decisions(const Group& group, const Problem& problem, const std::string& controls,
                     const std::string& inputs, std::size_t count, const At& at,
                     hdf5::Shape row = {}) {
  Numbers indices;
  Numbers values;
  for (std::size_t i = 0; i < count; ++i) {
    const DecisionRef decision = problem.resolve(at(i));
    indices.push_back(static_cast<double>(decision.index));
    values.insert(values.end(), decision.inputs.begin(), decision.inputs.end());
  }
  group.write(controls, indices, Stored::Index, row);
  row.push_back(problem.inputs.size());
  if (!problem.inputs.empty()) group.write(inputs, values, Stored::Real, row);
}

Stored stored_states(const Problem& problem) {
  return problem.variables().empty() ? Stored::Count : Stored::Real;
}

void write_inputs(const Group& group, const Problem& problem) {
  group.write_texts("inputs", problem.input_names());
  group.write("level_counts",
              column(problem.inputs,
                     [](const Input& input) { return static_cast<double>(input.levels.size()); }),
              Stored::Index);
  Numbers levels;
  for (const Input& input : problem.inputs) append(levels, {}, input.levels);
  group.write("levels", levels, Stored::Real);
  if (problem.lists_every_decision)
    write_decisions(group, problem, "listed_controls", "listed_inputs", problem.decisions.size(),
                    std::identity());
}

void write_problem(const Group& group, const Problem& problem) {
  group.set_text("name", problem.name);
  group.set_real("N", problem.size);
  group.write_texts("toml", {format_problem(problem)});
  group.write_texts("given", {format_problem(problem, Defaults::Omit)});
  group.write_texts("species", problem.species_names());
  group.write_texts("controls", problem.control_names());
  group.write("times", problem.horizon.times, Stored::Real);
  if (!problem.variables().empty()) group.set_whole("variables", problem.variables().size());
  if (!problem.inputs.empty()) write_inputs(group, problem);
}

void write_ranking(const Group& group, const Problem& problem, const Ranking& ranking) {
  const std::vector<RankedSequence>& entries = ranking.entries;
  const std::size_t stages = ranking.best().controls.size();
  const auto at = [&](std::size_t i) -> DecisionRef {
    return ranking.decision(problem, entries[i / stages].controls[i % stages]);
  };
  group.set_whole("exhaustive", ranking.exhaustive ? 1 : 0);
  write_decisions(group, problem, "policy", "inputs", entries.size() * stages, at, {stages});
  group.write("cost", column(entries, [](const auto& entry) { return entry.cost.mean; }),
              Stored::Real);
  group.write("stderr",
              column(entries, [](const auto& entry) { return entry.cost.standard_error(); }),
              Stored::Real);
  group.write("trajectories", column(entries, [](const auto& entry) { return entry.cost.count; }),
              Stored::Count);
}

void write_evaluation(const Group& group, const Problem& problem, const Assessment& assessment) {
  const Evaluation& evaluation = assessment.plain;
  const SamplePaths& samples = assessment.samples;
  const std::size_t species = problem.species.size();
  const std::size_t stages = problem.horizon.stages();
  group.set_whole("trajectories", static_cast<std::uint64_t>(evaluation.cost.count));
  group.set_real("cost", assessment.cost.mean);
  group.set_real("stderr", assessment.cost.standard_error);
  group.set_real("bias", assessment.cost.bias);
  group.set_real("mean_step", evaluation.mean_step);
  if (assessment.long_run) {
    const Numbers& states = assessment.long_run->states;
    if (!states.empty()) group.write("steady_states", states, Stored::Count, {species});
    return;
  }
  group.write("lookups", evaluation.lookups, Stored::Real);
  group.write("mean", column(evaluation.counts, &Moments::mean), Stored::Real, {species});
  group.write("sd", column(evaluation.counts, &Moments::deviation), Stored::Real, {species});
  group.write("control_shares", evaluation.control_shares, Stored::Real, {problem.controls.size()});
  group.write("sample_states", samples.counts, stored_states(problem), {stages + 1, species});
  group.write("sample_controls", samples.controls, Stored::Index, {stages});
  group.write("sample_costs", samples.costs, Stored::Real);
  const std::size_t inputs = problem.inputs.size();
  if (inputs == 0) return;
  group.write("input_mean", column(evaluation.inputs, &Moments::mean), Stored::Real, {inputs});
  group.write("input_sd", column(evaluation.inputs, &Moments::deviation), Stored::Real, {inputs});
  group.write("sample_inputs", samples.inputs, Stored::Real, {stages, inputs});
}

void write_fit(const Group& group, const LocalFit& fit) {
  const LocalPolynomials& polynomials = fit.polynomials();
  Numbers terms;
  for (const auto& [first, second] : polynomials.terms)
    append(terms, {}, as_numbers(std::array{first, second}));
  group.write("scales", polynomials.features.scales, Stored::Real);
  group.write("gaps", polynomials.features.gaps, Stored::Real);
  group.write("terms", terms, Stored::Index, {2});
  group.write("coefficients", polynomials.coefficients, Stored::Real,
              {fit.controls(), polynomials.terms.size()});
  group.write("reaches", polynomials.bandwidths, Stored::Real);
  if (polynomials.omitted) group.set_whole("omitted_stage", polynomials.omitted->stage());
}

void write_networks(const Group& group, const std::vector<NetworkArray>& arrays) {
  for (const auto& [name, values, columns, is_single] : arrays)
    group.write(name, values, is_single ? Stored::Single : Stored::Real,
                columns > 0 ? hdf5::Shape{columns} : hdf5::Shape());
}

void write_policy(const Group& group, const Problem& problem, const Policy& policy) {
  group.set_whole("tables", policy.tables.size());
  group.set_real("radius", policy.radius);
  write_decisions(group, problem, "open_loop", "open_loop_inputs", policy.open_loop.size(),
                  [&](std::size_t stage) {
                    return decision_at(policy.open_loop, policy.open_loop_inputs, stage);
                  });
  if (!policy.ignored.empty())
    group.write("ignored", as_numbers(policy.ignored_species()), Stored::Index);
}

}  // namespace

template <typename Write>
void ResultWriter::guarded(const Write& write) {
  const auto failure = [&](const std::string& cause) {
    return std::runtime_error(
        fmt::format("{}: cannot write the result: {}", output_.path().string(), cause));
  };
  try {
    if (!file_) file_ = Group::create_file(output_.working());
    write(*file_);
  } catch (const hdf5::Error& error) {
    throw failure(error.what());
  } catch (const std::system_error& error) {
    throw failure(error.code().message());
  }
}

ResultWriter::ResultWriter(OutputFile& output, const RunRequest& request, std::uint64_t seed,
                           bool show_stages)
    : output_(output), request_(request), seed_(seed), show_stages_(show_stages) {
  restart();
}

void ResultWriter::restart() {
  file_.reset();
  guarded([&](const Group& root) {
    root.set_text("format", std::string(kResultFormat));
    root.set_whole("format_version", kResultFormatVersion);
    root.set_whole("complete", 0);
    root.set_text("method", std::string(name_of(request_.method)));
    root.set_whole("seed", seed_);
    root.set_text("version", JUMPCTL_VERSION);
    root.write_texts("options", {request_.options});
    write_problem(root.create("problem"), request_.problem);
    root.create("stages").flush();
  });
}

void ResultWriter::store(std::size_t stage, const StageTable& table, const QValues& values) {
  guarded([&](const Group& root) {
    const Group group = root.open("stages").create(std::to_string(stage));
    group.write("states", table.states->counts(), stored_states(request_.problem),
                {table.states->species()});
    group.write("value", table.value, Stored::Real);
    write_decisions(group, request_.problem, "policy", "inputs", table.policy.size(),
                    [&](std::size_t row) { return table.decision(row); });
    if (!values.q.empty()) group.write("q", values.q, Stored::Real, {values.controls});
    if (!values.standard_error.empty())
      group.write("q_stderr", values.standard_error, Stored::Real, {values.controls});
    if (table.networks) write_networks(group.create("networks"), to_arrays(*table.networks));
    if (table.value_network)
      write_networks(group.create("value_network"), to_arrays(*table.value_network));
    if (table.fit) write_fit(group.create("fit"), *table.fit);
  });
  if (output_.can_afford_copy()) show();
}

void ResultWriter::show() {
  if (!show_stages_) return;
  guarded([&](const Group& root) {
    root.flush();
    output_.publish_copy();
  });
}

void ResultWriter::finish(const Solution& solution, const std::string& summary) {
  guarded([&](const Group& root) {
    write_policy(root.create("policy"), request_.problem, solution.policy);
    for (std::size_t stage = 0; stage < solution.policy.tables.size(); ++stage) {
      const std::vector<bool>& swayed = solution.policy.tables[stage].swayed;
      if (!swayed.empty())
        root.open(fmt::format("stages/{}", stage))
            .write("swayed", as_numbers(swayed), Stored::Index);
    }
    if (!solution.open_loop.entries.empty())
      write_ranking(root.create("open_loop"), request_.problem, solution.open_loop);
    if (!solution.ode.entries.empty()) {
      const Group ode = root.create("ode");
      write_ranking(ode, request_.problem, solution.ode);
      ode.write("times", solution.ode_path.times, Stored::Real);
      ode.write("counts", solution.ode_path.counts, Stored::Real,
                {request_.problem.species.size()});
    }
    if (solution.assessment)
      write_evaluation(root.create("evaluation"), request_.problem, *solution.assessment);
    const Group timings = root.create("timings");
    for (const auto& [phase, seconds] : solution.timings) timings.set_real(phase, seconds);
    root.write_texts("summary", {summary});
    root.set_text("method", std::string(name_of(solution.method)));
    root.set_whole("complete", 1);
    root.flush();
    output_.publish();
  });
  file_.reset();
}

}  // namespace jumpctl::core
