#include "model/indices.hpp"

#include <algorithm>

#include "model/limits.hpp"
#include "model/text.hpp"

namespace jumpctl::core {

bool are_numbered(const std::vector<std::string>& labels) {
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (labels[i] != std::to_string(i)) return false;
  }
  return true;
}

void check_label(std::string_view label, const Location& where) {
  if (label.empty() || trim(label) != label || std::ranges::any_of(label, is_control_character)) {
    refuse(where, "the label {} must be one line of text, with no space at either end",
           quote(label));
  }
  if (label.size() > limits::kLabelBytes) {
    refuse(where, "the label {} is longer than the limit of {} bytes", quote(label),
           limits::kLabelBytes);
  }
  for (const std::string_view sign : {"[", "]", ",", "=", "->", "→"}) {
    if (label.find(sign) == std::string_view::npos) continue;
    refuse(where,
           "the label {} cannot contain '{}', which has a meaning in equations or on the command "
           "line",
           quote(label), sign);
  }
}

void Indices::add(const std::string& name, const std::vector<std::string>& labels) {
  indices_.push_back({name, NameList(labels), are_numbered(labels)});
  names_.add(name);
  for (const std::string& label : labels) labels_.add(label);
}

const Index* Indices::find(std::string_view name) const {
  const auto position = names_.find(name);
  return position ? &indices_[*position] : nullptr;
}

std::string Indices::unknown_subscript(std::string_view subscript) const {
  if (indices_.empty())
    return fmt::format("unknown index {}; declare it in [indices]", quote(subscript));
  std::vector<std::string> known = names_.all();
  known.insert(known.end(), labels_.all().begin(), labels_.all().end());
  return unknown_name("index or label", subscript, known);
}

}  // namespace jumpctl::core
