#include "simulate/vm/scalar_program.hpp"

namespace jumpctl::core {

ScalarProgram::ScalarProgram(const Graph& graph, const std::vector<NodeId>& roots)
    : initial_(graph.size()), roots_(roots) {
  for (const NodeId id : graph.reachable(roots)) {
    const Graph::Node& node = graph[id];
    initial_[id] = node.value;
    if (node.op == Op::Variable) {
      steps_.push_back({node.op, id, {node.row}});
    } else if (node.op != Op::Constant) {
      steps_.push_back({node.op, id, node.args});
    }
  }
}

void ScalarProgram::run(std::span<const double> inputs, std::span<double> registers) const {
  for (const auto& [op, target, args] : steps_) {
    // Nearly all steps are of the first kinds, which are spared a call and its second dispatch.
    switch (op) {
      case Op::Variable: registers[target] = inputs[args[0]]; break;
      case Op::Add: registers[target] = registers[args[0]] + registers[args[1]]; break;
      case Op::Multiply: registers[target] = registers[args[0]] * registers[args[1]]; break;
      case Op::Divide: registers[target] = registers[args[0]] / registers[args[1]]; break;
      default:
        registers[target] =
            calculate(op, registers[args[0]], registers[args[1]], registers[args[2]]);
    }
  }
}

}  // namespace jumpctl::core
