// Eigen blocks its work by the CPU's cache sizes, which it can be told to be anything.
#include <Eigen/Core>

#include "solve/solver.hpp"
#include "support.hpp"

namespace jumpctl::core {
namespace {

/// Returns every Q-value of a fitted policy for a chain of species. With 17 of them, both the
/// choice of features and the local fits have matrices large enough for Eigen to block.
Numbers fitted_q_values() {
  constexpr int kSpecies = 17;
  std::string text = "[parameters]\nfeed = 20\n[species]\n";
  for (int s = 0; s < kSpecies; ++s) text += fmt::format("X{} = 20\n", s);
  text += "[[reactions]]\nequation = '0 -> X0'\nrate = 'feed'\n";
  for (int s = 1; s < kSpecies; ++s)
    text += fmt::format("[[reactions]]\nequation = 'X{} -> X{}'\nrate = 1\n", s - 1, s);
  text += "[[controls]]\nname = 'on'\n[[controls]]\nname = 'off'\nset = { feed = 0 }\n";
  const SerialRun serial(
      problem_from(text, {"horizon={end=1,stages=2}", "cost.running=(X0-15)^2+X1*X2/9",
                          "fitted={states=400,samples=2,rounds=1}", "open_loop.trajectories=32"}));
  RecordingSink sink;
  solve(serial.run, Method::Fitted, 0, sink);
  return sink.values.at(1).q;
}

TEST(CacheSizes, ChangeNoBitOfAFit) {
  const std::array actual{Eigen::l1CacheSize(), Eigen::l2CacheSize(), Eigen::l3CacheSize()};
  Eigen::setCpuCacheSizes(4 << 10, 32 << 10, 256 << 10);
  const Numbers small = fitted_q_values();
  Eigen::setCpuCacheSizes(128 << 10, 2 << 20, 32 << 20);
  EXPECT_EQ(fitted_q_values(), small);
  Eigen::setCpuCacheSizes(actual[0], actual[1], actual[2]);
}

}  // namespace
}  // namespace jumpctl::core
