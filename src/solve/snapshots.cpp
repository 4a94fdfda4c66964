#include "solve/snapshots.hpp"

#define XXH_INLINE_ALL
#include <fmt/format.h>
#include <xxhash.h>

#include <algorithm>
#include <cmath>

#include "policy/controller.hpp"
#include "policy/local_fit.hpp"
#include "policy/network/network_arrays.hpp"

namespace jumpctl::core {
namespace {

/// A type whose arrays change their meaning takes the next version, and `restore` goes on reading
/// the earlier ones.
struct SnapshotType {
  const char* name;
  std::uint64_t version;

  [[nodiscard]] Snapshot with(std::map<std::string, Numbers> arrays) const {
    return {name, version, std::move(arrays)};
  }
};

constexpr SnapshotType kNumberType{"number", 1};
constexpr SnapshotType kMomentsType{"moments", 1};
constexpr SnapshotType kBoxType{"box", 1};
constexpr SnapshotType kRankingType{"ranking", 1};
constexpr SnapshotType kStateSetsType{"state sets", 1};
constexpr SnapshotType kStageType{"stage", 1};
constexpr SnapshotType kTableType{"table", 1};
constexpr SnapshotType kNetworksType{"networks", 1};
constexpr SnapshotType kLearnerType{"learner", 1};
constexpr SnapshotType kTruncationType{"truncation", 1};
constexpr SnapshotType kLowerBoundType{"lower bound", 1};
constexpr SnapshotType kUpperBoundType{"upper bound", 1};

constexpr std::string_view kFigurePrefix = "figures/";

/// Hands out a snapshot's arrays once it has checked them, since they come from a file.
class SnapshotReader {
 public:
  SnapshotReader(const Snapshot& snapshot, const SnapshotType& type) : snapshot_(snapshot) {
    require(snapshot.type == type.name, "type");
    require(snapshot.version <= type.version, "version");
  }

  void require(bool sound, std::string_view subject) const {
    if (sound) return;
    throw InputError(fmt::format(
        "the checkpoint has a snapshot, of type {} and version {}, whose {} this release cannot "
        "read. The checkpoint is kept: resume with the release that wrote it, or remove it",
        quote(snapshot_.type), snapshot_.version, quote(subject)));
  }

  [[nodiscard]] bool has(const std::string& name) const { return snapshot_.arrays.contains(name); }

  /// Returns an array of any whole number of rows.
  [[nodiscard]] const Numbers& rows(const std::string& name, std::size_t width) const {
    require(has(name) && snapshot_.arrays.at(name).size() % width == 0, name);
    return snapshot_.arrays.at(name);
  }

  [[nodiscard]] const Numbers& exactly(const std::string& name, std::size_t length) const {
    require(rows(name, 1).size() == length, name);
    return snapshot_.arrays.at(name);
  }

  [[nodiscard]] std::size_t index(double number, std::size_t end, std::string_view name) const {
    require(number >= 0 && number < static_cast<double>(end), name);
    return static_cast<std::size_t>(number);
  }

  [[nodiscard]] std::shared_ptr<const StateSet> states(const std::string& name,
                                                       std::size_t species) const {
    const Numbers& counts = rows(name, species);
    require(std::all_of(counts.begin(), counts.end(), [](double count) { return count >= 0; }),
            name);
    auto states = std::make_shared<const StateSet>(species, counts);
    require(states->counts() == counts, name);
    return states;
  }

 private:
  const Snapshot& snapshot_;
};

constexpr std::array kMomentFields{
    std::pair{"count", &Moments::count}, std::pair{"mean", &Moments::mean},
    std::pair{"squares", &Moments::squares}, std::pair{"min", &Moments::min},
    std::pair{"max", &Moments::max}};

void add_moments(Snapshot& snapshot, const Moments& moments) {
  for (const auto& [name, field] : kMomentFields) snapshot.arrays[name].push_back(moments.*field);
}

Moments read_moments(const SnapshotReader& reader, std::size_t row, std::size_t rows) {
  Moments moments;
  for (const auto& [name, field] : kMomentFields) moments.*field = reader.exactly(name, rows)[row];
  return moments;
}

void add_fit(Snapshot& snapshot, const LocalPolynomials& polynomials) {
  snapshot.arrays["fit/scales"] = polynomials.features.scales;
  snapshot.arrays["fit/gaps"] = polynomials.features.gaps;
  snapshot.arrays["fit/coefficients"] = polynomials.coefficients;
  snapshot.arrays["fit/bandwidths"] = polynomials.bandwidths;
  if (const auto& omitted = polynomials.omitted)
    snapshot.arrays["fit/omitted_stage"] = {static_cast<double>(omitted->stage())};
  for (const auto& [first, second] : polynomials.terms)
    append(snapshot.arrays["fit/terms"], {},
           {static_cast<double>(first), static_cast<double>(second)});
}

std::shared_ptr<const LocalFit> read_fit(const SnapshotReader& reader, const StateSet& states,
                                         const Problem& problem) {
  const std::size_t controls = problem.decisions.size();
  LocalPolynomials polynomials{{reader.exactly("fit/scales", states.species()),
                                reader.exactly("fit/gaps", states.species())}};
  const Numbers& axes = reader.rows("fit/terms", 2);
  reader.require(states.size() > 0 && !axes.empty(), "fit/terms");
  const auto axis = [&](std::size_t i) {
    return reader.index(axes[i], states.species() + 1, "fit/terms");
  };
  for (std::size_t i = 0; i < axes.size(); i += 2)
    polynomials.terms.push_back({axis(i), axis(i + 1)});
  polynomials.coefficients =
      reader.exactly("fit/coefficients", states.size() * controls * polynomials.terms.size());
  polynomials.bandwidths = reader.exactly("fit/bandwidths", states.size());
  if (const std::string name = "fit/omitted_stage"; reader.has(name))
    polynomials.omitted.emplace(
        problem, reader.index(reader.exactly(name, 1).front(), problem.horizon.stages(), name));
  return std::make_shared<LocalFit>(states, std::move(polynomials));
}

std::string of_stage(std::string_view array, std::size_t stage) {
  return fmt::format("{}/{}", array, stage);
}

}  // namespace

std::string stage_step(Method method, std::size_t stage) {
  return fmt::format("{} stage {}", name_of(method), stage);
}

std::string exact_states_step(std::size_t round) {
  return fmt::format("exact round {} states", round);
}

std::string on_states(const StateSet& states) {
  const Numbers& counts = states.counts();
  return fmt::format(" on {:016x}", XXH64(counts.data(), counts.size() * sizeof(double), 0));
}

Snapshot to_snapshot(double number) { return kNumberType.with({{"value", {number}}}); }

void restore(const Snapshot& snapshot, const Problem& /*problem*/, double& number) {
  number = SnapshotReader(snapshot, kNumberType).exactly("value", 1).front();
}

Snapshot to_snapshot(const Moments& moments) {
  Snapshot snapshot = kMomentsType.with({});
  add_moments(snapshot, moments);
  return snapshot;
}

void restore(const Snapshot& snapshot, const Problem& /*problem*/, Moments& moments) {
  moments = read_moments({snapshot, kMomentsType}, 0, 1);
}

Snapshot to_snapshot(const Box& box) {
  return kBoxType.with({{"low", box.low}, {"high", box.high}});
}

void restore(const Snapshot& snapshot, const Problem& problem, Box& box) {
  const SnapshotReader reader(snapshot, kBoxType);
  const std::vector<double> start = problem.start();
  box = {reader.exactly("low", start.size()), reader.exactly("high", start.size())};
  for (std::size_t s = 0; s < start.size(); ++s)
    reader.require(box.low[s] <= box.high[s] && std::isfinite(box.high[s] - box.low[s]), "low");
}

Snapshot to_snapshot(const Ranking& ranking) {
  Snapshot snapshot = kRankingType.with({{"exhaustive", {ranking.exhaustive ? 1.0 : 0.0}}});
  for (const RankedSequence& entry : ranking.entries) {
    append(snapshot.arrays["controls"], {}, {entry.controls.begin(), entry.controls.end()});
    add_moments(snapshot, entry.cost);
  }
  return snapshot;
}

void restore(const Snapshot& snapshot, const Problem& problem, Ranking& ranking) {
  const SnapshotReader reader(snapshot, kRankingType);
  const std::size_t stages = problem.horizon.stages();
  const Numbers& controls = reader.rows("controls", stages);
  const std::size_t sequences = controls.size() / stages;
  reader.require(sequences > 0, "controls");
  ranking = {.exhaustive = reader.exactly("exhaustive", 1).front() != 0};
  for (std::size_t i = 0; i < sequences; ++i) {
    Sequence sequence;
    for (const double control : std::span(controls).subspan(i * stages, stages))
      sequence.push_back(reader.index(control, problem.decisions.size(), "controls"));
    ranking.entries.push_back({std::move(sequence), read_moments(reader, i, sequences)});
  }
}

Snapshot to_snapshot(const CheckedRanking& checked) {
  Snapshot snapshot = to_snapshot(checked.ranking);
  snapshot.arrays["bias"] = {checked.check.bias};
  snapshot.arrays["has_rare_costs"] = {checked.check.has_rare_costs ? 1.0 : 0.0};
  snapshot.arrays["has_late_costs"] = {checked.check.has_late_costs ? 1.0 : 0.0};
  return snapshot;
}

void restore(const Snapshot& snapshot, const Problem& problem, CheckedRanking& checked) {
  restore(snapshot, problem, checked.ranking);
  const SnapshotReader reader(snapshot, kRankingType);
  checked.check = {reader.exactly("bias", 1).front(),
                   reader.exactly("has_rare_costs", 1).front() != 0,
                   reader.exactly("has_late_costs", 1).front() != 0};
}

Snapshot to_snapshot(const StateSets& sets) {
  Snapshot snapshot = kStateSetsType.with({});
  for (std::size_t stage = 0; stage < sets.size(); ++stage)
    snapshot.arrays[of_stage("states", stage)] = sets[stage]->counts();
  return snapshot;
}

void restore(const Snapshot& snapshot, const Problem& problem, StateSets& sets) {
  const SnapshotReader reader(snapshot, kStateSetsType);
  sets.clear();
  for (std::size_t stage = 0; stage < problem.horizon.stages(); ++stage)
    sets.push_back(reader.states(of_stage("states", stage), problem.species.size()));
}

Snapshot to_snapshot(const std::vector<VisitedStates>& sets) {
  Snapshot snapshot = kStateSetsType.with({});
  for (std::size_t stage = 0; stage < sets.size(); ++stage) {
    snapshot.arrays[of_stage("states", stage)] = sets[stage].states->counts();
    snapshot.arrays[of_stage("visits", stage)] = sets[stage].visits;
  }
  return snapshot;
}

void restore(const Snapshot& snapshot, const Problem& problem, std::vector<VisitedStates>& sets) {
  const SnapshotReader reader(snapshot, kStateSetsType);
  sets.resize(problem.horizon.tables());
  for (std::size_t stage = 0; stage < sets.size(); ++stage) {
    sets[stage].states = reader.states(of_stage("states", stage), problem.species.size());
    sets[stage].visits = reader.exactly(of_stage("visits", stage), sets[stage].states->size());
  }
}

Snapshot to_snapshot(const SolvedStage& stage) {
  Snapshot snapshot = kStageType.with({});
  snapshot.arrays["states"] = stage.states->counts();
  snapshot.arrays["q"] = stage.values.q;
  snapshot.arrays["q_stderr"] = stage.values.standard_error;
  if (stage.fit) add_fit(snapshot, stage.fit->polynomials());
  for (const auto& [key, figure] : stage.figures)
    snapshot.arrays[std::string(kFigurePrefix) + key] = {figure};
  return snapshot;
}

void restore(const Snapshot& snapshot, const Problem& problem, SolvedStage& stage) {
  const SnapshotReader reader(snapshot, kStageType);
  const std::size_t controls = problem.decisions.size();
  stage = {reader.states("states", problem.species.size())};
  const std::size_t pairs = stage.states->size() * controls;
  stage.values = {controls, reader.exactly("q", pairs), reader.exactly("q_stderr", pairs)};
  if (reader.has("fit/terms")) stage.fit = read_fit(reader, *stage.states, problem);
  for (const auto& [name, array] : snapshot.arrays) {
    if (name.starts_with(kFigurePrefix))
      stage.figures[name.substr(kFigurePrefix.size())] = reader.exactly(name, 1).front();
  }
}

Snapshot to_snapshot(const StageTable& table) {
  return kTableType.with({{"states", table.states->counts()},
                          {"value", table.value},
                          {"policy", {table.policy.begin(), table.policy.end()}},
                          {"inputs", table.inputs}});
}

void restore(const Snapshot& snapshot, const Problem& problem, StageTable& table) {
  const SnapshotReader reader(snapshot, kTableType);
  table = {reader.states("states", problem.species.size())};
  const std::size_t rows = table.states->size();
  table.value = reader.exactly("value", rows);
  table.inputs = reader.exactly("inputs", rows * problem.inputs.size());
  for (const double control : reader.exactly("policy", rows))
    table.policy.push_back(
        static_cast<std::uint32_t>(reader.index(control, problem.controls.size(), "policy")));
}

Snapshot to_snapshot(const StageNetworks& networks) {
  Snapshot snapshot = kNetworksType.with({});
  for (NetworkArray& array : to_arrays(networks))
    snapshot.arrays[array.name] = std::move(array.values);
  return snapshot;
}

void restore(const Snapshot& snapshot, const Problem& problem, StageNetworks& networks) {
  const SnapshotReader reader(snapshot, kNetworksType);
  std::optional<StageNetworks> read =
      from_arrays(problem, [&](const std::string& name) { return reader.rows(name, 1); });
  reader.require(read.has_value(), "weights");
  networks = std::move(read).value_or(StageNetworks());
}

Snapshot to_snapshot(const Learner& learner) {
  const auto& [event, reaction, relaxation, cost, value] = learner.scales;
  Snapshot snapshot = kLearnerType.with({{"walkers", learner.walkers},
                                         {"process", {event, reaction, relaxation, cost, value}},
                                         {"idling_pays", {learner.idling_pays ? 1.0 : 0.0}},
                                         {"setbacks", {learner.setbacks}}});
  for (NetworkArray& array : to_arrays(learner.network))
    snapshot.arrays[array.name] = std::move(array.values);
  return snapshot;
}

void restore(const Snapshot& snapshot, const Problem& problem, Learner& learner) {
  const SnapshotReader reader(snapshot, kLearnerType);
  std::optional<ValueNetwork> network =
      value_network_from(problem, [&](const std::string& name) { return reader.rows(name, 1); });
  reader.require(network.has_value(), "weights");
  const Numbers& scales = reader.exactly("process", 5);
  learner = {std::move(network).value_or(ValueNetwork()),
             reader.rows("walkers", Controller::kLanes * problem.species.size()),
             {scales[0], scales[1], scales[2], scales[3], scales[4]},
             reader.exactly("idling_pays", 1).front() != 0,
             reader.exactly("setbacks", 1).front()};
}

Snapshot to_snapshot(const TruncatedStates& truncation) {
  Snapshot snapshot =
      kTruncationType.with({{"states", truncation.states->counts()}, {"explosions", {}}});
  for (const auto& [control, species] : truncation.explosions)
    append(snapshot.arrays["explosions"], {},
           {static_cast<double>(control), static_cast<double>(species)});
  return snapshot;
}

void restore(const Snapshot& snapshot, const Problem& problem, TruncatedStates& truncation) {
  const SnapshotReader reader(snapshot, kTruncationType);
  truncation = {reader.states("states", problem.species.size())};
  reader.require(truncation.states->find(problem.start()).has_value(), "states");
  const Numbers& pairs = reader.rows("explosions", 2);
  for (std::size_t i = 0; i < pairs.size(); i += 2) {
    truncation.explosions.emplace(reader.index(pairs[i], problem.decisions.size(), "explosions"),
                                  reader.index(pairs[i + 1], problem.species.size(), "explosions"));
  }
}

Snapshot to_snapshot(const LowerBound& bound) {
  Snapshot snapshot = kLowerBoundType.with({{"value", {bound.value}}});
  for (std::size_t stage = 0; stage < bound.decisions.size(); ++stage) {
    const std::vector<std::uint32_t>& controls = bound.decisions[stage];
    snapshot.arrays[of_stage("policy", stage)].assign(controls.begin(), controls.end());
    snapshot.arrays[of_stage("best", stage)] = bound.best[stage];
    snapshot.arrays[of_stage("second", stage)] = bound.second[stage];
  }
  return snapshot;
}

void restore(const Snapshot& snapshot, const Problem& problem, LowerBound& bound) {
  const SnapshotReader reader(snapshot, kLowerBoundType);
  const std::size_t states = reader.rows(of_stage("best", 0), 1).size();
  bound = {reader.exactly("value", 1).front()};
  for (std::size_t stage = 0; stage < problem.horizon.tables(); ++stage) {
    std::vector<std::uint32_t>& controls = bound.decisions.emplace_back();
    for (const double control : reader.exactly(of_stage("policy", stage), states))
      controls.push_back(
          static_cast<std::uint32_t>(reader.index(control, problem.decisions.size(), "policy")));
    bound.best.push_back(reader.exactly(of_stage("best", stage), states));
    bound.second.push_back(reader.exactly(of_stage("second", stage), states));
  }
}

Snapshot to_snapshot(const UpperBound& bound) {
  Snapshot snapshot = kUpperBoundType.with({{"proved", {bound.proved}},
                                            {"estimated", {bound.estimated}},
                                            {"exit_probability", {bound.exit_probability}}});
  for (std::size_t stage = 0; stage < bound.swayed.size(); ++stage)
    snapshot.arrays[of_stage("swayed", stage)].assign(bound.swayed[stage].begin(),
                                                      bound.swayed[stage].end());
  return snapshot;
}

void restore(const Snapshot& snapshot, const Problem& problem, UpperBound& bound) {
  const SnapshotReader reader(snapshot, kUpperBoundType);
  const std::size_t states = reader.rows(of_stage("swayed", 0), 1).size();
  bound = {reader.exactly("proved", 1).front(), reader.exactly("estimated", 1).front(),
           reader.exactly("exit_probability", 1).front()};
  for (std::size_t stage = 0; stage < problem.horizon.tables(); ++stage) {
    const Numbers& marks = reader.exactly(of_stage("swayed", stage), states);
    bound.swayed.emplace_back(marks.begin(), marks.end());
  }
}

void require_states(std::size_t rows, std::size_t states) {
  if (rows == states) return;
  throw InputError(fmt::format(
      "the checkpoint has a bound on {} states where there are {}. The checkpoint is kept: resume "
      "with the release that wrote it, or remove it",
      rows, states));
}

}  // namespace jumpctl::core
