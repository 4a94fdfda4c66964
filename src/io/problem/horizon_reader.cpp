#include "io/problem/horizon_reader.hpp"

#include <algorithm>
#include <cmath>

#include "model/limits.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

std::vector<double> read_times(const Field& list) {
  std::vector<double> times;
  for (const Field& element : list.elements(limits::kStages + 1)) {
    const double time = snap_to_decimal(element.nonnegative());
    if (!times.empty() && time <= times.back()) element.fail("must be later than the time before");
    times.push_back(time);
  }
  if (times.size() < 2) list.fail("needs at least a start and an end");
  return times;
}

std::vector<double> even_times(const Field& source, double end, std::size_t stages) {
  std::vector<double> times(stages + 1, end);
  for (std::size_t k = 0; k < stages; ++k) {
    times[k] = snap_to_decimal(end * static_cast<double>(k) / static_cast<double>(stages));
  }
  if (!std::isnormal(times[1]) || !std::isfinite(times[stages - 1]) || !std::isfinite(end)) {
    source.fail("is too small or too large to compute with");
  }
  return times;
}

std::vector<double> discounted_times(const Field& step, double discount) {
  const double length = step.positive();
  // Past this, rounding would leave too few digits of one minus the discount factor.
  constexpr double kMinDiscountPerStage = 1e-10;
  if (discount * length < kMinDiscountPerStage) {
    step.fail(fmt::format("is too short for this discount: their product must be at least {:g}",
                          kMinDiscountPerStage));
  }
  const double stages =
      std::clamp(std::ceil(-std::log(Horizon::kNegligibleWeight) / (discount * length)), 1.0,
                 static_cast<double>(limits::kStages));
  std::vector<double> times = even_times(step, stages * length, static_cast<std::size_t>(stages));
  for (std::size_t k = 0; k < times.size(); ++k) times[k] = static_cast<double>(k) * length;
  return times;
}

Criterion criterion_without_end(const Field& table, double discount, bool is_average) {
  if (!is_average) {
    if (discount > 0) return Criterion::Discounted;
    if (table.find("until")) return Criterion::Total;
    if (const auto zero = table.find("discount")) zero->fail("must be positive");
    table.fail("has no end, so it needs a 'discount', 'average = true' or 'until'");
  }
  if (discount > 0)
    table.require("discount").fail("has no meaning for the average, which weighs all times alike");
  if (const auto until = table.find("until"))
    until->fail("has no meaning for the average, which needs a run without end");
  return Criterion::Average;
}

}  // namespace

Horizon read_horizon(const Field& table) {
  table.allow_only({"end", "stages", "times", "step", "discount", "decisions", "average", "until"});
  const auto end = table.find("end");
  const auto stages = table.find("stages");
  const auto times = table.find("times");
  const auto step = table.find("step");
  const auto decisions = table.find("decisions");
  const auto average = table.find("average");
  const bool is_average = average && average->boolean();
  Horizon horizon{.decides_at_jumps = decisions.has_value(),
                  .where = step ? step->where() : table.where()};
  if (const auto discount = table.find("discount")) horizon.discount = discount->nonnegative();
  if (decisions) {
    if (decisions->string() != "jumps")
      decisions->fail(R"(can only be "jumps"; leave it out for decisions at fixed times)");
    if (step) step->fail("has no meaning where the decisions are at jumps");
    if (end || stages || times)
      decisions->fail(
          "needs a horizon without end: the best decision at a jump would depend on the time left");
    horizon.criterion = criterion_without_end(table, horizon.discount, is_average);
    horizon.times = {0, 1};
  } else if (step && !end && !stages && !times) {
    horizon.criterion = criterion_without_end(table, horizon.discount, is_average);
    horizon.times = horizon.is_long_run() ? even_times(*step, step->positive(), 1)
                                          : discounted_times(*step, horizon.discount);
  } else if (is_average) {
    average->fail(R"(needs a horizon without end: give only 'step', or decisions = "jumps")");
  } else if (end && stages && !times && !step) {
    horizon.times = even_times(*end, end->positive(), stages->whole(1, limits::kStages));
    horizon.is_divided_evenly = true;
  } else if (times && !end && !stages && !step) {
    horizon.times = read_times(*times);
  } else {
    table.fail(R"(needs either 'end' and 'stages', or 'times', or 'step', or decisions = "jumps")");
  }
  return horizon;
}

}  // namespace jumpctl::core
