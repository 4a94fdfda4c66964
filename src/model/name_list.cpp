#include "model/name_list.hpp"

#include "model/text.hpp"

namespace jumpctl::core {

NameList::NameList(std::initializer_list<std::string> names) {
  for (const std::string& name : names) add(name);
}

NameList::NameList(const std::vector<std::string>& names) {
  for (const std::string& name : names) add(name);
}

bool NameList::add(const std::string& name) {
  for (std::size_t start = 0, end = 1; start < name.size(); start = end++) {
    while (end < name.size() && is_utf8_continuation(name[end])) ++end;
    if (end - start > 1) characters_.insert(name.substr(start, end - start));
  }
  names_.push_back(name);
  return positions_.try_emplace(name, names_.size() - 1).second;
}

std::optional<std::size_t> NameList::find(std::string_view name) const {
  const auto found = positions_.find(name);
  if (found == positions_.end()) return std::nullopt;
  return found->second;
}

}  // namespace jumpctl::core
