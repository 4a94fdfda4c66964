#include "solve/neural/descent.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "parallel/job.hpp"
#include "solve/neural/whitening.hpp"

namespace jumpctl::core {
namespace {

struct AdamMoments {
  explicit AdamMoments(std::size_t weights) : first(weights), second(weights) {}

  Floats first;
  Floats second;
};

/// Takes the first batch of the `samples` forward, and returns its size.
std::size_t run_batch(Propagation& propagation, const Network& network, const FeatureRows& features,
                      Range samples,
                      const std::function<void(std::size_t, std::span<float>)>& visit) {
  const std::size_t rows = std::min(Propagation::kRows, samples.size());
  for (std::size_t row = 0; row < rows; ++row)
    std::ranges::copy(features[samples.first + row], propagation.features(row).begin());
  propagation.forward(network.weights, rows);
  for (std::size_t row = 0; row < rows; ++row) visit(samples.first + row, propagation.outputs(row));
  return rows;
}

void add_products(const Floats& inputs, std::size_t rows, std::size_t columns, double factor,
                  Numbers& moments) {
  const std::size_t stride = padded(columns);
  Floats products(columns * stride);
  multiply({inputs.data(), 1, stride}, inputs.data(), rows,
           {products.data(), columns, stride, stride});
  moments.resize(products.size());
  for (std::size_t i = 0; i < products.size(); ++i) moments[i] += factor * products[i];
}

std::array<Whitening, 3> whiten_layers(const Network& network, const FeatureRows& features,
                                       Propagation& propagation, double ridge) {
  const NetworkShape& shape = network.shape;
  // The moments need several samples for each input.
  const std::size_t count = std::min(features.size(), 12 * shape.last().rows);
  Numbers second;
  Numbers last;
  for (std::size_t first = 0, rows = 0; first < count; first += rows) {
    rows = run_batch(propagation, network, features, {first, count},
                     [](std::size_t, std::span<float>) {});
    add_products(propagation.second_inputs(), rows, shape.second().rows,
                 1 / static_cast<double>(count), second);
    add_products(propagation.last_inputs(), rows, shape.last().rows, 1 / static_cast<double>(count),
                 last);
  }
  // The first layer's inputs are the last of the last layer's.
  const std::size_t stride = padded(shape.last().rows);
  return {Whitening(shape.first(), &last[shape.width * (stride + 1)], stride, ridge),
          Whitening(shape.second(), second.data(), padded(shape.second().rows), ridge),
          Whitening(shape.last(), last.data(), stride, ridge)};
}

}  // namespace

void propagate(const Network& network, const FeatureRows& features, std::size_t count,
               const std::function<void(std::size_t, std::span<float>)>& visit) {
  Propagation propagation(network.shape);
  for (std::size_t first = 0; first < count;)
    first += run_batch(propagation, network, features, {first, count}, visit);
}

void descend(Network& network, const FeatureRows& features, Loss& loss,
             Regularisation regularisation) {
  // The moments start afresh in every backup, so they have shorter memories than is usual.
  constexpr float kFirstDecay = 0.9F;
  constexpr float kSecondDecay = 0.99F;
  // The losses are scaled to about 1, so a gradient below this is rounding error.
  constexpr float kGradientFloor = 1e-5F;
  // In white coordinates one rate suits every problem: a third or three times this did worse.
  constexpr double kPeakRate = 3e-3;
  constexpr double kRisingShare = 0.1;
  const auto [ridge, sparsity] = regularisation;

  Propagation propagation(network.shape);
  Floats gradient(network.weights.size());
  Floats white(gradient.size());
  const std::array<Whitening, 3> layers = whiten_layers(network, features, propagation, ridge);
  AdamMoments of_network(gradient.size());
  AdamMoments of_loss(loss.parameters.size());
  const std::size_t batches = (features.size() + Propagation::kRows - 1) / Propagation::kRows;
  const std::size_t steps = kEpochs * batches;
  double first_memory = 1;
  double second_memory = 1;
  for (std::size_t step = 0; step < steps; ++step) {
    loss.gradient.assign(loss.parameters.size(), 0);
    const std::size_t rows =
        run_batch(propagation, network, features,
                  {step % batches * Propagation::kRows, features.size()}, loss.differentiate);
    propagation.backward(network.weights, rows, gradient);

    const double done = (static_cast<double>(step) + 0.5) / static_cast<double>(steps);
    const double rate = kPeakRate * std::min(done / kRisingShare, (1 - done) / (1 - kRisingShare));
    first_memory *= kFirstDecay;
    second_memory *= kSecondDecay;
    const AdamStep adam{
        static_cast<float>(rate * std::sqrt(1 - second_memory) / (1 - first_memory)), kFirstDecay,
        kSecondDecay, kGradientFloor};
    for (const Whitening& layer : layers) layer.whiten(gradient, white);
    turn_into_steps(adam, white, of_network.first, of_network.second);
    for (const Whitening& layer : layers) layer.restore(white, gradient);
    take_steps(gradient.data(), static_cast<float>(rate * sparsity), network.weights);
    turn_into_steps(adam, loss.gradient, of_loss.first, of_loss.second);
    take_steps(loss.gradient.data(), static_cast<float>(rate * sparsity), loss.parameters);
  }
}

}  // namespace jumpctl::core
