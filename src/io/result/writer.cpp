#include "io/result/writer.hpp"

#include <system_error>

#include "io/problem/problem_writer.hpp"
#include "io/result/format.hpp"
#include "policy/local_fit.hpp"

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

void write_problem(const Group& group, const Problem& problem) {
  group.set_text("name", problem.name);
  group.set_real("N", problem.size);
  group.write_texts("toml", {format_problem(problem)});
  group.write_texts("given", {format_problem(problem, Defaults::Omit)});
  group.write_texts("species", problem.species_names());
  group.write_texts("controls", problem.control_names());
  group.write("times", problem.horizon.times, Stored::Real);
}

void write_ranking(const Group& group, const Ranking& ranking) {
  Numbers controls;
  for (const RankedSequence& entry : ranking.entries)
    append(controls, {}, as_numbers(entry.controls));
  const std::vector<RankedSequence>& entries = ranking.entries;
  group.set_whole("exhaustive", ranking.exhaustive ? 1 : 0);
  group.write("policy", controls, Stored::Index, {ranking.best().controls.size()});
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
  group.write("lookups", evaluation.lookups, Stored::Real);
  group.write("mean", column(evaluation.counts, &Moments::mean), Stored::Real, {species});
  group.write("sd", column(evaluation.counts, &Moments::deviation), Stored::Real, {species});
  group.write("control_shares", evaluation.control_shares, Stored::Real, {problem.controls.size()});
  group.write("sample_states", samples.counts, Stored::Count, {stages + 1, species});
  group.write("sample_controls", samples.controls, Stored::Index, {stages});
  group.write("sample_costs", samples.costs, Stored::Real);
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

void write_policy(const Group& group, const Policy& policy) {
  group.set_whole("tables", policy.tables.size());
  group.set_real("radius", policy.radius);
  group.write("open_loop", as_numbers(policy.open_loop), Stored::Index);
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
    group.write("states", table.states->counts(), Stored::Count, {table.states->species()});
    group.write("value", table.value, Stored::Real);
    group.write("policy", as_numbers(table.policy), Stored::Index);
    group.write("q", values.q, Stored::Real, {values.controls});
    group.write("q_stderr", values.standard_error, Stored::Real, {values.controls});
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
    write_policy(root.create("policy"), solution.policy);
    for (std::size_t stage = 0; stage < solution.policy.tables.size(); ++stage) {
      const std::vector<bool>& swayed = solution.policy.tables[stage].swayed;
      if (!swayed.empty())
        root.open(fmt::format("stages/{}", stage))
            .write("swayed", as_numbers(swayed), Stored::Index);
    }
    if (!solution.open_loop.entries.empty())
      write_ranking(root.create("open_loop"), solution.open_loop);
    if (!solution.ode.entries.empty()) {
      const Group ode = root.create("ode");
      write_ranking(ode, solution.ode);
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
