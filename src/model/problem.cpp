#include "model/problem.hpp"

#include <fmt/format.h>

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

std::vector<double> Problem::start() const { return each(species, &Species::start); }
std::vector<std::string> Problem::species_names() const { return each(species, &Species::name); }
std::vector<std::string> Problem::control_names() const { return each(controls, &Control::name); }

std::string Problem::describe(State state) const {
  std::vector<std::string> parts;
  for (std::size_t s = 0; s < species.size(); ++s) {
    parts.push_back(fmt::format("{}={}", species[s].name, state[s]));
  }
  return fmt::to_string(fmt::join(parts, ", "));
}

}  // namespace jumpctl::core
