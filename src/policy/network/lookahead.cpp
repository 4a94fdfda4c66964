#include "policy/network/lookahead.hpp"

#include <cmath>

#include "model/constraints.hpp"
#include "model/events.hpp"
#include "model/laws.hpp"
#include "model/target.hpp"

namespace jumpctl::core {
namespace {

/// The activations of so many successors stay in the first-level cache beside the weights.
constexpr std::size_t kSuccessorsPerPass = 32;

}  // namespace

Lookahead::Lookahead(const LocalGenerator& generator, const ValueNetwork& network)
    : Controller(generator),
      network_(network),
      useful_(generator, Rivals::OfEqualCost),
      first_moves_{0},
      moves_of_(network.shape.species),
      rows_(kLanes * generator.exits().size() + 1),
      ramps_(kSuccessorsPerPass * padded(network.shape.second().rows), 1),
      squares_(kSuccessorsPerPass * network.shape.second().columns),
      outputs_(rows_.size()) {
  for (const Reaction& reaction : generator.problem().reactions) {
    for (const auto& [species, change] : reaction.equation.jump) {
      moves_of_[species].push_back(moves_.size());
      moves_.push_back({species, static_cast<double>(change)});
    }
    first_moves_.push_back(moves_.size());
  }
  for (View& view : views_) {
    view.features.assign(network.shape.first().rows, 1);
    view.sums.resize(network.shape.width);
    view.shifts.resize(moves_.size());
    view.excess_changes.resize(moves_.size());
    view.changes.resize(generator.problem().reactions.size());
    view.guard_changes.resize(view.changes.size());
    view.prospects.resize(generator.options());
    view.is_idle.resize(generator.options());
  }
}

void Lookahead::see_species(std::size_t index, std::size_t species) {
  View& view = views_[index];
  const double count = lane(index).site.state[species];
  const Features before = network_.features(species, count);
  const std::size_t first = kFeaturesPerSpecies * species;
  std::ranges::copy(before, &view.features[first]);
  for (const std::size_t move : moves_of_[species]) {
    const double next = std::max(count + moves_[move].change, 0.0);
    const Features after = network_.features(species, next);
    Shift& shift = view.shifts[move];
    shift.weights = &network_.weights[network_.shape.first().at(first)];
    for (std::size_t f = 0; f < kFeaturesPerSpecies; ++f) shift.change[f] = after[f] - before[f];
    view.excess_changes[move] = network_.excess(species, next) - network_.excess(species, count);
  }
}

std::span<const Shift> Lookahead::shifts_of(const View& view, std::size_t reaction) const {
  return {view.shifts.data() + first_moves_[reaction],
          view.shifts.data() + first_moves_[reaction + 1]};
}

double Lookahead::guard_change(const View& view, std::size_t reaction) const {
  double excess = 0;
  for (std::size_t move = first_moves_[reaction]; move < first_moves_[reaction + 1]; ++move)
    excess += view.excess_changes[move];
  return network_.guard * excess;
}

void Lookahead::place(std::size_t index, State state) {
  Controller::place(index, state);
  View& view = views_[index];
  const std::size_t width = network_.shape.width;
  for (std::size_t s = 0; s < state.size(); ++s) see_species(index, s);
  multiply({view.features.data(), 0, 1}, network_.weights.data(), view.features.size(),
           {view.sums.data(), 1, width, width});
  run_network(std::array{Successor{view.sums.data(), {}}});
  own_lane(index).value = value_of(outputs_.front());
}

void Lookahead::fire(std::size_t index, std::size_t reaction) {
  Controller::fire(index, reaction);
  View& view = views_[index];
  shift_sums(shifts_of(view, reaction), view.sums);
  own_lane(index).value += view.changes[reaction];
  for (std::size_t move = first_moves_[reaction]; move < first_moves_[reaction + 1]; ++move)
    see_species(index, moves_[move].species);
}

// Whether a reaction can fire is as good as random, so this has no branch on it.
std::size_t Lookahead::list_jumps(std::span<const std::size_t> indices) {
  std::size_t count = 0;
  for (const std::size_t index : indices) {
    const std::vector<double>& values = lane(index).site.values;
    std::uint32_t listed = UINT32_MAX;
    for (const auto& [reaction, formula] : generator().exits()) {
      const unsigned is_new = (values[formula] > 0 ? 1U : 0U) & (reaction != listed ? 1U : 0U);
      rows_[count] = {static_cast<std::uint32_t>(index), reaction};
      count += is_new;
      listed += is_new * (reaction - listed);
    }
  }
  return count;
}

void Lookahead::run_network(std::span<const Successor> successors) {
  // A product is much faster in whole tiles, so stale rows fill the last.
  constexpr std::size_t kTile = 4;
  const Layer second = network_.shape.second();
  const std::size_t stride = padded(second.rows);
  for (std::size_t first = 0; first < successors.size(); first += kSuccessorsPerPass) {
    const std::size_t count = std::min(kSuccessorsPerPass, successors.size() - first);
    activate_successors(successors.subspan(first, count),
                        {ramps_.data(), count, network_.shape.width, stride});
    multiply(
        {ramps_.data(), stride, 1}, &network_.weights[second.start], second.rows,
        {squares_.data(), (count + kTile - 1) / kTile * kTile, second.columns, second.columns});
    weigh_squares({squares_.data(), count, second.columns, second.columns},
                  &network_.weights[network_.shape.last().start], &outputs_[first]);
  }
}

void Lookahead::pay_at_targets(std::span<const Row> rows) {
  const Problem& problem = generator().problem();
  for (const auto& [index, reaction] : rows) {
    successor_state(problem, problem.reactions[reaction], 0, lane(index).site.state, 0, after_);
    if (is_at_target(problem, after_))
      views_[index].changes[reaction] = terminal_cost(problem, after_) - lane(index).value;
  }
}

void Lookahead::mark_idle(std::size_t index, std::size_t group) {
  Site& site = own_lane(index).site;
  const std::size_t first = generator().first_option(group);
  const auto is_idle =
      std::span(views_[index].is_idle).subspan(first, generator().first_option(group + 1) - first);
  if (is_idle.size() == 1 || std::exchange(site.has_changed[group], 0) == 0) return;
  std::ranges::fill(is_idle, 1);
  for (const std::size_t option : useful_.find(group, site)) is_idle[option] = 0;
}

void Lookahead::choose(std::size_t index) {
  const LocalGenerator& model = generator();
  Lane& own = own_lane(index);
  View& view = views_[index];
  own.drift = 0;
  for (std::size_t group = 0; group < own.options.size(); ++group) {
    mark_idle(index, group);
    std::size_t best = 0;
    double least = kInfinity;
    for (std::size_t o = model.first_option(group); o < model.first_option(group + 1); ++o) {
      Prospect prospect{.score = kInfinity};
      if (model.allows(o, own.site)) {
        prospect.score = network_.margin * view.is_idle[o];
        for (const auto& [reaction, formula] : model.exits(o)) {
          prospect.drift += own.site.values[formula] * view.changes[reaction];
          prospect.score += own.site.values[formula] * view.guard_changes[reaction];
        }
        prospect.cost = model.cost(o, own.site);
        prospect.score += prospect.cost + prospect.drift;
        if (!std::isfinite(prospect.score)) {
          model.check(o, own.site);
          prospect.score = std::numeric_limits<double>::max();
        }
      }
      best += (prospect.score < least ? 1 : 0) * (o - best);
      least = std::min(least, prospect.score);
      view.prospects[o] = prospect;
    }
    if (least == kInfinity) refuse_dead_end(model.problem(), 0, own.site.state);
    own.options[group] = best;
    own.drift += view.prospects[best].drift;
  }
}

void Lookahead::decide(std::span<const std::size_t> indices) {
  const auto rows = std::span(rows_).first(list_jumps(indices));
  successors_.resize(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const View& view = views_[rows[i].lane];
    successors_[i] = {view.sums.data(), shifts_of(view, rows[i].reaction)};
  }
  run_network(successors_);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    View& view = views_[rows[i].lane];
    view.guard_changes[rows[i].reaction] = guard_change(view, rows[i].reaction);
    view.changes[rows[i].reaction] = value_of(outputs_[i]) - lane(rows[i].lane).value;
  }
  if (generator().problem().horizon.target) pay_at_targets(rows);
  for (const std::size_t index : indices) choose(index);
}

}  // namespace jumpctl::core
