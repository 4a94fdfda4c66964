// Networks as named matrices, which is how results and checkpoints both store them.
// docs/reference/result-file.md describes each.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "policy/network/stage_networks.hpp"
#include "policy/network/value_network.hpp"

namespace jumpctl::core {

struct NetworkArray {
  std::string name;
  std::vector<double> values;
  std::size_t columns = 0;  ///< It is 0 for a vector.
  bool is_single = false;   ///< Single precision holds the values exactly.
};

std::vector<NetworkArray> to_arrays(const StageNetworks& networks);
std::vector<NetworkArray> to_arrays(const ValueNetwork& network);

using ReadArray = std::function<std::vector<double>(const std::string& name)>;

/// These return nothing unless the arrays are finite, and fit each other and the problem.
std::optional<StageNetworks> from_arrays(const Problem& problem, const ReadArray& read);
std::optional<ValueNetwork> value_network_from(const Problem& problem, const ReadArray& read);

}  // namespace jumpctl::core
