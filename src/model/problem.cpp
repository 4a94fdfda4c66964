#include "model/problem.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace jumpctl::core {
namespace {

template <typename Item, typename Member>
std::vector<Member> each(const std::vector<Item>& items, Member Item::*member) {
  std::vector<Member> members;
  members.reserve(items.size());
  for (const Item& item : items) members.push_back(item.*member);
  return members;
}

}  // namespace

std::vector<double> Problem::start() const {
  return start_after_events.empty() ? each(species, &Species::start) : start_after_events;
}
std::vector<std::string> Problem::species_names() const { return each(species, &Species::name); }
std::vector<std::string> Problem::control_names() const { return each(controls, &Control::name); }

std::size_t Problem::epoch_at(double time) const {
  const auto is_over = [&](const Epoch& epoch) {
    return epoch.from == epoch.to ? epoch.to < time : epoch.to <= time;
  };
  return static_cast<std::size_t>(std::partition_point(epochs.begin(), epochs.end() - 1, is_over) -
                                  epochs.begin());
}

Scope Problem::scope(std::optional<std::size_t> control, State state, double time) const {
  if (epochs.front().parameters.empty())
    return {state, control ? controls[*control].parameters : parameters, size, time};
  return {state, epochs[epoch_at(time)].parameters[control.value_or(controls.size())], size, time};
}

bool Problem::has_state_triggers() const {
  return std::any_of(events.begin(), events.end(),
                     [](const Event& event) { return event.trigger.uses(Op::Variable); });
}

std::string Problem::describe(State state) const {
  std::vector<std::string> parts;
  for (std::size_t s = 0; s < species.size(); ++s) {
    parts.push_back(fmt::format("{}={}", species[s].name, state[s]));
  }
  return fmt::to_string(fmt::join(parts, ", "));
}

}  // namespace jumpctl::core
