#include "parallel/communicator.hpp"

#include <algorithm>

#include "parallel/invariant.hpp"
#include "parallel/scheduler.hpp"
#include "parallel/stop_request.hpp"

namespace jumpctl::core {
namespace {

class SerialCommunicator final : public Communicator {
 public:
  [[nodiscard]] std::size_t rank() const override { return 0; }
  [[nodiscard]] std::size_t size() const override { return 1; }
  [[nodiscard]] std::size_t ranks_on_node() const override { return 1; }
  void exchange_halos(Halo /*below*/, Halo /*above*/) override {}
  Numbers concatenate(const Numbers& part) override { return part; }
  void fail(const Failure& /*failure*/, const std::function<void()>& report) override { report(); }

 private:
  void lead(Scheduler& scheduler) override { scheduler.work(); }
  void serve(const Job& /*job*/) override {}
  void share(Failure& /*failure*/) override {}
  void share(Numbers& /*numbers*/) override {}
  void share(std::string& /*text*/) override {}
  void share(Snapshot& /*snapshot*/) override {}
};

}  // namespace

Numbers Communicator::run(const Job& job) {
  ChunkResult total;
  if (is_master()) {
    Scheduler scheduler(job, size(), context_);
    lead(scheduler);
    total = scheduler.close();
  } else {
    serve(job);
  }
  return conclude(std::move(total));
}

// The master treats each stride as a chunk whose result replaces the one before.
Numbers Communicator::run(const Lockstep& work) {
  const Job job{
      .units = work.steps,
      .min_chunk = work.stride,
      .max_chunk = work.stride,
      .fold = [](Numbers& state, Range /*steps*/, const Numbers& later) { state = later; },
      .quiet = true};
  std::optional<Scheduler> scheduler;
  Numbers state;
  if (is_master()) state = scheduler.emplace(job, size(), context_).state().numbers;
  for (bool first = true;; first = false) {
    Numbers steps;
    if (const std::optional<Range> next = scheduler ? scheduler->assign() : std::nullopt)
      steps = {static_cast<double>(next->first), static_cast<double>(next->last)};
    share(steps);
    if (steps.empty()) break;
    if (first) share(state);
    const Range range{static_cast<std::size_t>(steps[0]), static_cast<std::size_t>(steps[1])};
    assert_invariant(range.size() > 0 && range.last <= work.steps, "all ranks take the same steps");
    const Stopwatch stopwatch;
    state = work.advance(state, range);
    const Numbers stops = concatenate({stop_requested() ? 1.0 : 0.0});
    if (!scheduler) continue;
    scheduler->accept({range, state, stopwatch.seconds() * static_cast<double>(work.ranks_at_work),
                       *std::max_element(stops.begin(), stops.end()) > 0});
  }
  return conclude(scheduler ? scheduler->close() : ChunkResult());
}

Numbers Communicator::conclude(ChunkResult total) {
  share(total.failure);
  total.failure.rethrow();
  share(total.numbers);
  return std::move(total.numbers);
}

std::string Communicator::ask_master(const std::function<std::string()>& task) {
  const Stopwatch stopwatch;
  std::string text;
  Failure failure;
  try {
    if (is_master()) text = task();
  } catch (const std::exception&) {
    failure = Failure::current();
  }
  context_.profile.writing += stopwatch.seconds();
  share(failure);
  failure.rethrow();
  share(text);
  return text;
}

void Communicator::on_master(const std::function<void()>& task) {
  ask_master([&] {
    task();
    return std::string();
  });
}

bool Communicator::has_snapshot(const std::string& step) {
  const Checkpoint* checkpoint = context_.checkpoint;
  return !ask_master([&] {
            return checkpoint != nullptr && checkpoint->has_snapshot(step) ? step : "";
          }).empty();
}

std::optional<Snapshot> Communicator::begin_step(const std::string& step) {
  std::optional<Snapshot> kept;
  const std::string masters_step = ask_master([&] {
    if (context_.checkpoint != nullptr) kept = context_.checkpoint->begin_step(step);
    return kept ? step : "";
  });
  if (masters_step.empty()) return std::nullopt;
  assert_invariant(masters_step == step, "all ranks resume the same step");
  share(is_master() ? *kept : kept.emplace());
  return kept;
}

void Communicator::end_step(const std::function<Snapshot()>& take_snapshot) {
  on_master([&] {
    if (context_.checkpoint != nullptr) context_.checkpoint->end_step(take_snapshot());
  });
}

std::unique_ptr<Communicator> make_serial_communicator() {
  return std::make_unique<SerialCommunicator>();
}

}  // namespace jumpctl::core
