#include "parallel/record.hpp"

#include <utility>

namespace jumpctl::core {

Recorder::Pause::Pause(Recorder& recorder) : recorder_(recorder) {
  if (!recorder.is_on_) return;
  const std::scoped_lock lock(recorder.mutex_);
  recorder.close_serial_work();
  ++recorder.pauses_;
}

Recorder::Pause::~Pause() {
  if (!recorder_.is_on_) return;
  const std::scoped_lock lock(recorder_.mutex_);
  --recorder_.pauses_;
  recorder_.serial_ = {};
}

void Recorder::start() {
  is_on_ = true;
  serial_ = {};
}

void Recorder::close_serial_work() {
  if (pauses_ > 0) return;
  events_.emplace_back(SerialEvent{serial_.seconds()});
  serial_ = {};
}

void Recorder::add(RecordedEvent event) {
  if (!is_on_) return;
  const std::scoped_lock lock(mutex_);
  close_serial_work();
  events_.push_back(std::move(event));
}

std::size_t Recorder::add_points(const PointSet& points, std::size_t tasks) {
  if (!is_on_) return 0;
  const Pause pause(*this);
  add(PointsEvent{{points.coordinates.begin(), points.coordinates.end()}, points.radii, tasks});
  return point_sets_++;
}

// A deque keeps its elements in place, so the writing thread may fill this one in later.
std::function<void()> Recorder::timed_write(std::function<void()> write) {
  if (!is_on_) return write;
  const std::scoped_lock lock(mutex_);
  close_serial_work();
  auto& event = std::get<WriteEvent>(events_.emplace_back(WriteEvent()));
  return [&event, write = std::move(write)] {
    const Stopwatch stopwatch;
    write();
    event.seconds = stopwatch.seconds();
  };
}

RunRecord Recorder::finish() {
  close_serial_work();
  is_on_ = false;
  return std::exchange(events_, {});
}

}  // namespace jumpctl::core
