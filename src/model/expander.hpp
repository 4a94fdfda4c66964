// Repeats text over the labels of indices, for `for`, `sum` and indexed formulas.
//
// A loop's variables are replaced in the text, which is then parsed as if the user had typed it. So
// the text that a result stores is exactly the text that was solved.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/vocabulary.hpp"

namespace jumpctl::core {

/// A loop's variable, at one label of its index.
struct Binding {
  std::string variable;
  const Index* index = nullptr;
  std::size_t position = 0;

  [[nodiscard]] const std::string& label() const { return index->labels[position]; }
};
using Bindings = std::vector<Binding>;

/// For example, "a in age, b in age if a != b".
struct Loop {
  Bindings variables;
  std::string filter;  ///< Empty if every combination is taken.

  /// The number of combinations before the filter.
  [[nodiscard]] double size() const;
};

/// Whether `text` starts like "a in age".
bool starts_loop(std::string_view text);

/// Serves one problem, since it limits the work of all that problem's loops together.
class Expander {
 public:
  explicit Expander(const Vocabulary& vocabulary) : vocabulary_(vocabulary) {}

  [[nodiscard]] const Vocabulary& vocabulary() const { return vocabulary_; }

  /// Takes a loop off the front of `text`.
  Loop take_loop(std::string_view& text, const Location& where) const;
  /// Reads a text that holds a loop and nothing else.
  [[nodiscard]] Loop read_loop(std::string_view text, const Location& where) const;

  /// The combinations that pass the filter, with the last variable changing fastest. Returns
  /// nothing if there are more than `max`.
  std::optional<std::vector<Bindings>> combinations(const Loop& loop, std::size_t max,
                                                    const Location& where);

  /// Replaces the variables in an expression or an equation. With i = 3 and a = child, "X[i + 1]"
  /// becomes "X[4]", and "a != b" becomes "age[child] != b".
  std::string substitute(std::string_view text, const Bindings& bindings, const Location& where);

  /// A lower bound on the operations of an expression with its sums written out. It takes one pass
  /// over the text, however large the sums are.
  [[nodiscard]] double min_operations(std::string_view text, const Location& where) const;

 private:
  void check_variable(const Binding& variable, const Loop& loop, const Location& where) const;

  const Vocabulary& vocabulary_;
  double combinations_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace jumpctl::core
