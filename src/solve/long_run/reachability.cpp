#include "solve/long_run/reachability.hpp"

#include <algorithm>
#include <map>

namespace jumpctl::core {
namespace {

/// Marks and returns the `seeds`, and every node that they lead to through nodes not yet marked.
std::vector<std::uint32_t> flood(const RateMatrix& matrix, std::vector<std::uint32_t> seeds,
                                 std::vector<bool>& marked) {
  for (const std::uint32_t seed : seeds) marked[seed] = true;
  for (std::size_t next = 0; next < seeds.size(); ++next) {
    for (const RateMatrix::Jump& jump : matrix.row(seeds[next])) {
      if (!marked[jump.target]) seeds.push_back(jump.target);
      marked[jump.target] = true;
    }
  }
  return seeds;
}

RateMatrix with_leaks_leading_to(const RateMatrix& matrix, std::uint32_t node) {
  RateMatrix closed{.leak = Numbers(matrix.size())};
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    closed.jumps.insert(closed.jumps.end(), matrix.row(i).begin(), matrix.row(i).end());
    if (matrix.leak[i] > 0) closed.jumps.push_back({node, matrix.leak[i]});
    closed.first.push_back(closed.jumps.size());
  }
  return closed;
}

/// Alternates between two steps until neither changes anything: it finds the states that can reach
/// an end by safe rows, and then the rows that risk any other state.
class SurePathSearch {
 public:
  explicit SurePathSearch(DecisionProcess& process)
      : process_(process),
        width_(process.rows_per_state()),
        sources_(process.rows.transposed()),
        is_risky_(process.rows.size()),
        found_{std::vector<bool>(process.size())} {
    for (std::size_t row = 0; row < process.landings.size(); ++row)
      choosers_.emplace(process.row_after(row), row);
  }

  SurePaths search() && {
    std::optional<std::size_t> trap;
    while (true) {
      const std::vector<bool> can_end = find_ways_out();
      const std::vector<bool> before = found_.is_doomed;
      for (std::size_t state = 0; state < process_.size(); ++state) {
        if (can_end[state]) continue;
        doom(state);
        if (!trap || is_stuck(state)) trap = state;
      }
      if (found_.is_doomed[process_.start]) refuse_trap(trap.value());
      if (before == found_.is_doomed) break;
    }
    for (std::size_t row = 0; row < is_risky_.size(); ++row) {
      if (found_.is_doomed[row / width_]) {
        end_at_once(row);
      } else if (!is_safe(row)) {
        process_.allowed[row] = false;
      }
    }
    return std::move(found_);
  }

 private:
  [[nodiscard]] bool is_safe(std::size_t row) const {
    return process_.allowed[row] && (ends_by_impulse(row) || !is_risky_[process_.row_after(row)]);
  }

  [[nodiscard]] bool ends_by_impulse(std::size_t row) const {
    return process_.survival(row, {0, 1}) == 0;
  }

  [[nodiscard]] bool is_stuck(std::size_t state) const {
    return process_.rows.first[state * width_] == process_.rows.first[(state + 1) * width_];
  }

  [[nodiscard]] std::size_t group_of(std::size_t row) const {
    const auto& firsts = process_.first_row;
    return static_cast<std::size_t>(std::ranges::upper_bound(firsts, row % width_) -
                                    firsts.begin()) -
           1;
  }

  [[nodiscard]] std::optional<std::size_t> safe_option(std::size_t state, std::size_t group) const {
    for (std::size_t option = 0; option < (*process_.groups)[group].options.size(); ++option) {
      if (is_safe(process_.row(state, group, option))) return option;
    }
    return std::nullopt;
  }

  /// Appends the rows in force that lead to a decision in the `state`.
  void add_rows_into(std::size_t state, std::vector<std::size_t>& rows) const {
    for (const RateMatrix::Jump& source : sources_.row(state)) rows.push_back(source.target);
    for (std::size_t option = 0; option < width_ && !choosers_.empty(); ++option)
      rows.push_back(state * width_ + option);
  }

  /// Goes backward from the `pending` rows in force. `take(row)` gets each row whose choice puts
  /// one of them in force, and returns whether its state has just been settled too.
  template <typename Take>
  void spread(std::vector<std::size_t> pending, std::vector<bool>& is_taken,
              const Take& take) const {
    for (std::size_t next = 0; next < pending.size(); ++next) {
      const std::size_t row = pending[next];
      if (is_taken[row]) continue;
      is_taken[row] = true;
      if (choosers_.empty() && take(row)) add_rows_into(row / width_, pending);
      for (auto [chooser, end] = choosers_.equal_range(row); chooser != end; ++chooser) {
        if (take(chooser->second)) add_rows_into(chooser->second / width_, pending);
      }
      if (!process_.is_held()) continue;
      for (const RateMatrix::Jump& source : sources_.row(row / width_)) {
        if (source.target % width_ == row % width_) pending.push_back(source.target);
      }
    }
  }

  std::vector<bool> find_ways_out() {
    const std::size_t groups = process_.groups->size();
    found_.choices = process_.options_near(nullptr);
    std::vector<std::size_t> ends;
    for (std::size_t row = 0; row < is_risky_.size(); ++row) {
      if (process_.rows.leak[row] + process_.blocked[row] > 0) ends.push_back(row);
    }
    std::vector<bool> can_end(process_.size());
    const auto take = [&](std::size_t row) {
      const std::size_t state = row / width_;
      if (can_end[state] || found_.is_doomed[state] || !process_.allowed[row]) return false;
      for (std::size_t group = 0; group < groups; ++group) {
        found_.choices[state * groups + group] =
            static_cast<std::uint16_t>(group == group_of(row) ? row - process_.row(state, group, 0)
                                                              : safe_option(state, group).value());
      }
      can_end[state] = true;
      return true;
    };
    for (std::size_t row = 0; row < process_.landings.size(); ++row) {
      if (ends_by_impulse(row) && take(row)) add_rows_into(row / width_, ends);
    }
    std::vector<bool> is_taken = is_risky_;
    spread(std::move(ends), is_taken, take);
    return can_end;
  }

  void doom(std::size_t state) {
    if (found_.is_doomed[state]) return;
    found_.is_doomed[state] = true;
    std::vector<std::size_t> rows;
    add_rows_into(state, rows);
    spread(std::move(rows), is_risky_, [&](std::size_t row) {
      const std::size_t own = row / width_;
      if (found_.is_doomed[own] || safe_option(own, group_of(row))) return false;
      found_.is_doomed[own] = true;
      return true;
    });
  }

  void end_at_once(std::size_t row) {
    RateMatrix& rows = process_.rows;
    for (std::size_t i = rows.first[row]; i < rows.first[row + 1]; ++i) rows.jumps[i].rate = 0;
    rows.leak[row] = 1 / process_.problem().horizon.length(0);
    process_.cost[row] = process_.blocked[row] = 0;
    if (process_.is_held()) process_.stage_cost[row] = 0;
    if (!process_.landings.empty())
      process_.landings[row] = {static_cast<std::uint32_t>(row / width_)};
  }

  [[noreturn]] void refuse_trap(std::size_t trap) const {
    const Problem& problem = process_.problem();
    const Expression& target = problem.horizon.target.value();
    refuse(target.where(),
           "the target {} may never be reached, whatever the policy: no way leads to it from the "
           "state {}, for instance. Add such states to 'until' and price them in the terminal "
           "cost, or give a discount",
           quote(target.text()), problem.describe((*process_.states)[trap]));
  }

  DecisionProcess& process_;
  std::size_t width_;
  RateMatrix sources_;  ///< For each state, the rows that jump to it.
  /// With an impulse, the rows whose choice puts each row in force.
  std::multimap<std::size_t, std::size_t> choosers_;
  std::vector<bool> is_risky_;  ///< By row in force.
  SurePaths found_;
};

}  // namespace

std::vector<bool> can_leak(const RateMatrix& matrix) {
  std::vector<std::uint32_t> leaks;
  for (std::uint32_t node = 0; node < matrix.size(); ++node) {
    if (matrix.leak[node] > 0) leaks.push_back(node);
  }
  std::vector<bool> marked(matrix.size());
  flood(matrix.transposed(), std::move(leaks), marked);
  return marked;
}

// A node becomes a root if it leads to no earlier root. Whatever it leads to must then lead back to
// it or to a later root, so a root that leads to no later one lies in a closed class.
std::vector<std::vector<std::uint32_t>> closed_classes(const RateMatrix& matrix,
                                                       std::size_t start) {
  const auto first = static_cast<std::uint32_t>(start);
  const RateMatrix forward = with_leaks_leading_to(matrix, first);
  const RateMatrix backward = forward.transposed();
  std::vector<bool> is_reached(matrix.size());
  std::vector<bool> leads_to_root(matrix.size());
  std::vector<std::uint32_t> roots;
  for (const std::uint32_t node : flood(forward, {first}, is_reached)) {
    if (!leads_to_root[node]) flood(backward, {roots.emplace_back(node)}, leads_to_root);
  }
  std::vector<bool> leads_to_class(matrix.size());
  std::vector<bool> is_in_class(matrix.size());
  std::vector<std::vector<std::uint32_t>> classes;
  for (; !roots.empty(); roots.pop_back()) {
    if (leads_to_class[roots.back()]) continue;
    flood(backward, {roots.back()}, leads_to_class);
    classes.push_back(flood(forward, {roots.back()}, is_in_class));
  }
  return classes;
}

SurePaths keep_to_sure_paths(DecisionProcess& process) { return SurePathSearch(process).search(); }

}  // namespace jumpctl::core
