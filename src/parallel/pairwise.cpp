#include "parallel/pairwise.hpp"

#include <bit>

namespace jumpctl::core {
namespace {

/// Adds a node's row to a partial result with these `nodes`, and merges those that have a parent.
void push_node(const Merge& merge, Numbers& partial, std::vector<Range>& nodes, Range node,
               std::span<const double> row) {
  const std::size_t length = row.size();
  std::size_t end = partial.size();
  const auto completes_a_parent = [&] {
    return !nodes.empty() && nodes.back().size() == node.size() &&
           nodes.back().first % (2 * node.size()) == 0;
  };
  if (!completes_a_parent()) {
    partial.insert(partial.end(), row.begin(), row.end());
    nodes.push_back(node);
    return;
  }
  for (; completes_a_parent(); nodes.pop_back()) {
    const std::span<double> sibling = std::span(partial).subspan(end -= length, length);
    merge(sibling, row);
    row = sibling;
    node.first = nodes.back().first;
  }
  partial.resize(end + length);
  nodes.push_back(node);
}

}  // namespace

std::vector<Range> nodes_of(Range units) {
  std::vector<Range> nodes;
  while (units.size() > 0) {
    const std::size_t fitting = std::bit_floor(units.size());
    const std::size_t size = std::size_t{1} << std::countr_zero(units.first | fitting);
    nodes.push_back({units.first, units.first + size});
    units.first += size;
  }
  return nodes;
}

Numbers merge_rows(const Merge& merge, Range units, const Numbers& rows) {
  const std::size_t length = rows.size() / units.size();
  Numbers partial;
  std::vector<Range> nodes;
  for (std::size_t i = 0; i < units.size(); ++i) {
    push_node(merge, partial, nodes, {units.first + i, units.first + i + 1},
              std::span(rows).subspan(i * length, length));
  }
  return partial;
}

void merge_partials(const Merge& merge, Numbers& partial, Range units, const Numbers& later,
                    Range later_units) {
  std::vector<Range> nodes = nodes_of(units);
  const std::vector<Range> more = nodes_of(later_units);
  const std::size_t length = later.size() / more.size();
  for (std::size_t i = 0; i < more.size(); ++i)
    push_node(merge, partial, nodes, more[i], std::span(later).subspan(i * length, length));
}

Numbers merge_all(const Merge& merge, Numbers partial, std::size_t units) {
  if (units == 0) return partial;
  const std::size_t length = partial.size() / nodes_of({0, units}).size();
  for (; partial.size() > length; partial.resize(partial.size() - length))
    merge(std::span(partial).last(2 * length).first(length), std::span(partial).last(length));
  return partial;
}

}  // namespace jumpctl::core
