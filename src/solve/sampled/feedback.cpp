#include "solve/sampled/feedback.hpp"

#include <algorithm>

#include "solve/box/box_choice.hpp"
#include "solve/box/box_states.hpp"
#include "solve/box/box_sweep.hpp"
#include "solve/sampled/q_sampling.hpp"
#include "solve/snapshots.hpp"
#include "solve/stationary.hpp"

namespace jumpctl::core {
namespace {

/// Where the drift leads out of the box, no number of redraws would be enough.
constexpr std::size_t kMaxRedraws = 8;
/// Moves a redraw's sample number past that of any first draw.
constexpr std::uint64_t kRedrawStride = std::uint64_t{1} << 40U;
/// Policy iteration stops at this relative error, which is far below the sampling error.
constexpr double kTolerance = 1e-6;
/// A stored path is its cost, its successor state, and whether it was redrawn.
constexpr std::size_t kRecordLength = 3;

/// Draws again each path that ended outside the box. Returns 1 for those, and 0 for the others.
std::vector<double> redraw(const Run& run, const Successors& successors) {
  PathBatch& batch = successors.batch;
  std::vector<double> redrawn(batch.size());
  std::vector<PathIndex> outside = batch.all();
  for (std::size_t attempt = 0; attempt < kMaxRedraws; ++attempt) {
    std::erase_if(outside, [&](PathIndex path) {
      return has_exploded(batch[path]) || successors.origins.find(batch.state(path));
    });
    for (const PathIndex path : outside) {
      StreamKey key = batch[path].key;
      key.sample += kRedrawStride;
      batch[path] = {.key = key, .control = batch[path].control};
      std::copy_n(successors.origins[key.state].begin(), run.species(), batch.state(path).begin());
      redrawn[path] = 1;
    }
    run.simulator.run_stage(batch, outside, successors.stage);
  }
  return redrawn;
}

constexpr const char* kRedrawnShare = "redrawn_share";

/// `policy` must have the tables of the later stages.
SolvedStage sample_box_stage(const Run& run, const std::shared_ptr<const StateSet>& states,
                             std::size_t samples, const Policy& policy, std::size_t stage) {
  const auto continuation = [&](const Successors& successors) {
    std::vector<double> redrawn = redraw(run, successors);
    PathBatch& batch = successors.batch;
    if (successors.stage + 1 == run.stages()) {
      run.simulator.finish(batch, batch.all());
    } else {
      const StageTable& next = policy.table(successors.stage + 1);
      for (const PathIndex path : batch.all())
        batch[path].cost += next.value[next.states->nearest(batch.state(path), kInfinity).value()];
    }
    return redrawn;
  };
  SampledStage sampled =
      sample_stage(run, *states, StageSampling::even(*states, stage, samples), continuation);
  return {.states = states,
          .values = std::move(sampled.values),
          .figures = {{kRedrawnShare, sampled.figure}}};
}

/// The paths are drawn once, so the iteration has a true fixed point.
SolvedStage iterate(const Run& run, const std::shared_ptr<const StateSet>& states,
                    std::size_t samples) {
  const Numbers records =
      record_stage(run, *states, samples, kRecordLength, [&](const Successors& successors) {
        const std::vector<double> redrawn = redraw(run, successors);
        Numbers rows;
        for (const PathIndex path : successors.batch.all()) {
          const std::size_t successor =
              states->nearest(successors.batch.state(path), kInfinity).value();
          rows.insert(rows.end(),
                      {successors.batch[path].cost, static_cast<double>(successor), redrawn[path]});
        }
        return rows;
      });
  const auto backup = [&](const Numbers& cost_to_go) {
    QValues values =
        average_records(run, records, samples, kRecordLength, [&](const double* record) {
          return record[0] + cost_to_go[static_cast<std::size_t>(record[1])];
        });
    rule_out_explosions(values);
    return values;
  };
  SolvedStage solved = iterate_policies(run, states, backup, Boundary::Reflecting, kTolerance);
  Moments redrawn;
  for (std::size_t i = 2; i < records.size(); i += kRecordLength) redrawn.add(records[i]);
  solved.figures[kRedrawnShare] = redrawn.mean;
  return solved;
}

}  // namespace

void solve_feedback(const Run& run, StageSink& sink, Solution& solution) {
  const FeedbackSettings& settings = run.problem.settings.feedback;
  const bool stationary = run.problem.horizon.is_infinite();
  run.progress().begin("pilots");
  const Lattice lattice(run.problem, resume_or_compute(run, "feedback box", [&] {
                          return choose_box(run, settings.box, solution.open_loop);
                        }));
  const auto samples_for = [&](double states) {
    return settings.samples.value_or(default_samples(run, stationary ? 1 : run.stages(), states));
  };
  const double numbers_per_control =
      stationary ? static_cast<double>(kRecordLength * samples_for(lattice.cells()))
                 : kTallyNumbers;
  const double bytes =
      box_table_bytes(run, lattice.cells()) +
      lattice.cells() * static_cast<double>(run.controls()) * numbers_per_control * sizeof(double);
  if (const auto reason = why_too_large(run, lattice.cells(), bytes, limits::kStates)) {
    refuse(run.problem.where,
           "the box ({}) is too large: {}. Use --method neural, or a smaller feedback.box",
           quote(lattice.box().describe(run.problem)), *reason);
  }
  const std::shared_ptr<const StateSet> states = box_states(run, lattice);
  const std::size_t samples = samples_for(static_cast<double>(states->size()));

  run.progress().begin("sweep");
  const auto solve_stage = [&](std::size_t stage) {
    return stationary ? iterate(run, states, samples)
                      : sample_box_stage(run, states, samples, solution.policy, stage);
  };
  sweep_box(run, Method::Feedback, states, on_states(*states), solve_stage, sink, solution);
  solution.box = lattice.box();
  solution.figures["samples"] = static_cast<double>(samples);
  // Stages that were recovered from an unfinished result do not know their share.
  solution.figures.try_emplace(kRedrawnShare, NAN);
}

}  // namespace jumpctl::core
