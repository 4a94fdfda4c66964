#include "solve/sampled/hybrid.hpp"

#include "solve/monte_carlo/rollout.hpp"
#include "solve/sampled/adaptive_sets.hpp"
#include "solve/sampled/q_sampling.hpp"
#include "solve/snapshots.hpp"

namespace jumpctl::core {
namespace {

/// A path follows the policy of the later stages up to its stopping index: the first stage whose
/// table holds its state, or the end of the horizon.
void run_to_stopping_index(const Run& run, const Policy& policy, const Successors& successors) {
  PathBatch& batch = successors.batch;
  std::vector<PathIndex> pending = batch.all();
  std::vector<PathIndex> going_on;
  for (std::size_t stage = successors.stage + 1; stage < run.stages() && !pending.empty();
       ++stage) {
    going_on.clear();
    decide_paths(run.problem, policy, batch, pending, stage, Values::Wanted,
                 [&](PathIndex path, const Lookup& lookup) {
                   if (lookup.source == Source::Table) {
                     batch[path].cost += lookup.value.value_or(0);
                   } else {
                     going_on.push_back(path);
                   }
                 });
    pending.swap(going_on);
    run.simulator.run_stage(batch, pending, stage);
  }
  run.simulator.finish(batch, pending);
}

}  // namespace

void solve_hybrid(const Run& run, StageSink& sink, Solution& solution) {
  const HybridSettings& settings = run.problem.settings.hybrid;
  run.progress().begin("pilots");
  const std::vector<Sequence> policies = good_policies(solution.open_loop, settings);
  const StateSets sets =
      resume_or_compute(run, "hybrid states", [&] { return adaptive_sets(run, policies); });
  solution.figures["good_policies"] = static_cast<double>(policies.size());

  // Every trajectory starts with the one decision of stage 0, so that gets the most samples.
  const auto samples = [&](std::size_t stage) {
    const std::size_t usual =
        default_samples(run, run.stages(), static_cast<double>(sets[stage]->size()));
    return std::max(settings.samples.value_or(usual), stage == 0 ? usual : 0);
  };
  const auto work = [&](std::size_t stage) {
    return static_cast<double>(sets[stage]->size() * samples(stage));
  };
  double all_work = 0;
  for (std::size_t stage = 0; stage < run.stages(); ++stage) all_work += work(stage);

  run.progress().begin("sweep");
  Policy& policy = solution.policy;
  policy.radius = settings.near * run.problem.size;
  policy.tables.resize(run.stages());
  const Continuation continuation = [&](const Successors& successors) {
    run_to_stopping_index(run, policy, successors);
    return std::vector<double>();
  };
  double done = 0;
  for (std::size_t stage = run.stages(); stage-- > 0; done += work(stage)) {
    run.comm.profile().open_stage();
    run.progress().part(fmt::format("stage {}, {} states", stage, sets[stage]->size()),
                        done / all_work, (done + work(stage)) / all_work);
    const auto solve_stage = [&] {
      const StageSampling sampling = StageSampling::even(*sets[stage], stage, samples(stage));
      return SolvedStage{sets[stage],
                         sample_stage(run, *sets[stage], sampling, continuation).values};
    };
    solution.adopt_stage(
        run, stage, resume_or_compute(run, stage_step(Method::Hybrid, stage), solve_stage), sink);
    if (sets[stage]->size() > 0) sets[stage]->index();
  }
}

}  // namespace jumpctl::core
