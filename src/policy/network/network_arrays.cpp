#include "policy/network/network_arrays.hpp"

#include <array>
#include <limits>

namespace jumpctl::core {
namespace {

std::array<std::pair<std::string, Layer>, 3> named_layers(const std::string& network,
                                                          const NetworkShape& shape) {
  return {{{network + "_1", shape.first()},
           {network + "_2", shape.second()},
           {network + "_3", shape.last()}}};
}

void add_layers(const std::string& name, const Network& network,
                std::vector<NetworkArray>& arrays) {
  for (const auto& [layer_name, layer] : named_layers(name, network.shape)) {
    std::vector<double>& values =
        arrays.emplace_back(NetworkArray{layer_name, {}, layer.columns, true}).values;
    for (std::size_t row = 0; row < layer.rows; ++row) {
      const float* first = &network.weights[layer.at(row)];
      values.insert(values.end(), first, first + layer.columns);
    }
  }
}

/// A number that a float cannot hold becomes NaN, which the check of the whole then refuses.
float to_single(double value) {
  return std::fabs(value) <= std::numeric_limits<float>::max() ? static_cast<float>(value) : NAN;
}

/// Leaves the weights empty if the arrays have other sizes than the first one implies.
Network read_layers(const std::string& name, std::size_t features, std::size_t outputs,
                    const std::function<std::vector<double>(const std::string&)>& read) {
  Network network{{features, read(name + "_1").size() / (features + 1), outputs}};
  for (const auto& [layer_name, layer] : named_layers(name, network.shape)) {
    const std::vector<double> values = read(layer_name);
    if (values.size() != layer.rows * layer.columns) return {};
    network.weights.resize(layer.end());
    for (std::size_t i = 0; i < values.size(); ++i)
      network.weights[layer.at(i / layer.columns, i % layer.columns)] = to_single(values[i]);
  }
  return network;
}

}  // namespace

std::vector<NetworkArray> to_arrays(const StageNetworks& networks) {
  std::vector<NetworkArray> arrays{
      {"joint", {networks.factoring == Factoring::Joint ? 1.0 : 0.0}},
      {"omits_stage_cost", {networks.omits_stage_cost ? 1.0 : 0.0}},
      {"centres", networks.features.centres},
      {"scales", networks.features.scales},
      {"units", {networks.value.offset, networks.value.scale, networks.advantage.scale}}};
  add_layers("value", networks.value, arrays);
  add_layers("advantage", networks.advantage, arrays);
  if (!networks.loadings.empty())
    arrays.push_back(
        {"loadings", {networks.loadings.begin(), networks.loadings.end()}, kCouplings, true});
  return arrays;
}

std::optional<StageNetworks> from_arrays(
    const Problem& problem, const std::function<std::vector<double>(const std::string&)>& read) {
  const std::vector<double> units = read("units");
  if (units.size() != 3) return std::nullopt;
  const Factors factors(problem,
                        read("joint") == std::vector{1.0} ? Factoring::Joint : Factoring::Separate);
  const std::size_t features = 2 * problem.species.size();
  StageNetworks networks{
      factors.factoring(),
      {read("centres"), read("scales")},
      read_layers("value", features, 1, read),
      read_layers("advantage", features, factors.all_levels() + couplings_of(factors), read)};
  networks.omits_stage_cost = read("omits_stage_cost") == std::vector{1.0};
  networks.value.offset = units[0];
  networks.value.scale = units[1];
  networks.advantage.scale = units[2];
  if (couplings_of(factors) > 0) {
    for (const double loading : read("loadings")) networks.loadings.push_back(to_single(loading));
  }
  if (!networks.fits(problem)) return std::nullopt;
  return networks;
}

}  // namespace jumpctl::core
