#include "io/problem/toml_fields.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <tuple>

#include "model/text.hpp"
#include "model/vocabulary.hpp"

namespace jumpctl::core {
namespace {

Location locate(const toml::source_region& region) {
  if (region.path->starts_with(kOverrideSource)) return *region.path;
  return fmt::format("{}:{}", *region.path, region.begin.line);
}

}  // namespace

Field::Field(const toml::node& node, std::string key, const Field* parent)
    : node_(&node), name_(std::move(key)), key_(name_) {
  if (parent != nullptr && !parent->key_.empty()) key_ = parent->key_ + "." + name_;
  if (node.source().path) {
    where_ = locate(node.source());
  } else if (parent != nullptr) {
    where_ = parent->where_;
  }
}

double Field::number() const {
  if (const auto* integer = node_->as_integer()) return static_cast<double>(integer->get());
  if (is_string()) {
    if (const auto value = parse_number(Vocabulary().in_plain_signs(string()))) return *value;
    fail(fmt::format(
        "must be a number, but is {}{}", quote(string()),
        string().find(',') == std::string::npos ? "" : "; write a decimal point, and no comma"));
  }
  const auto* real = node_->as_floating_point();
  if (real == nullptr) fail_type("a number");
  if (!std::isfinite(real->get())) fail("must be a finite number");
  return real->get();
}

double Field::nonnegative() const {
  const double value = number();
  if (value < 0) fail(fmt::format("must not be negative, but is {}", value));
  return value;
}

double Field::positive() const {
  const double value = number();
  if (value <= 0) fail(fmt::format("must be positive, but is {}", value));
  return value;
}

std::uint64_t Field::whole(std::uint64_t min, std::uint64_t max) const {
  const double value = snap_to_whole(nonnegative());
  if (value != std::floor(value)) fail(fmt::format("must be a whole number, but is {}", value));
  if (value < static_cast<double>(min) || value > static_cast<double>(max)) {
    fail(fmt::format("must be from {} to {}, but is {}", min, max, value));
  }
  return static_cast<std::uint64_t>(value);
}

bool Field::boolean() const {
  if (const std::string word = is_string() ? lower_case(string()) : "";
      word == "true" || word == "false")
    return word == "true";
  if (!node_->is_boolean()) fail_type("true or false");
  return node_->as_boolean()->get();
}

const std::string& Field::string() const {
  if (!node_->is_string()) fail_type("a string in quotes");
  return node_->as_string()->get();
}

std::vector<Field> Field::elements(std::size_t max) const {
  const toml::array* array = node_->as_array();
  if (array == nullptr) fail_type(is_table() ? fmt::format("a list, [[{}]]", key_) : "a list");
  if (array->size() > max) fail(fmt::format("has more than the limit of {} entries", max));
  std::vector<Field> fields;
  for (const toml::node& element : *array) {
    fields.emplace_back(element, std::to_string(fields.size()), this);
  }
  return fields;
}

std::vector<Field> Field::entries(std::size_t max) const {
  if (table().size() > max) fail(fmt::format("has more than the limit of {} entries", max));
  std::vector<const toml::key*> keys;
  for (const auto& [key, value] : table()) keys.push_back(&key);
  std::stable_sort(keys.begin(), keys.end(), [](const toml::key* a, const toml::key* b) {
    return a->source().begin < b->source().begin;
  });
  std::vector<Field> fields;
  fields.reserve(keys.size());
  for (const toml::key* key : keys) fields.push_back(require(key->str()));
  return fields;
}

std::vector<Field> Field::elements_of(std::string_view key, std::size_t max) const {
  const std::optional<Field> list = find(key);
  return list ? list->elements(max) : std::vector<Field>();
}

std::vector<Field> Field::entries_of(std::string_view key, std::size_t max) const {
  const std::optional<Field> inner = find(key);
  return inner ? inner->entries(max) : std::vector<Field>();
}

std::optional<Field> Field::find(std::string_view key) const {
  const toml::node* child = table().get(key);
  if (child == nullptr) return std::nullopt;
  return Field(*child, std::string(key), this);
}

Field Field::require(std::string_view key) const {
  std::optional<Field> child = find(key);
  if (!child) fail(fmt::format("needs the key '{}'", key));
  return *std::move(child);
}

void Field::allow_only(const std::vector<std::string>& known) const {
  for (const auto& [key, value] : table()) {
    if (std::find(known.begin(), known.end(), key.str()) != known.end()) continue;
    refuse(require(key.str()).where(), "{}{}",
           key_.empty() ? "" : fmt::format("in {}: ", quote(key_)),
           unknown_name("key", key.str(), known));
  }
}

Field Field::with_number(double value, Location where) const {
  Field field = *this;
  field.own_node_ = std::make_shared<toml::value<double>>(value);
  field.node_ = field.own_node_.get();
  field.where_ = std::move(where);
  return field;
}

void Field::fail(std::string_view complaint) const {
  refuse(where_, "{} {}", key_.empty() ? "the problem" : quote(key_), complaint);
}

const toml::table& Field::table() const {
  if (!is_table()) fail_type("a table");
  return *node_->as_table();
}

void Field::fail_type(std::string_view wanted) const {
  std::ostringstream found;
  found << node_->type();
  fail(fmt::format("must be {}, but is of type {}", wanted, found.str()));
}

}  // namespace jumpctl::core
