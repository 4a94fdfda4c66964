#include "parallel/team.hpp"

#include <algorithm>

#include "parallel/dealer.hpp"
#include "parallel/stop_request.hpp"

namespace jumpctl::core {
namespace {

class SerialTeam final : public Team {
 public:
  [[nodiscard]] std::size_t rank() const override { return 0; }
  [[nodiscard]] std::size_t size() const override { return 1; }
  void trade(Border /*below*/, Border /*above*/) override {}
  Numbers concatenate(const Numbers& part) override { return part; }
  void fail(const Failure& /*failure*/, const std::function<void()>& report) override { report(); }

 private:
  void lead(Dealer& dealer) override { dealer.work(); }
  void serve(const Job& /*job*/) override {}
  void share(Failure& /*failure*/) override {}
  void share(Numbers& /*numbers*/) override {}
  void share(std::string& /*text*/) override {}
};

}  // namespace

Numbers Team::run(const Job& job) {
  Answer total;
  if (is_master()) {
    Dealer dealer(job, size(), oversight_);
    lead(dealer);
    total = dealer.close();
  } else {
    serve(job);
  }
  return conclude(std::move(total));
}

// The master books each stride as a chunk whose answer replaces the one before.
Numbers Team::run(const Lockstep& work) {
  const Job job{
      .units = work.steps,
      .least_chunk = work.stride,
      .most_chunk = work.stride,
      .fold = [](Numbers& state, Range /*steps*/, const Numbers& later) { state = later; },
      .quiet = true};
  std::optional<Dealer> dealer;
  Numbers state;
  if (is_master()) state = dealer.emplace(job, size(), oversight_).state().numbers;
  for (bool first = true;; first = false) {
    Numbers steps;
    if (const std::optional<Range> next = dealer ? dealer->deal() : std::nullopt)
      steps = {static_cast<double>(next->first), static_cast<double>(next->last)};
    share(steps);
    if (steps.empty()) break;
    if (first) share(state);
    const Range range{static_cast<std::size_t>(steps[0]), static_cast<std::size_t>(steps[1])};
    const Stopwatch stopwatch;
    state = work.advance(state, range);
    const Numbers stops = concatenate({stop_requested() ? 1.0 : 0.0});
    if (!dealer) continue;
    dealer->accept({range, state, stopwatch.seconds() * static_cast<double>(work.ranks_at_work),
                    *std::max_element(stops.begin(), stops.end()) > 0});
  }
  return conclude(dealer ? dealer->close() : Answer());
}

Numbers Team::conclude(Answer total) {
  share(total.failure);
  total.failure.rethrow();
  share(total.numbers);
  return std::move(total.numbers);
}

std::string Team::ask_master(const std::function<std::string()>& task) {
  const Stopwatch stopwatch;
  std::string text;
  Failure failure;
  try {
    if (is_master()) text = task();
  } catch (const std::exception&) {
    failure = Failure::current();
  }
  oversight_.ledger.writing += stopwatch.seconds();
  share(failure);
  failure.rethrow();
  share(text);
  return text;
}

void Team::on_master(const std::function<void()>& task) {
  ask_master([&] {
    task();
    return std::string();
  });
}

std::unique_ptr<Team> make_serial_team() { return std::make_unique<SerialTeam>(); }

}  // namespace jumpctl::core
