#include <nlohmann/json.hpp>

#include "api/inputs.hpp"
#include "api/operations.hpp"
#include "io/problem/problem_writer.hpp"
#include "io/result/writer.hpp"
#include "solve/solver.hpp"

namespace jumpctl::core {
namespace {

/// The output on the master, and nothing on the other ranks. A failure to write reaches them all.
class Destination final : public StageSink {
 public:
  Destination(Team& team, const Problem& problem) : team_(team), problem_(problem) {}

  /// Returns the summary of the same run's finished result if that is there, else nothing.
  std::string claim(const std::filesystem::path& path, ResultWriter::Header header, bool force) {
    return team_.ask_master([&]() -> std::string {
      std::error_code unrelated;
      if (std::filesystem::equivalent(path, problem_.where, unrelated))
        refuse(path.string(), "the output would replace the problem file");
      OutputFile& output = output_.emplace(path);
      if (std::filesystem::exists(path) && std::filesystem::file_size(path) > 0) {
        header.show_stages = !force;
        if (!force && is_finished(path, header.identity)) return read_result(path).summary;
      }
      writer_.emplace(output, problem_, std::move(header));
      return {};
    });
  }

  void store(std::size_t stage, const StageTable& table, const QValues& values) override {
    write([&](ResultWriter& writer) { writer.store(stage, table, values); });
  }
  void restart() override {
    write([](ResultWriter& writer) { writer.restart(); });
  }
  void finish(const Solution& solution, const Json& summary) {
    write([&](ResultWriter& writer) { writer.finish(solution, to_text(summary)); });
  }

  /// The stages of a faulty problem would only stand in the way of the corrected one.
  void withdraw() {
    if (output_) output_->withdraw_copy();
  }

 private:
  static bool is_finished(const std::filesystem::path& path, const RunIdentity& identity) {
    ResultHeader existing;
    try {
      existing = read_result_header(path);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}; --force replaces it", error.what()));
    }
    if (existing.identity == identity) return existing.complete;
    refuse(path.string(), "this output belongs to another run, with {}; --force replaces it",
           existing.identity.problem == identity.problem ? existing.identity.options
                                                         : "another problem or other settings");
  }

  void write(const std::function<void(ResultWriter&)>& task) {
    team_.on_master([&] {
      if (writer_) task(*writer_);
    });
  }

  Team& team_;
  const Problem& problem_;
  std::optional<OutputFile> output_;
  std::optional<ResultWriter> writer_;
};

}  // namespace

Json solve_to_file(Team& team, const Problem& problem, const std::filesystem::path& output,
                   const Options& options) {
  const Stopwatch stopwatch;
  require_horizon(problem);
  const Method method = parse_method(options.method, "--method");
  const RunIdentity identity{
      format_problem(problem),
      fmt::format("--method {} --seed {} --simulator {} --trajectories {}", options.method,
                  options.seed, options.simulator, options.trajectories)};
  Destination destination(team, problem);
  if (const std::string finished =
          destination.claim(output, {identity, method, options.seed}, options.force);
      !finished.empty()) {
    team.progress().note(fmt::format(
        "{} already holds this run's result; --force computes it again", output.string()));
    return Json::parse(finished);
  }
  try {
    const Simulator simulator = make_simulator(problem, options);
    const Run run{problem, simulator, team, options.seed};
    const Solution solution = solve(run, method, options.trajectories, destination);
    Json summary = summarise(run, solution, stopwatch.seconds());
    destination.finish(solution, summary);
    return summary;
  } catch (const InputError&) {
    destination.withdraw();
    throw;
  }
}

}  // namespace jumpctl::core
