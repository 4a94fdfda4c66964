#include "io/problem/overrides.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "io/problem/toml_fields.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

/// No key of the format has this many parts. The limit keeps an override from nesting tables
/// without end.
constexpr std::size_t kLongestKey = 8;

/// Setting the first of a pair drops the second, which says the same thing in another way.
constexpr std::array<std::pair<std::string_view, std::string_view>, 8> kAlternatives{
    {{"count", "density"},
     {"density", "count"},
     {"rate", "propensity"},
     {"propensity", "rate"},
     {"times", "end"},
     {"times", "stages"},
     {"end", "step"},
     {"step", "end"}}};

class Override {
 public:
  explicit Override(const std::string& assignment)
      : source_(std::string(kOverrideSource) + assignment) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos) refuse(source_, "expected KEY=VALUE");
    for (const std::string_view part : split(std::string_view(assignment).substr(0, equals), '.')) {
      path_.emplace_back(trim(part));
    }
    if (path_.size() > kLongestKey) refuse(source_, "the key has too many parts");
    holder_ = parse_value(trim(std::string_view(assignment).substr(equals + 1)));
  }

  void apply_to(toml::table& document) && {
    // What an imported model declares is not known yet; the reader refuses a name that is unused.
    const bool names_something =
        path_.size() > 1 && (path_[0] == "species" || path_[0] == "parameters");
    if (names_something && !document.contains("sbml")) require_declared(document);
    if (path_.size() > 1 && path_[0] == "species") address_species_key(document);
    toml::node* parent = &document;
    for (std::size_t i = 0; i + 1 < path_.size(); ++i) parent = &child(*parent, path_[i]);
    assign(*parent, path_.back());
  }

 private:
  /// Values are parsed, not constructed, so that messages can say where they came from.
  [[nodiscard]] toml::table parse_value(std::string_view text) const {
    try {
      toml::table parsed = parse_toml(fmt::format("value = {}", text), source_);
      if (parsed.size() == 1) return parsed;
    } catch (const InputError&) {
      // The shell has usually removed the quotes of a string, and TOML has no ".5".
    }
    if (const auto number = parse_number(text)) {
      return parse_toml(fmt::format("value = {:.17e}", *number), source_);
    }
    toml::table parsed = parse_toml("value = ''", source_);
    parsed["value"].ref<std::string>() = text;
    return parsed;
  }

  /// A mistyped name would otherwise declare something new, and silently change nothing.
  void require_declared(toml::table& document) const {
    std::vector<std::string> declared;
    if (const toml::table* table = document[path_[0]].as_table()) {
      if (table->contains(path_[1])) return;
      for (const auto& [key, value] : *table) declared.emplace_back(key.str());
    }
    refuse(source_, "{}",
           unknown_name(path_[0] == "species" ? "species" : "parameter", path_[1], declared));
  }

  /// `X = 5` is short for `X = { count = 5 }`, both in the file and in the override.
  void address_species_key(toml::table& document) {
    if (path_.size() == 2 && !holder_["value"].is_table()) path_.emplace_back("count");
    toml::table& species = as_table(child(document, "species"));
    if (path_.size() > 2 && species.contains(path_[1]) && !species[path_[1]].is_table()) {
      toml::table expanded = empty_table();
      put(expanded, "count", *species.get(path_[1]));
      species.insert_or_assign(path_[1], std::move(expanded));
    }
  }

  toml::node& child(toml::node& parent, const std::string& key) const {
    if (toml::array* array = parent.as_array()) return (*array)[element_index(*array, key)];
    toml::table& table = as_table(parent);
    return table.insert(key, empty_table()).first->second;
  }

  void assign(toml::node& parent, const std::string& key) {
    toml::node& value = *holder_.get("value");
    if (toml::array* array = parent.as_array()) {
      const auto index = static_cast<std::ptrdiff_t>(element_index(*array, key));
      value.visit([&](auto& typed) { array->replace(array->cbegin() + index, std::move(typed)); });
      return;
    }
    toml::table& table = as_table(parent);
    const bool keys_are_user_names = path_[0] == "parameters" || path_[0] == "controls" ||
                                     path_[0] == "formulas" || path_[0] == "events" ||
                                     (path_.size() > 1 && path_[1] == "box");
    for (const auto& [given, replaced] : kAlternatives) {
      if (key == given && !keys_are_user_names) table.erase(replaced);
    }
    put(table, key, value);
  }

  /// An element is named by its index or, if it has one, by its `name`.
  [[nodiscard]] std::size_t element_index(const toml::array& array, const std::string& key) const {
    for (std::size_t i = 0; i < array.size(); ++i) {
      if (key == std::to_string(i)) return i;
    }
    for (std::size_t i = 0; i < array.size(); ++i) {
      if (toml::node_view(array[i])["name"].value<std::string>() == key) return i;
    }
    refuse(source_, "{} is not one of the list's {} entries, counted from 0", quote(key),
           array.size());
  }

  toml::table& as_table(toml::node& node) const {
    if (!node.is_table()) refuse(source_, "the key leads into a value that is not a table");
    return *node.as_table();
  }

  [[nodiscard]] toml::table empty_table() const { return parse_toml("", source_); }

  static void put(toml::table& table, const std::string& key, toml::node& value) {
    value.visit([&](auto& typed) { table.insert_or_assign(key, std::move(typed)); });
  }

  std::string source_;
  std::vector<std::string> path_;
  toml::table holder_;
};

}  // namespace

void apply_override(toml::table& document, const std::string& assignment) {
  Override(assignment).apply_to(document);
}

}  // namespace jumpctl::core
