// An imported formula as a tree that can be taken apart, and printed in the expression language.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "model/operation.hpp"

namespace jumpctl::core {

/// Immutable, and cheap to copy. Every name is an `Op::Parameter`, whatever it stands for.
class Term {
 public:
  using Lookup = std::function<double(const std::string& name)>;

  explicit Term(double value);
  explicit Term(std::string name);
  Term(Op op, std::vector<Term> args);

  [[nodiscard]] Op op() const { return node_->op; }
  [[nodiscard]] double value() const { return node_->value; }
  [[nodiscard]] const std::string& name() const { return node_->name; }
  [[nodiscard]] const std::vector<Term>& args() const { return node_->args; }
  const Term& operator[](std::size_t index) const { return node_->args[index]; }
  /// The number of nodes, written out.
  [[nodiscard]] std::size_t size() const { return node_->size; }
  [[nodiscard]] bool is(double number) const { return op() == Op::Constant && value() == number; }

  [[nodiscard]] double evaluate(const Lookup& lookup, double time = 0) const;
  [[nodiscard]] std::string text() const;
  /// Returns the term with each name, and the time, replaced.
  [[nodiscard]] Term with_leaves(const std::function<Term(const Term&)>& replace) const;
  /// Visits the names, and the time.
  void for_each_leaf(const std::function<void(const Term&)>& visit) const;

 private:
  struct Node {
    Op op = Op::Constant;
    double value = 0;
    std::string name;
    std::vector<Term> args;
    std::size_t size = 1;
  };

  std::shared_ptr<const Node> node_;
};

/// These leave out a 0 or a 1 that changes nothing.
Term operator+(const Term& a, const Term& b);
Term operator-(const Term& a, const Term& b);
Term operator*(const Term& a, const Term& b);
Term operator/(const Term& a, const Term& b);

}  // namespace jumpctl::core
