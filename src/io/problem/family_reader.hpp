// Reads the keys of a problem file that name whole families, and their values.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "io/problem/problem_reader.hpp"
#include "io/problem/toml_fields.hpp"
#include "model/indices.hpp"

namespace jumpctl::core {

using NamedFields = std::vector<std::pair<std::string, Field>>;

/// What one key names: a family such as "S[age]", a part of one, a member, or a plain name.
struct Family {
  Field field;
  std::vector<const Index*> axes;    ///< The subscripts that are indices rather than labels.
  std::vector<std::string> members;  ///< The last axis changes fastest.
  /// Another key of the table names the family more widely, and this one makes an exception.
  bool is_exception = false;
};

Indices read_indices(const Field& root);

class FamilyReader {
 public:
  /// Remarks on how a table was read are added to `notes`.
  FamilyReader(const Indices& indices, const TableSource& tables, std::vector<std::string>& notes)
      : indices_(indices), tables_(tables), notes_(notes) {}

  /// Keeps the order of the file, but puts each exception after the keys that it overrides. The
  /// families may have `max` members in all, which a refusal calls `things`.
  [[nodiscard]] std::vector<Family> families(const NamedFields& entries, std::size_t max,
                                             std::string_view things) const;

  /// The value of each member, from one value for all, a nested list, or `{ file = "..." }`.
  [[nodiscard]] std::vector<Field> values(const Field& field, const Family& family) const;

  /// The same where each member's value is itself a list, which all of them may share.
  [[nodiscard]] std::vector<Field> lists(const Field& field, const Family& family) const;

  /// The numbers in the table that `{ file = "..." }` names; see `parse_value_table`.
  [[nodiscard]] std::vector<Field> read_file(const Field& field,
                                             const std::vector<const Index*>& axes) const;

  [[nodiscard]] const TableSource& tables() const { return tables_; }
  [[nodiscard]] std::vector<std::string>& notes() const { return notes_; }

 private:
  [[nodiscard]] Family read_key(const std::string& key, const Field& field, std::size_t max,
                                std::string_view things) const;

  const Indices& indices_;
  const TableSource& tables_;
  std::vector<std::string>& notes_;
};

/// Whether the value is `{ file = "..." }`.
bool names_a_file(const Field& field);

/// The entries of a table, each under its own key.
NamedFields with_names(const std::vector<Field>& entries);

}  // namespace jumpctl::core
