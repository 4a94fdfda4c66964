// The process under one control and in one epoch, on a set of states that is spread over the cores.
#pragma once

#include <optional>

#include "solve/exact/tile_stencil.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

class Chain {
 public:
  /// It is of no use before `list_jumps`.
  Chain(const Run& run, const StateSet& states, const Domain& domain, std::size_t control,
        Blend time);

  // Every rank must call these two. Each group of threads takes its own controls' chains.

  /// The rates must be sound in every state.
  static void list_jumps(std::span<Chain* const> chains);
  /// Passes go one way for long, so only the last direction's stencils are kept.
  static void make_stencils(std::span<Chain* const> chains, Direction direction);

  [[nodiscard]] std::size_t control() const { return control_; }
  [[nodiscard]] Blend time() const { return time_; }
  /// Of the whole set. It does not depend on the cores.
  [[nodiscard]] const ChainShape& shape() const { return shape_; }
  [[nodiscard]] double uniformization_rate() const;
  /// Those from this rank's states, which they name by their place in its part.
  [[nodiscard]] const std::vector<Generator::Exit>& exits() const { return exits_; }
  [[nodiscard]] const std::vector<std::optional<TileStencil>>& stencils() const {
    return stencils_;
  }

  /// The generator on all states, for the few uses that cannot be spread. A rank that asks for it
  /// makes and keeps it alone.
  const Generator& whole();

 private:
  static void on_tiles(std::span<Chain* const> chains,
                       const std::function<void(Chain&, std::size_t tile)>& task);
  void take_stock();
  [[nodiscard]] double sample_stencil_entries() const;

  const Run& run_;
  const StateSet& states_;
  const Domain& domain_;
  std::size_t control_;
  Blend time_;
  std::vector<Generator> generators_;  ///< By tile.
  ChainShape shape_;
  std::vector<Generator::Exit> exits_;
  std::vector<std::optional<TileStencil>> stencils_;
  std::optional<Direction> direction_;
  std::optional<Generator> whole_;
};

/// One equation to be solved. Its costs are parts.
struct Integration {
  Chain* chain;
  IntervalCosts costs;
};

}  // namespace jumpctl::core
