#include "parallel/progress.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

namespace jumpctl::core {

void Progress::begin(std::string phase) {
  end();
  phase_ = std::move(phase);
  stopwatch_ = {};
  section(0, 1);
  part("", 0, 1);
}

void Progress::section(double from, double to) {
  section_from_ = from;
  section_to_ = to;
  from_ = from;
  to_ = to;
}

void Progress::end() {
  if (phase_.empty()) return;
  timings_[phase_] += stopwatch_.seconds();
  if (display_ != nullptr) display_->finish(phase_, stopwatch_.seconds());
  phase_.clear();
}

void Progress::part(std::string name, double from, double to) {
  part_ = std::move(name);
  from_ = std::lerp(section_from_, section_to_, from);
  to_ = std::lerp(section_from_, section_to_, to);
  advance(0);
}

void Progress::step(std::string_view name, std::size_t index, std::size_t count) {
  const double share = 1 / static_cast<double>(count);
  part(fmt::format("{} {} of {}", name, index + 1, count), static_cast<double>(index) * share,
       static_cast<double>(index + 1) * share);
}

void Progress::advance(double share_of_part) {
  if (display_ == nullptr || phase_.empty()) return;
  display_->update(phase_, part_, std::lerp(from_, to_, share_of_part), stopwatch_.seconds());
}

void Progress::note(std::string_view text) {
  if (display_ != nullptr) display_->note(text);
}

void Progress::notice(std::string_view text) {
  if (display_ != nullptr) display_->notice(text);
}

std::map<std::string, double> Progress::take_timings() {
  end();
  return std::exchange(timings_, {});
}

}  // namespace jumpctl::core
