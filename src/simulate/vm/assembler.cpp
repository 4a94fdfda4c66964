#include "simulate/vm/assembler.hpp"

#include <unordered_map>

namespace jumpctl::core {
namespace {

/// Until the code is complete, each intermediate value has a row of its own, from here up.
constexpr Row kFirstTemporary = Row{1} << 30U;

/// Gives temporaries real rows, reusing each after its last mention, to stay in the L1 cache.
void place_temporaries(Program& program, Memory& memory) {
  std::unordered_map<Row, Row> placed;
  std::unordered_map<Row, std::size_t> mentions;
  std::vector<Row> free_rows;
  for (const Instruction& instruction : program) {
    ++mentions[instruction.a];
    ++mentions[instruction.b];
  }
  for (Instruction& instruction : program) {
    for (Row* operand : {&instruction.a, &instruction.b}) {
      const Row temporary = *operand;
      if (temporary < kFirstTemporary) continue;
      if (!placed.contains(temporary)) {
        if (free_rows.empty()) free_rows.push_back(memory.allocate());
        placed[temporary] = free_rows.back();
        free_rows.pop_back();
      }
      *operand = placed[temporary];
      if (--mentions[temporary] == 0) free_rows.push_back(*operand);
    }
  }
}

/// Dispatching an instruction takes about as long as running it.
Program fold_pairs(const Program& program) {
  Program folded;
  for (const Instruction& instruction : program) {
    const bool can_fold = !folded.empty() && folded.back().keep == 0;
    if (can_fold && instruction.code == Code::Store && instruction.a != 0) {
      folded.back().keep = instruction.a;
    } else if (can_fold && instruction.code == Code::AddConstant &&
               folded.back().code == Code::Scale) {
      folded.back() = {.code = Code::ScaleAndAdd, .k = folded.back().k, .c = instruction.k};
    } else {
      folded.push_back(instruction);
    }
  }
  return folded;
}

Code code_of(Op op) {
  switch (op) {
    case Op::Add: return Code::Add;
    case Op::Multiply: return Code::Multiply;
    case Op::Divide: return Code::Divide;
    case Op::Min: return Code::Min;
    case Op::Max: return Code::Max;
    case Op::Less: return Code::Less;
    case Op::LessEqual: return Code::LessEqual;
    case Op::Equal: return Code::Equal;
    case Op::NotEqual: return Code::NotEqual;
    case Op::Abs: return Code::Abs;
    case Op::Sqrt: return Code::Sqrt;
    case Op::Floor: return Code::Floor;
    case Op::Ceil: return Code::Ceil;
    case Op::Exp: return Code::Exp;
    case Op::Log: return Code::Log;
    case Op::Sin: return Code::Sin;
    case Op::Cos: return Code::Cos;
    case Op::Power: return Code::Power;
    default: return Code::Rare;
  }
}

class Assembler {
 public:
  Assembler(const Graph& graph, Memory& memory) : graph_(graph), memory_(memory) {}

  Program assemble(const std::vector<Output>& outputs) && {
    count_uses(outputs);
    for (const Output& output : outputs) {
      load(output.node, /*keep=*/false);
      code_.push_back({.code = Code::Store, .a = output.row});
      if (!graph_.constant_value(output.node)) rows_.try_emplace(output.node, output.row);
    }
    place_temporaries(code_, memory_);
    return fold_pairs(code_);
  }

 private:
  void count_uses(const std::vector<Output>& outputs) {
    std::vector<NodeId> roots;
    for (const Output& output : outputs) {
      roots.push_back(output.node);
      ++uses_[output.node];
    }
    for (const NodeId id : graph_.reachable(roots)) {
      const Graph::Node& node = graph_[id];
      if (node.op == Op::Variable) rows_[id] = node.row;
      for (std::size_t i = 0; i < arity(node.op); ++i) ++uses_[node.args[i]];
    }
  }

  [[nodiscard]] bool in_memory(NodeId id) const { return rows_.contains(id); }

  /// Brings a value into the accumulator, and with `keep` stores it if it has other uses.
  void load(NodeId id, bool keep = true) {
    if (held_ == id) return;
    if (const auto value = graph_.constant_value(id)) {
      code_.push_back({.code = Code::Constant, .k = *value});
    } else if (in_memory(id)) {
      code_.push_back({.code = Code::Load, .a = rows_[id]});
    } else {
      compute(id);
      const bool cheap_to_repeat = in_memory(graph_.split_factor(id).second);
      if (keep && uses_[id] > 1 && !cheap_to_repeat) rows_[id] = store_temporary();
    }
    held_ = id;
  }

  /// Brings a value into memory. This may overwrite the accumulator.
  Row row_of(NodeId id) {
    if (in_memory(id)) return rows_[id];
    if (const auto value = graph_.constant_value(id)) {
      memory_.constants.push_back({memory_.allocate(), *value});
      return rows_[id] = memory_.constants.back().row;
    }
    load(id, /*keep=*/false);
    return in_memory(id) ? rows_[id] : rows_[id] = store_temporary();
  }

  Row store_temporary() {
    code_.push_back({.code = Code::Store, .a = next_temporary_});
    return next_temporary_++;
  }

  void compute(NodeId id) {
    const Graph::Node& node = graph_[id];
    const Code code = code_of(node.op);
    if (node.op == Op::Add) return add(node);
    if (node.op == Op::Multiply) return multiply(node);
    if (node.op == Op::If) return select(node);
    if (code == Code::Sin || code == Code::Cos)
      return then(node.args[0], {code, next_temporary_++});
    if (code >= Code::Exp) return call(id, code);
    if (arity(node.op) == 1) return then(node.args[0], {.code = code});
    if (node.op == Op::Divide && !in_memory(node.args[1]) && !graph_.constant_value(node.args[1])) {
      return then(node.args[1], {.code = Code::DivideInto, .a = row_of(node.args[0])});
    }
    then(node.args[0], {.code = code, .a = row_of(node.args[1])});
  }

  /// Loads `id`, then runs `instruction` on it.
  void then(NodeId id, const Instruction& instruction) {
    load(id);
    code_.push_back(instruction);
  }

  /// The one instruction that adds `term` to the accumulator, if there is one.
  [[nodiscard]] std::optional<Instruction> addend(NodeId term, bool fusable) const {
    if (const auto value = graph_.constant_value(term))
      return {{.code = Code::AddConstant, .k = *value}};
    if (!fusable && in_memory(term)) return {{.code = Code::Add, .a = rows_.at(term)}};
    const auto [factor, rest] = graph_.split_factor(term);
    if (in_memory(rest) && factor == 1) return {{.code = Code::Add, .a = rows_.at(rest)}};
    if (in_memory(rest) && (fusable || factor == -1)) {
      return {{.code = Code::AddScaled, .a = rows_.at(rest), .k = factor}};
    }
    const Graph::Node& node = graph_[rest];
    if (fusable && node.op == Op::Multiply && in_memory(node.args[0]) && in_memory(node.args[1])) {
      return {{Code::AddProduct, rows_.at(node.args[0]), rows_.at(node.args[1]), factor}};
    }
    return std::nullopt;
  }

  void add(const Graph::Node& node) {
    const NodeId a = node.args[0];
    const NodeId b = node.args[1];
    if (const auto instruction = addend(b, node.fusable)) return then(a, *instruction);
    if (const auto instruction = addend(a, node.fusable)) return then(b, *instruction);
    then(b, {.code = Code::Add, .a = row_of(a)});
  }

  void multiply(const Graph::Node& node) {
    NodeId a = node.args[0];
    NodeId b = node.args[1];
    if (const auto factor = graph_.constant_value(b)) {
      if (held_ == a || !in_memory(a)) return then(a, {.code = Code::Scale, .k = *factor});
      return code_.push_back({.code = Code::LoadScaled, .a = rows_[a], .k = *factor});
    }
    if (in_memory(a) && (held_ == b || !in_memory(b))) std::swap(a, b);
    then(a, {.code = Code::Multiply, .a = row_of(b)});
  }

  void select(const Graph::Node& node) {
    const Graph::Node& test = graph_[node.args[0]];
    const auto otherwise = graph_.constant_value(node.args[2]);
    if (otherwise && test.op == Op::LessEqual) {
      if (const auto at_least = graph_.constant_value(test.args[0])) {
        return then(node.args[1],
                    {Code::KeepIfAtLeast, row_of(test.args[1]), 0, *at_least, *otherwise});
      }
      if (const auto at_most = graph_.constant_value(test.args[1])) {
        return then(node.args[1],
                    {Code::KeepIfAtMost, row_of(test.args[0]), 0, *at_most, *otherwise});
      }
    }
    then(node.args[1], {Code::Select, row_of(node.args[0]), row_of(node.args[2])});
  }

  void call(NodeId id, Code code) {
    const Graph::Node& node = graph_[id];
    const Row second = arity(node.op) == 2 ? row_of(node.args[1]) : 0;
    load(node.args[0]);
    const Row first = store_temporary();
    code_.push_back({code, first, second, static_cast<double>(node.op)});
  }

  const Graph& graph_;
  Memory& memory_;
  Program code_;
  std::unordered_map<NodeId, std::size_t> uses_;
  std::unordered_map<NodeId, Row> rows_;
  std::optional<NodeId> held_;
  Row next_temporary_ = kFirstTemporary;
};

}  // namespace

Program assemble(const Graph& graph, const std::vector<Output>& outputs, Memory& memory) {
  return Assembler(graph, memory).assemble(outputs);
}

}  // namespace jumpctl::core
