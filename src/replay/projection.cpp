#include "replay/projection.hpp"

#include "replay/job_replay.hpp"
#include "replay/stencil_replay.hpp"

namespace jumpctl::core {
namespace {

/// Each function lets an event take its time, and returns the account that this goes to.
class Director {
 public:
  explicit Director(SimulatedRanks ranks) : ranks_(std::move(ranks)) {}

  Projection play(const RunRecord& record) && {
    for (const RecordedEvent& event : record) {
      const double begun = s4u::Engine::get_clock();
      double& account = std::visit([&](const auto& each) -> double& { return play(each); }, event);
      account += s4u::Engine::get_clock() - begun;
    }
    projection_.busiest_seconds += context_.profile.busiest();
    projection_.answers = context_.profile.scheduling.results;
    return projection_;
  }

 private:
  double& play(const SerialEvent& event) {
    s4u::this_actor::sleep_for(event.seconds);
    return projection_.serial_seconds;
  }

  // An array's length goes ahead of it.
  double& play(const BroadcastEvent& event) {
    ranks_.broadcast(0);
    if (event.bytes > 0) ranks_.broadcast(event.bytes);
    return projection_.broadcast_seconds;
  }

  double& play(const JobEvent& event) {
    replay_job(event, ranks_, context_);
    return projection_.job_seconds;
  }

  double& play(const PointsEvent& event) {
    stencils_.emplace_back(event, ranks_);
    return projection_.job_seconds;
  }

  double& play(const TiledEvent& event) { return spend(stencils_[event.points].times_of(event)); }
  double& play(const StencilEvent& event) { return spend(stencils_[event.points].times_of(event)); }

  double& spend(StencilReplay::Times times) {
    s4u::this_actor::sleep_for(times.seconds);
    projection_.busiest_seconds += times.busiest;
    return projection_.job_seconds;
  }

  double& play(const WriteEvent& event) {
    written_at_ = std::max(written_at_, s4u::Engine::get_clock()) + event.seconds;
    return projection_.write_seconds;
  }

  double& play(const WaitEvent& /*event*/) {
    s4u::this_actor::sleep_until(written_at_);
    return projection_.write_seconds;
  }

  SimulatedRanks ranks_;
  Context context_;
  std::deque<StencilReplay> stencils_;
  double written_at_ = 0;
  Projection projection_;
};

}  // namespace

Projection project(const RunRecord& record, SimulatedRanks ranks) {
  return Director(std::move(ranks)).play(record);
}

}  // namespace jumpctl::core
