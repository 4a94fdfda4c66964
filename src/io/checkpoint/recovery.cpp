#include "io/checkpoint/recovery.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/checkpoint/format_1_log.hpp"
#include "io/checkpoint/format_1_ranking.hpp"
#include "io/files.hpp"
#include "io/result/reader.hpp"
#include "solve/snapshots.hpp"

namespace jumpctl::core {
namespace {

namespace fs = std::filesystem;

class Recovery {
 public:
  Recovery(const CheckpointPaths& paths, const RunRequest& request,
           std::vector<std::string>& notices)
      : paths_(paths), request_(request), notices_(notices) {}

  std::unique_ptr<SnapshotFile> recover() {
    if (!fs::exists(paths_.snapshots)) return rebuild({});
    auto file = std::make_unique<SnapshotFile>(paths_.snapshots);
    const std::optional<SnapshotFile::Header>& header = file->header();
    if (fs::is_empty(paths_.snapshots)) {
      notices_.push_back(fmt::format(
          "the checkpoint {} is empty, so all but the stages in the output is computed again",
          paths_.snapshots.string()));
      return rebuild({});
    }
    if (!header) return migrate_format_1();
    if (header->format > kCheckpointFormatVersion) {
      const std::string cause =
          fmt::format("has format {}, and this release reads formats up to {}", header->format,
                      kCheckpointFormatVersion);
      if (!request_.force) {
        refuse(paths_.snapshots.string(),
               "the checkpoint {}. Resume with the release that wrote it; --force starts afresh",
               cause);
      }
      keep_aside(cause);
      return rebuild({});
    }
    if (!is_same_run(header->identity, request_.identity())) {
      if (!request_.force && !file->empty()) keep_aside("belongs to another run");
      return rebuild({});
    }
    if (file->is_damaged()) {
      keep_aside("is damaged, so the steps from the damage on are computed again");
      paths_.remove_journal();
      file->drop_unsound_records();
      add_output_stages(*file);
    } else if (!file->is_whole()) {
      notices_.push_back(fmt::format("{} was cut short, so its last step is computed again",
                                     paths_.snapshots.string()));
      file->drop_unsound_records();
    }
    return file;
  }

 private:
  void keep_aside(std::string_view cause) {
    fs::path copy;
    for (int number = 1; copy.empty() || fs::exists(copy); ++number)
      copy = fmt::format("{}-kept-{}", paths_.snapshots.string(), number);
    fs::copy_file(paths_.snapshots, paths_.draft, fs::copy_options::overwrite_existing);
    replace_atomically(paths_.draft, copy);
    notices_.push_back(fmt::format("the checkpoint {} {}. It is kept as {}",
                                   paths_.snapshots.string(), cause, copy.string()));
  }

  /// Replaces the checkpoint in one rename, so that a crash leaves either the old or the new.
  std::unique_ptr<SnapshotFile> rebuild(const Format1Rankings& rankings) {
    fs::remove(paths_.draft);
    auto file = std::make_unique<SnapshotFile>(paths_.draft);
    file->start(request_.identity());
    if (rankings.ode) file->add(kOdeRankingStep, to_snapshot(*rankings.ode));
    if (rankings.open_loop) file->add(kOpenLoopRankingStep, to_snapshot(*rankings.open_loop));
    // Whoever has removed the checkpoint wants to start afresh.
    if (fs::exists(paths_.snapshots)) add_output_stages(*file);
    paths_.remove_journal();
    replace_atomically(paths_.draft, paths_.snapshots);
    return std::make_unique<SnapshotFile>(paths_.snapshots);
  }

  /// An unfinished result holds the finished stages too, in a format that every release reads.
  void add_output_stages(SnapshotFile& file) {
    try {
      const ResultHeader header = read_result_header(paths_.output);
      if (header.complete || !header.belongs_to(request_)) return;
      visit_stages(paths_.output, request_.problem, [&](std::size_t index, SolvedStage stage) {
        const std::string step = step_of(index, stage);
        if (!file.has(step)) file.add(step, to_snapshot(stage));
        if (step.starts_with(name_of(Method::Exact)) && !file.has(exact_states_step(0)) &&
            !file.has(kRecoveredStatesStep))
          file.add(kRecoveredStatesStep, to_snapshot(TruncatedStates{stage.states}));
        ++stages_kept_;
        stages_are_fitted_ = stage.fit != nullptr;
      });
    } catch (const InputError&) {
      // Without a sound output, the stages are computed again.
    }
  }

  /// Names the stage's step, and gives the stage the figures that an output does not store.
  [[nodiscard]] std::string step_of(std::size_t index, SolvedStage& stage) const {
    if (stage.fit) return stage_step(Method::Fitted, index);
    if (request_.method == Method::Hybrid) return stage_step(Method::Hybrid, index);
    if (request_.problem.horizon.is_infinite())
      stage.figures = {{"error_bound", NAN}, {"iterations", NAN}};
    const Method method = request_.method == Method::Auto ? Method::Exact : request_.method;
    return stage_step(method, index) + on_states(*stage.states);
  }

  std::unique_ptr<SnapshotFile> migrate_format_1() {
    const Problem problem = with_first_defaults(request_.problem);
    const Format1Log log = read_format_1_log(paths_.snapshots, problem, request_.options);
    if (!log.is_sound) {
      keep_aside(log.is_empty() ? "cannot be read: it is damaged, or is not this run's"
                                : "is of format 1, and cannot be read to its end");
    }
    const Format1Rankings rankings = replay_rankings(log, problem, request_.method);
    std::unique_ptr<SnapshotFile> file = rebuild(rankings);
    if (!log.is_empty()) describe_migration(rankings);
    return file;
  }

  void describe_migration(const Format1Rankings& rankings) {
    const Method method = request_.method;
    std::vector<std::string> kept;
    std::vector<std::string> again;
    (rankings.ode ? kept : again).emplace_back("the ODE's ranking");
    if (method != Method::Ode)
      (rankings.open_loop ? kept : again).emplace_back("the open-loop ranking");
    if (stages_kept_ > 0)
      kept.push_back(fmt::format("{} finished stage{}", stages_kept_, stages_kept_ > 1 ? "s" : ""));
    if (method != Method::Ode && method != Method::OpenLoop) again.emplace_back("the pilot paths");
    if (method == Method::Fitted || stages_are_fitted_) {
      again.emplace_back("the earlier rounds of an unfinished fit");
    } else if (method == Method::Exact || method == Method::Auto) {
      again.emplace_back("the bounds, and the stages too if those need more states");
    }
    again.emplace_back("the work that was in hand");
    if (kept.empty()) {
      kept = {"nothing"};
      again = {"everything"};
    }
    notices_.push_back(
        fmt::format("the checkpoint {} was converted from format 1. Kept: {}. Computed again: {}",
                    paths_.snapshots.string(), fmt::join(kept, ", "), fmt::join(again, ", ")));
  }

  const CheckpointPaths& paths_;
  const RunRequest& request_;
  std::vector<std::string>& notices_;
  std::size_t stages_kept_ = 0;
  bool stages_are_fitted_ = false;
};

}  // namespace

std::unique_ptr<SnapshotFile> recover_snapshots(const CheckpointPaths& paths,
                                                const RunRequest& request,
                                                std::vector<std::string>& notices) {
  return Recovery(paths, request, notices).recover();
}

}  // namespace jumpctl::core
