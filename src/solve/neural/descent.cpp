#include "solve/neural/descent.hpp"

#include <algorithm>
#include <cmath>

#include "solve/neural/tune.hpp"

namespace jumpctl::core {
namespace {

struct AdamMoments {
  explicit AdamMoments(std::size_t weights) : first(weights), second(weights) {}

  Floats first;
  Floats second;
};

/// Takes the batch that starts at sample `first` forward. Returns its size.
std::size_t run_batch(Propagation& propagation, const Network& network,
                      const WhitenedFeatures& features, Range samples,
                      const std::function<void(std::size_t, std::span<float>)>& visit) {
  const std::size_t rows = std::min(Propagation::kRows, samples.size());
  for (std::size_t row = 0; row < rows; ++row)
    std::ranges::copy(features[samples.first + row], propagation.features(row).begin());
  propagation.forward(network.weights, rows);
  for (std::size_t row = 0; row < rows; ++row) visit(samples.first + row, propagation.outputs(row));
  return rows;
}

}  // namespace

void propagate(const Network& network, const WhitenedFeatures& features, std::size_t count,
               const std::function<void(std::size_t, std::span<float>)>& visit) {
  Propagation propagation(network.shape);
  for (std::size_t first = 0; first < count;)
    first += run_batch(propagation, network, features, {first, count}, visit);
}

void descend(Network& network, const WhitenedFeatures& features, Loss& loss, Schedule schedule) {
  // The moments start afresh in every backup, so they have shorter memories than is usual.
  const float kFirstDecay = tune("B1", 0.9);
  const float kSecondDecay = tune("B2", 0.99);
  // The losses are scaled to about 1, so a gradient below this is rounding error.
  constexpr float kGradientFloor = 1e-5F;
  constexpr double kRisingShare = 0.1;

  Propagation propagation(network.shape);
  Floats gradient(network.weights.size());
  AdamMoments of_network(gradient.size());
  AdamMoments of_loss(loss.parameters.size());
  const std::size_t batches = (features.size() + Propagation::kRows - 1) / Propagation::kRows;
  const std::size_t steps = schedule.epochs * batches;
  double first_memory = 1;
  double second_memory = 1;
  for (std::size_t step = 0; step < steps; ++step) {
    loss.gradient.assign(loss.parameters.size(), 0);
    const std::size_t rows =
        run_batch(propagation, network, features,
                  {step % batches * Propagation::kRows, features.size()}, loss.differentiate);
    propagation.backward(network.weights, rows, gradient);

    const double done = (static_cast<double>(step) + 0.5) / static_cast<double>(steps);
    const double rate =
        schedule.rate * std::min(done / kRisingShare, (1 - done) / (1 - kRisingShare));
    first_memory *= kFirstDecay;
    second_memory *= kSecondDecay;
    const AdamStep adam{
        static_cast<float>(rate * std::sqrt(1 - second_memory) / (1 - first_memory)), kFirstDecay,
        kSecondDecay, kGradientFloor};
    take_adam_step(adam, gradient, of_network.first, of_network.second, network.weights);
    take_adam_step(adam, loss.gradient, of_loss.first, of_loss.second, loss.parameters);
  }
}

}  // namespace jumpctl::core
