#include "io/problem/family_reader.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <span>

#include "io/encoding.hpp"
#include "io/value_table.hpp"
#include "model/limits.hpp"
#include "model/subscripts.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

std::vector<std::string> read_labels(const Field& field) {
  std::vector<std::string> labels;
  if (!field.is_list()) {
    labels.resize(field.whole(1, limits::kLabels));
    for (std::size_t i = 0; i < labels.size(); ++i) labels[i] = std::to_string(i);
    return labels;
  }
  NameList seen;
  for (const Field& element : field.elements(limits::kLabels)) {
    const std::string& label = labels.emplace_back(
        element.is_string() ? element.string() : fmt::format("{}", element.number()));
    check_label(label, element.where());
    if (!seen.add(label)) element.fail(fmt::format("repeats the label {}", quote(label)));
  }
  if (labels.empty()) field.fail("needs at least one label");
  return labels;
}

void flatten_list(const Field& field, std::span<const Index* const> axes,
                  std::vector<Field>& values) {
  if (axes.empty()) return values.push_back(field);
  const Index& index = *axes.front();
  if (!field.is_list())
    field.fail(
        fmt::format("must be a list, with an entry for each label of {}", quote(index.name)));
  const std::vector<Field> elements = field.elements(limits::kDocumentParts);
  if (elements.size() != index.labels.size()) {
    field.fail(fmt::format("has {} entries, and the index {} has {} labels", elements.size(),
                           quote(index.name), index.labels.size()));
  }
  for (const Field& element : elements) flatten_list(element, axes.subspan(1), values);
}

/// Marks the keys that name a family less widely than another does, and moves them to the end.
void order_exceptions(std::vector<Family>& families) {
  std::map<std::string, std::size_t, std::less<>> widest;
  const auto widest_of = [&](const Family& family) -> std::size_t& {
    return widest[std::string(stem_of(family.members.front()))];
  };
  for (const Family& family : families)
    widest_of(family) = std::max(widest_of(family), family.axes.size());
  for (Family& family : families)
    family.is_exception =
        has_subscript(family.members.front()) && family.axes.size() < widest_of(family);
  std::ranges::stable_sort(families, std::greater(), [](const Family& family) {
    return family.is_exception ? family.axes.size() : limits::kSubscripts;
  });
}

}  // namespace

Indices read_indices(const Field& root) {
  Indices indices;
  const std::vector<Field> fields = root.entries_of("indices", limits::kProblemLabels);
  for (const Field& field : fields) {
    indices.add(field.name(), read_labels(field));
    if (indices.labels().size() > limits::kProblemLabels) {
      field.fail(fmt::format("takes all indices together past the limit of {} labels",
                             limits::kProblemLabels));
    }
  }
  for (const Field& field : fields) {
    if (indices.labels().contains(field.name()))
      field.fail("has the name of a label, so a subscript could mean either");
  }
  return indices;
}

std::vector<Family> FamilyReader::families(const NamedFields& entries, std::size_t max,
                                           std::string_view things) const {
  std::vector<Family> families;
  // Keys with equally many axes cannot override each other, so their members must all differ.
  std::map<std::size_t, std::set<std::string>> named;
  for (const auto& [key, field] : entries) {
    const Family& family = families.emplace_back(read_key(key, field, max, things));
    if (!has_subscript(key)) continue;
    std::set<std::string>& peers = named[family.axes.size()];
    for (const std::string& member : family.members) {
      if (!peers.insert(member).second)
        field.fail(fmt::format("names {}, and so does another key", quote(member)));
    }
    if (peers.size() > max)
      field.fail(fmt::format("takes the model past the limit of {} {}", max, things));
  }
  order_exceptions(families);
  return families;
}

Family FamilyReader::read_key(const std::string& key, const Field& field, std::size_t max,
                              std::string_view things) const {
  if (!has_subscript(key)) return {field, {}, {key}};
  const auto parts = split_subscripted(key);
  if (!parts)
    refuse(field.where(),
           "{} cannot be a name: write a family like 'S[age]' or 'contact[age][age]'", quote(key));
  if (parts->subscripts.size() > limits::kSubscripts)
    field.fail(fmt::format("has more than the limit of {} subscripts", limits::kSubscripts));
  Family family{field, {}, {std::string(parts->stem)}};
  double count = 1;
  for (const std::string_view subscript : parts->subscripts) {
    if (const Index* index = indices_.find(subscript)) {
      family.axes.push_back(index);
      count *= static_cast<double>(index->labels.size());
    } else if (!indices_.labels().contains(subscript)) {
      refuse(field.where(), "in {}: {}", quote(key), indices_.unknown_subscript(subscript));
    }
  }
  if (count > static_cast<double>(max))
    field.fail(fmt::format("has {:.12g} members, past the limit of {} {}", count, max, things));
  for (const std::string_view subscript : parts->subscripts) {
    const Index* index = indices_.find(subscript);
    const std::vector<std::string> labels =
        index != nullptr ? index->labels.all() : std::vector{std::string(subscript)};
    for (const std::string& start : std::exchange(family.members, {})) {
      for (const std::string& label : labels)
        family.members.push_back(Subscripted{start, {label}}.name());
    }
  }
  return family;
}

std::vector<Field> FamilyReader::values(const Field& field, const Family& family) const {
  if (family.axes.empty()) return {field};
  if (field.is_table()) return read_file(field, family.axes);
  std::vector<Field> values;
  if (field.is_list()) {
    flatten_list(field, family.axes, values);
  } else {
    values.assign(family.members.size(), field);
  }
  return values;
}

std::vector<Field> FamilyReader::lists(const Field& field, const Family& family) const {
  const auto is_list = [](const Field& element) { return element.is_list(); };
  if (field.is_list() && std::ranges::any_of(field.elements(limits::kDocumentParts), is_list))
    return values(field, family);
  return {family.members.size(), field};
}

std::vector<Field> FamilyReader::read_file(const Field& field,
                                           const std::vector<const Index*>& axes) const {
  field.allow_only({"file"});
  const Field path = field.require("file");
  const std::string& name = path.string();
  if (!tables_) path.fail("cannot be followed from here");
  std::vector<std::string> labels;
  for (const Index* axis : axes)
    labels.insert(labels.end(), axis->labels.all().begin(), axis->labels.all().end());
  std::vector<Field> values;
  try {
    auto [bytes, source] = tables_(name);
    const DecodedText decoded = decode_text(std::move(bytes), source, labels);
    if (decoded.note) notes_.push_back(*decoded.note);
    for (const auto& [value, line] : parse_value_table(decoded.text, axes, source))
      values.push_back(
          field.with_number(value, fmt::format("{}: {}:{}", path.where(), source, line)));
  } catch (const InputError& error) {
    refuse(path.where(), "{}", error.what());
  }
  return values;
}

bool names_a_file(const Field& field) { return field.is_table() && field.find("file"); }

NamedFields with_names(const std::vector<Field>& entries) {
  NamedFields named;
  named.reserve(entries.size());
  for (const Field& entry : entries) named.emplace_back(entry.name(), entry);
  return named;
}

}  // namespace jumpctl::core
