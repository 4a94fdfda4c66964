// Evaluates a graph in one state at a time, where there are no lanes to fill. It is several times
// as fast as walking the expressions, since constants are folded and equal terms are shared.
#pragma once

#include <span>

#include "simulate/vm/graph.hpp"

namespace jumpctl::core {

class ScalarProgram {
 public:
  ScalarProgram() = default;
  ScalarProgram(const Graph& graph, const std::vector<NodeId>& roots);

  /// Returns room for the value of every node, with the constants in place. Each thread needs its
  /// own.
  [[nodiscard]] std::vector<double> make_registers() const { return initial_; }

  /// A variable reads its row of `inputs`.
  void run(std::span<const double> inputs, std::span<double> registers) const;
  [[nodiscard]] double result(std::size_t root, std::span<const double> registers) const {
    return registers[roots_[root]];
  }

 private:
  struct Step {
    Op op = Op::Variable;
    NodeId target = 0;
    std::array<NodeId, 3> args{};  ///< A variable has its row here.
  };

  std::vector<double> initial_;
  std::vector<Step> steps_;
  std::vector<NodeId> roots_;
};

}  // namespace jumpctl::core
