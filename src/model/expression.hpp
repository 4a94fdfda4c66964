// A user's formula as a tree, with the plain evaluation that every compiled form is tested against.
#pragma once

#include <array>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "model/diagnostics.hpp"
#include "model/operation.hpp"
#include "model/series.hpp"

namespace jumpctl::core {

/// The values that the names in an expression stand for.
struct Scope {
  std::span<const double> counts;
  std::span<const double> parameters;
  double size = 1;
  double time = 0;
  std::span<const double> inputs;  ///< These stand in for as many of the last parameters.

  [[nodiscard]] double parameter(std::size_t index) const {
    const std::size_t first_input = parameters.size() - inputs.size();
    return index < first_input ? parameters[index] : inputs[index - first_input];
  }
  /// Returns the same parameters with another state and time.
  [[nodiscard]] Scope at(std::span<const double> state, double when) const {
    return {state, parameters, size, when, inputs};
  }
};

class Expression {
 public:
  struct Node {
    Op op = Op::Constant;
    double value = 0;       ///< Used by a Constant.
    std::size_t index = 0;  ///< A Variable's species, or a Parameter's or a Series' index.
    std::array<std::size_t, 3> args{};  ///< Positions of earlier nodes.
    const Series* series = nullptr;     ///< The problem owns it.

    friend auto operator<=>(const Node&, const Node&) = default;
  };

  /// The constant 0.
  Expression() = default;
  /// The last of `nodes` is the root.
  Expression(std::vector<Node> nodes, std::string text, Location where);

  [[nodiscard]] double evaluate(const Scope& scope) const { return evaluate(root(), scope); }
  /// Evaluates the part whose root is the node at `position`.
  [[nodiscard]] double evaluate(std::size_t position, const Scope& scope) const;
  [[nodiscard]] bool uses(Op op) const;
  [[nodiscard]] bool is_zero() const;
  /// For each node, whether it depends on a leaf of the kind `leaf`.
  [[nodiscard]] std::vector<bool> nodes_that_read(Op leaf) const;
  /// The parameters, the species or the series, as `leaf` says, that the nodes at `positions`
  /// depend on.
  [[nodiscard]] std::set<std::size_t> leaves_under(Op leaf,
                                                   const std::vector<std::size_t>& positions) const;
  /// The part whose root is the node at `position`. It keeps the text and the place of the whole.
  [[nodiscard]] Expression part(std::size_t position) const;

  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }
  [[nodiscard]] std::size_t root() const { return nodes_.size() - 1; }
  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] const Location& where() const { return where_; }

 private:
  std::vector<Node> nodes_{Node{}};
  std::string text_ = "0";
  Location where_;
};

}  // namespace jumpctl::core
