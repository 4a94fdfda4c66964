// The indices that families and loops range over.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/diagnostics.hpp"
#include "model/name_list.hpp"

namespace jumpctl::core {

struct Index {
  std::string name;
  NameList labels;
  bool is_numbered = false;  ///< Its variables can then be used as numbers.
};

/// Whether the labels are 0, 1, 2 and so on.
bool are_numbered(const std::vector<std::string>& labels);

/// Refuses a label that could not be told from the text around it in an equation or a flag.
void check_label(std::string_view label, const Location& where);

class Indices {
 public:
  /// Invalidates the pointers that `find` has returned.
  void add(const std::string& name, const std::vector<std::string>& labels);

  /// Returns null if there is none.
  [[nodiscard]] const Index* find(std::string_view name) const;
  [[nodiscard]] const std::vector<Index>& all() const { return indices_; }
  [[nodiscard]] const NameList& names() const { return names_; }
  /// Those of all indices together.
  [[nodiscard]] const NameList& labels() const { return labels_; }

  /// The complaint about a subscript that is neither an index nor a label.
  [[nodiscard]] std::string unknown_subscript(std::string_view subscript) const;

 private:
  std::vector<Index> indices_;
  NameList names_;
  NameList labels_;
};

}  // namespace jumpctl::core
