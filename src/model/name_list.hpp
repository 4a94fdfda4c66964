#pragma once

#include <initializer_list>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace jumpctl::core {

/// Names in the order that they were added, each of which is found in logarithmic time.
class NameList {
 public:
  NameList() = default;
  NameList(std::initializer_list<std::string> names);
  explicit NameList(const std::vector<std::string>& names);

  /// Returns whether the name is new. A repeated name is found at its first position.
  bool add(const std::string& name);

  [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const;
  [[nodiscard]] bool contains(std::string_view name) const { return positions_.contains(name); }
  /// Whether any name has this character, which must lie beyond ASCII.
  [[nodiscard]] bool uses(std::string_view character) const {
    return characters_.contains(character);
  }

  [[nodiscard]] const std::vector<std::string>& all() const { return names_; }
  [[nodiscard]] std::size_t size() const { return names_.size(); }
  const std::string& operator[](std::size_t position) const { return names_[position]; }

 private:
  std::vector<std::string> names_;
  std::map<std::string, std::size_t, std::less<>> positions_;
  std::set<std::string, std::less<>> characters_;
};

}  // namespace jumpctl::core
