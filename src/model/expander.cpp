#include "model/expander.hpp"

#include <algorithm>
#include <cmath>

#include "model/expression_parser.hpp"
#include "model/limits.hpp"
#include "model/subscripts.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

std::string_view take_word(std::string_view& text) {
  text = trim(text);
  const std::string_view word = text.substr(0, name_length(text));
  text.remove_prefix(word.size());
  return word;
}

std::string_view next_word(std::string_view text) { return take_word(text); }

bool is_logical_word(std::string_view word) {
  return word == "and" || word == "or" || word == "not";
}

/// Takes a number, a name with its subscripts, or else one character.
std::string_view take_token(std::string_view& text) {
  const std::string_view start = text;
  if (is_digit(text.front())) {
    text.remove_prefix(std::min(text.find_first_not_of("0123456789."), text.size()));
    // The e of 1e-3 is not a name, but that of the equation "2e[i] -> 0" is.
    const std::string_view word = text.substr(0, name_length(text));
    const bool is_exponent = word.find_first_of("eE") == 0 &&
                             std::ranges::all_of(word.substr(1), is_digit) &&
                             !text.substr(word.size()).starts_with('[');
    if (is_exponent) text.remove_prefix(word.size());
  } else if (const std::string_view word = text.substr(0, name_length(text));
             word.empty() || is_logical_word(word)) {
    text.remove_prefix(std::max<std::size_t>(word.size(), 1));
  } else {
    take_subscripted(text);
  }
  return start.substr(0, start.size() - text.size());
}

/// Whether the token, which `rest` follows, is a name that stands for a value.
bool names_a_value(std::string_view token, std::string_view rest) {
  return name_length(token) > 0 && !is_logical_word(token) && !trim(rest).starts_with('(');
}

/// Steps like the digits of a number. Returns false after the last combination.
bool next_combination(Bindings& bindings) {
  for (std::size_t i = bindings.size(); i-- > 0;) {
    if (++bindings[i].position < bindings[i].index->labels.size()) return true;
    bindings[i].position = 0;
  }
  return false;
}

class Rewriter {
 public:
  Rewriter(const Vocabulary& vocabulary, const Bindings& bindings, const Location& where)
      : vocabulary_(vocabulary), bindings_(bindings), where_(where) {}

  [[nodiscard]] std::string apply(std::string_view text, std::size_t depth = 0) const {
    if (depth > limits::kExpressionDepth)
      refuse(where_, "subscripts are nested deeper than the limit of {}", limits::kExpressionDepth);
    std::string result;
    std::string_view previous;
    while (!text.empty()) {
      const std::string_view token = take_token(text);
      const Binding* binding = find(token);
      if (binding != nullptr && previous != "in" && names_a_value(token, text)) {
        if (next_word(text) == "in")
          refuse(where_, "the variable {} is in use already; choose another name", quote(token));
        // The mistake "2i" must not turn into a number.
        if (!result.empty() && (is_digit(result.back()) || result.back() == '.')) result += ' ';
        result += binding->index->is_numbered
                      ? binding->label()
                      : Subscripted{binding->index->name, {binding->label()}}.name();
      } else if (const auto member = split_subscripted(token)) {
        result += member->stem;
        for (const std::string_view subscript : member->subscripts)
          result.append("[").append(apply_to_subscript(subscript, depth + 1)) += ']';
      } else {
        result += token;
      }
      if (!is_space(token.front())) previous = token;
    }
    return result;
  }

 private:
  [[nodiscard]] const Binding* find(std::string_view name) const {
    const auto found = std::ranges::find(bindings_, name, &Binding::variable);
    return found == bindings_.end() ? nullptr : &*found;
  }

  [[nodiscard]] std::string apply_to_subscript(std::string_view subscript,
                                               std::size_t depth) const {
    if (const Binding* binding = find(subscript)) return binding->label();
    if (vocabulary_.indices.labels().contains(subscript)) return std::string(subscript);
    std::string text = apply(subscript, depth);
    if (text == subscript || awaits_a_variable(text)) return text;
    const IndexExpression parsed = parse_index_expression(text, vocabulary_, {}, where_);
    const double value = snap_to_whole(parsed.value.evaluate(Scope{}));
    if (parsed.labels_of == nullptr) return fmt::format("{}", value);
    const NameList& labels = parsed.labels_of->labels;
    if (!(value >= 0 && value < static_cast<double>(labels.size())) || value != std::floor(value)) {
      refuse(where_, "the subscript {} is not a label of {}. A loop can skip an end with 'if'",
             quote(text), quote(parsed.labels_of->name));
    }
    return labels[static_cast<std::size_t>(value)];
  }

  /// A subscript within a sum is worked out only once that sum has replaced its own variables.
  static bool awaits_a_variable(std::string_view text) {
    while (!text.empty()) {
      const std::string_view token = take_token(text);
      if (names_a_value(token, text) && !has_subscript(token)) return true;
    }
    return false;
  }

  const Vocabulary& vocabulary_;
  const Bindings& bindings_;
  const Location& where_;
};

}  // namespace

double Loop::size() const {
  double count = 1;
  for (const Binding& variable : variables)
    count *= static_cast<double>(variable.index->labels.size());
  return count;
}

bool starts_loop(std::string_view text) {
  return !take_word(text).empty() && take_word(text) == "in";
}

Loop Expander::take_loop(std::string_view& text, const Location& where) const {
  for (Loop loop;; text.remove_prefix(1)) {
    if (!starts_loop(text))
      refuse(where, "expected a loop like 'a in age', not {}", quote(trim(text)));
    Binding variable{std::string(take_word(text))};
    take_word(text);
    const std::string_view index = take_word(text);
    variable.index = vocabulary_.indices.find(index);
    if (variable.index == nullptr)
      refuse(where, "{}", unknown_name("index", index, vocabulary_.indices.names().all()));
    check_variable(variable, loop, where);
    loop.variables.push_back(std::move(variable));
    if (next_word(text) == "if") {
      take_word(text);
      const std::size_t end = end_of_argument(text);
      loop.filter +=
          fmt::format("{}({})", loop.filter.empty() ? "" : " and ", trim(text.substr(0, end)));
      text.remove_prefix(end);
    }
    text = trim(text);
    if (!text.starts_with(',') || !starts_loop(text.substr(1))) return loop;
  }
}

Loop Expander::read_loop(std::string_view text, const Location& where) const {
  const std::string plain = vocabulary_.in_plain_signs(text);
  std::string_view rest = plain;
  Loop loop = take_loop(rest, where);
  if (!rest.empty()) {
    refuse(where, "expected a loop like 'a in age, b in age if a != b', not {}", quote(text));
  }
  return loop;
}

/// Replacing a variable that shares its name would silently change what the text means.
void Expander::check_variable(const Binding& variable, const Loop& loop,
                              const Location& where) const {
  const std::string& name = variable.variable;
  const auto refuse_if = [&](bool clashes, std::string_view other) {
    if (clashes)
      refuse(where, "the variable {} has the name of {}; choose another", quote(name), other);
  };
  refuse_if(is_reserved_name(name) || name == "in" || name == "if", "a reserved word");
  refuse_if(vocabulary_.species.contains(name), "a species");
  refuse_if(vocabulary_.parameters.contains(name), "a parameter");
  refuse_if(vocabulary_.formulas.contains(name), "a formula");
  refuse_if(vocabulary_.indices.labels().contains(name), "a label");
  refuse_if(name != variable.index->name && vocabulary_.indices.names().contains(name),
            "another index");
  refuse_if(std::ranges::count(loop.variables, name, &Binding::variable) > 0, "another variable");
  if (loop.variables.size() == limits::kSubscripts)
    refuse(where, "the loop has more than the limit of {} variables", limits::kSubscripts);
}

std::optional<std::vector<Bindings>> Expander::combinations(const Loop& loop, std::size_t max,
                                                            const Location& where) {
  if (loop.filter.empty() && loop.size() > static_cast<double>(max)) return std::nullopt;
  const IndexExpression filter = parse_index_expression(loop.filter.empty() ? "1" : loop.filter,
                                                        vocabulary_, loop.variables, where);
  if (filter.labels_of != nullptr)
    refuse(where, "the condition {} must compare its label with another", quote(loop.filter));
  // An ordinary filter has fewer operations than this, and a longer one counts as several.
  constexpr double kFilterOperations = 32;
  combinations_ +=
      loop.size() * std::ceil(static_cast<double>(filter.value.nodes().size()) / kFilterOperations);
  if (combinations_ > static_cast<double>(limits::kCombinations)) {
    refuse(
        where,
        "this loop has {:.6g} combinations to try, which takes all loops together past the limit "
        "of {}",
        loop.size(), limits::kCombinations);
  }
  std::vector<Bindings> passed;
  Bindings current = loop.variables;
  std::vector<double> positions(current.size());
  do {
    for (std::size_t i = 0; i < current.size(); ++i)
      positions[i] = static_cast<double>(current[i].position);
    if (filter.value.evaluate({.parameters = positions}) == 0) continue;
    if (passed.size() == max) return std::nullopt;
    passed.push_back(current);
  } while (next_combination(current));
  return passed;
}

std::string Expander::substitute(std::string_view text, const Bindings& bindings,
                                 const Location& where) {
  if (bindings.empty()) return std::string(text);
  std::string result =
      Rewriter(vocabulary_, bindings, where).apply(vocabulary_.in_plain_signs(text));
  if ((bytes_ += std::max(text.size(), result.size())) > limits::kExpandedBytes) {
    refuse(where, "the loops and sums write out more than the limit of {} MiB of text",
           limits::kExpandedBytes >> 20U);
  }
  return result;
}

double Expander::min_operations(std::string_view text, const Location& where) const {
  const std::string plain = vocabulary_.in_plain_signs(text);
  std::vector<double> repeats{1};  // Of the text within each open parenthesis.
  double leaves = 0;
  for (std::string_view rest = plain; !rest.empty();) {
    const std::string_view token = take_token(rest);
    if (token == "sum" && trim(rest).starts_with('(') && starts_loop(trim(rest).substr(1))) {
      rest = trim(rest).substr(1);
      const Loop loop = take_loop(rest, where);
      const double terms = loop.filter.empty() ? loop.size() : 0;
      repeats.push_back(std::min(repeats.back() * terms, limits::kCount));
    } else if (token == "(") {
      repeats.push_back(repeats.back());
    } else if (token == ")" && repeats.size() > 1) {
      repeats.pop_back();
    } else if (is_digit(token.front()) || names_a_value(token, rest)) {
      // The digits after the sign of 1e-3 are counted, so those before it are not.
      if (!is_digit(token.front()) || is_digit(token.back())) leaves += repeats.back();
    }
  }
  // Leaves are joined two at a time, except that if() joins three.
  const double per_leaf = plain.find("if") == std::string::npos ? 2 : 1.5;
  return std::floor(per_leaf * leaves) - 1;
}

}  // namespace jumpctl::core
