#include "policy/network/network_arrays.hpp"

#include <array>
#include <limits>

namespace jumpctl::core {
namespace {

std::string layer_name(const std::string& network, std::size_t index) {
  return network + "_" + std::to_string(index + 1);
}

void add_layers(const std::string& name, const std::array<Layer, 3>& layers, const Floats& weights,
                std::vector<NetworkArray>& arrays) {
  for (std::size_t index = 0; const Layer& layer : layers) {
    std::vector<double>& values =
        arrays.emplace_back(NetworkArray{layer_name(name, index++), {}, layer.columns, true})
            .values;
    for (std::size_t row = 0; row < layer.rows; ++row) {
      const float* first = &weights[layer.at(row)];
      values.insert(values.end(), first, first + layer.columns);
    }
  }
}

/// A number that a float cannot hold becomes NaN, which the check of the whole then refuses.
float to_single(double value) {
  return std::fabs(value) <= std::numeric_limits<float>::max() ? static_cast<float>(value) : NAN;
}

/// Returns no weights if the arrays have other sizes than the `layers`.
Floats read_layers(const std::string& name, const std::array<Layer, 3>& layers,
                   const ReadArray& read) {
  Floats weights;
  for (std::size_t index = 0; const Layer& layer : layers) {
    const std::vector<double> values = read(layer_name(name, index++));
    if (values.size() != layer.rows * layer.columns) return {};
    weights.resize(layer.end());
    for (std::size_t i = 0; i < values.size(); ++i)
      weights[layer.at(i / layer.columns, i % layer.columns)] = to_single(values[i]);
  }
  return weights;
}

Network read_network(const std::string& name, std::size_t features, std::size_t outputs,
                     const ReadArray& read) {
  const NetworkShape shape{features, read(layer_name(name, 0)).size() / (features + 1), outputs};
  Floats weights = read_layers(name, shape.layers(), read);
  return weights.empty() ? Network() : Network{shape, std::move(weights)};
}

}  // namespace

std::vector<NetworkArray> to_arrays(const StageNetworks& networks) {
  std::vector<NetworkArray> arrays{
      {"joint", {networks.factoring == Factoring::Joint ? 1.0 : 0.0}},
      {"omits_stage_cost", {networks.omits_stage_cost ? 1.0 : 0.0}},
      {"centres", networks.features.centres},
      {"scales", networks.features.scales},
      {"units", {networks.value.offset, networks.value.scale, networks.advantage.scale}}};
  add_layers("value", networks.value.shape.layers(), networks.value.weights, arrays);
  add_layers("advantage", networks.advantage.shape.layers(), networks.advantage.weights, arrays);
  if (!networks.loadings.empty())
    arrays.push_back(
        {"loadings", {networks.loadings.begin(), networks.loadings.end()}, kCouplings, true});
  return arrays;
}

std::optional<StageNetworks> from_arrays(const Problem& problem, const ReadArray& read) {
  const std::vector<double> units = read("units");
  if (units.size() != 3) return std::nullopt;
  const Factors factors(problem,
                        read("joint") == std::vector{1.0} ? Factoring::Joint : Factoring::Separate);
  const std::size_t features = 2 * problem.species.size();
  StageNetworks networks{
      factors.factoring(),
      {read("centres"), read("scales")},
      read_network("value", features, 1, read),
      read_network("advantage", features, factors.all_levels() + couplings_of(factors), read)};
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

std::vector<NetworkArray> to_arrays(const ValueNetwork& network) {
  std::vector<NetworkArray> arrays{
      {"centres", network.centres},
      {"scales", network.scales},
      {"ceilings", network.ceilings},
      {"units", {network.offset, network.unit, network.guard, network.margin}}};
  add_layers("value", network.shape.layers(), network.weights, arrays);
  return arrays;
}

std::optional<ValueNetwork> value_network_from(const Problem& problem, const ReadArray& read) {
  const std::size_t species = problem.species.size();
  const ValueShape shape{species,
                         read(layer_name("value", 0)).size() / ValueShape{species}.first().rows};
  const std::vector<double> units = read("units");
  if (units.size() != 4 || shape.width != padded(shape.width) ||
      !problem.horizon.decides_at_jumps || !problem.events.empty())
    return std::nullopt;
  ValueNetwork network{shape,
                       read_layers("value", shape.layers(), read),
                       read("centres"),
                       read("scales"),
                       read("ceilings"),
                       units[0],
                       units[1],
                       units[2],
                       units[3]};
  for (const auto* numbers : {&network.centres, &network.scales, &network.ceilings}) {
    if (numbers->size() != species) return std::nullopt;
  }
  if (network.weights.empty() || !network.is_finite()) return std::nullopt;
  return network;
}

}  // namespace jumpctl::core
