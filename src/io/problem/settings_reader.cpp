#include "io/problem/settings_reader.hpp"

#include "model/limits.hpp"
#include "model/subscripts.hpp"

namespace jumpctl::core {
namespace {

/// The limits in this file lie far past any useful setting, and only catch slips.
constexpr std::uint64_t kMaxSamples = 1'000'000'000;
constexpr std::uint64_t kMaxRounds = 1000;

DensityBox read_box(const Field& table, const NameList& species, const FamilyReader& families) {
  DensityBox box;
  const NamedFields entries = with_names(table.entries(limits::kSpecies));
  for (const Family& family : families.families(entries, limits::kSpecies, "species")) {
    const std::vector<Field> ranges = families.lists(family.field, family);
    for (std::size_t m = 0; m < ranges.size(); ++m) {
      const Field& range = ranges[m];
      const auto found = species.find(family.members[m]);
      if (!found)
        refuse(range.where(), "{}", unknown_member("species", family.members[m], species.all()));
      const std::vector<Field> ends = range.elements(2);
      if (ends.size() != 2 || ends[0].nonnegative() > ends[1].nonnegative())
        range.fail("must be [low, high]");
      box[*found] = {ends[0].number(), ends[1].number(), range.where()};
    }
  }
  return box;
}

/// A standard error needs at least two samples.
std::uint64_t read_samples(const Field& field) { return field.whole(2, kMaxSamples); }

void read_simulator(const Field& table, SimulatorSettings& settings) {
  // Past this, rates change too much within a leap for its error to be small.
  constexpr double kCoarsestLeap = 0.25;
  table.allow_only({"leap_tolerance", "max_steps"});
  if (const auto f = table.find("leap_tolerance")) {
    settings.leap_tolerance = f->positive();
    if (settings.leap_tolerance > kCoarsestLeap)
      f->fail(fmt::format("must not exceed {}", kCoarsestLeap));
  }
  if (const auto f = table.find("max_steps")) {
    settings.max_steps = f->whole(1, static_cast<std::uint64_t>(limits::kCount));
  }
}

void read_open_loop(const Field& table, OpenLoopSettings& settings) {
  constexpr std::uint64_t kMaxSequences = 1'000'000;
  constexpr std::uint64_t kWidestBeam = 4096;
  table.allow_only({"trajectories", "race", "max_sequences", "beam"});
  if (const auto f = table.find("max_sequences"))
    settings.max_sequences = f->whole(0, kMaxSequences);
  if (const auto f = table.find("beam")) settings.beam = f->whole(1, kWidestBeam);
  if (const auto f = table.find("trajectories")) settings.trajectories = read_samples(*f);
  if (const auto f = table.find("race")) settings.race = f->boolean();
}

void read_hybrid(const Field& table, HybridSettings& settings) {
  constexpr std::uint64_t kMaxPolicies = 1000;
  table.allow_only(
      {"good_policies", "cost_tolerance", "width", "pilot_trajectories", "near", "samples"});
  if (const auto f = table.find("good_policies"))
    settings.good_policies = f->whole(1, kMaxPolicies);
  if (const auto f = table.find("cost_tolerance")) settings.cost_tolerance = f->nonnegative();
  if (const auto f = table.find("width")) settings.width = f->positive();
  if (const auto f = table.find("pilot_trajectories"))
    settings.pilot_trajectories = read_samples(*f);
  if (const auto f = table.find("near")) settings.near = f->nonnegative();
  if (const auto f = table.find("samples")) settings.samples = read_samples(*f);
}

void read_fitted(const Field& table, FittedSettings& settings) {
  table.allow_only({"states", "samples", "rounds"});
  if (const auto f = table.find("states")) settings.states = f->whole(1, limits::kStates);
  if (const auto f = table.find("samples")) settings.samples = read_samples(*f);
  if (const auto f = table.find("rounds")) settings.rounds = f->whole(1, kMaxRounds);
}

void read_solver(const Field& table, SolverSettings& settings) {
  table.allow_only({"drop_bystanders", "effort"});
  if (const auto f = table.find("drop_bystanders")) settings.drop_bystanders = f->boolean();
  if (const auto f = table.find("effort")) {
    settings.effort = f->number();
    if (settings.effort < limits::kMinEffort || settings.effort > limits::kMaxEffort)
      f->fail(fmt::format("must be from {} to {}", limits::kMinEffort, limits::kMaxEffort));
  }
}

void read_neural(const Field& table, NeuralSettings& settings) {
  constexpr std::uint64_t kMinWidth = 16;
  constexpr std::uint64_t kMaxWidth = 512;
  table.allow_only({"states", "rounds", "width"});
  if (const auto f = table.find("states")) settings.states = f->whole(1, limits::kStates);
  if (const auto f = table.find("rounds")) settings.rounds = f->whole(1, kMaxRounds);
  if (const auto f = table.find("width")) settings.width = f->whole(kMinWidth, kMaxWidth);
}

}  // namespace

Settings read_settings(const Field& root, const NameList& species, const FamilyReader& families) {
  Settings settings;
  if (const auto table = root.find("simulator")) read_simulator(*table, settings.simulator);
  if (const auto table = root.find("open_loop")) read_open_loop(*table, settings.open_loop);
  if (const auto table = root.find("hybrid")) read_hybrid(*table, settings.hybrid);
  if (const auto table = root.find("fitted")) read_fitted(*table, settings.fitted);
  if (const auto table = root.find("neural")) read_neural(*table, settings.neural);
  if (const auto table = root.find("solver")) read_solver(*table, settings.solver);
  if (const auto table = root.find("feedback")) {
    table->allow_only({"box", "samples"});
    if (const auto f = table->find("box")) settings.feedback.box = read_box(*f, species, families);
    if (const auto f = table->find("samples")) settings.feedback.samples = read_samples(*f);
  }
  if (const auto table = root.find("exact")) {
    table->allow_only({"box", "max_seconds"});
    if (const auto f = table->find("max_seconds")) settings.exact.max_seconds = f->positive();
    if (const auto f = table->find("box")) settings.exact.box = read_box(*f, species, families);
  }
  for (const char* table :
       {"simulator", "open_loop", "hybrid", "feedback", "exact", "fitted", "neural"}) {
    for (const Field& entry : root.entries_of(table, limits::kParameters))
      settings.given.insert(fmt::format("{}.{}", table, entry.name()));
  }
  return settings;
}

}  // namespace jumpctl::core
