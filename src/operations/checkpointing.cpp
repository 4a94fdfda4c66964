#include "operations/checkpointing.hpp"

namespace jumpctl::core {

Checkpointing::Checkpointing(Communicator& comm, const std::filesystem::path& output,
                             const RunRequest& request, double interval)
    : comm_(comm), file_(output, request), interval_(interval) {
  for (const std::string& notice : file_.notices()) comm.progress().notice(notice);
  if (file_.resumes()) {
    comm.progress().note("resuming from the checkpoint");
    comm.recorder().abandon();
  }
  comm.use_checkpoint(this);
}

Checkpointing::~Checkpointing() {
  comm_.use_checkpoint(nullptr);
  comm_.writes().drain();
}

bool Checkpointing::has_snapshot(const std::string& step) const {
  return finished_steps_.contains(step);
}

std::optional<Snapshot> Checkpointing::begin_step(const std::string& step) {
  if (has_snapshot(step)) {
    comm_.writes().wait();
    return file_.begin_step(step);
  }
  step_ = step;
  comm_.writes().post(0, [this, step] { file_.begin_step(step); });
  return std::nullopt;
}

void Checkpointing::end_step(Snapshot snapshot) {
  finished_steps_.insert(step_);
  const std::size_t bytes = snapshot.bytes();
  comm_.writes().post(bytes, [this, kept = std::move(snapshot)] { file_.end_step(kept); });
}

JobState Checkpointing::begin_job(std::size_t units) {
  units_ = units;
  if (!has_earlier_jobs_) {
    comm_.writes().post(0, [this, units] { file_.begin_job(units); });
    return {};
  }
  comm_.writes().wait();
  JobState kept = file_.begin_job(units);
  has_earlier_jobs_ = file_.has_earlier_jobs();
  return kept;
}

bool Checkpointing::is_save_due() const {
  return !is_saving_ && since_saved_.seconds() >= interval_;
}

void Checkpointing::reached(const JobState& state, bool urgent) {
  const bool saves = urgent || is_save_due();
  if (!saves && state.done < units_) return;
  if (saves) {
    is_saving_ = true;
    since_saved_ = {};
  }
  const std::size_t bytes = state.numbers.size() * sizeof(double);
  auto write = [this, state, saves] {
    file_.reached(state, saves);
    if (saves) is_saving_ = false;
  };
  if (saves) {
    comm_.writes().post_periodic(bytes, std::move(write));
  } else {
    comm_.writes().post(bytes, std::move(write));
  }
  if (urgent) comm_.writes().wait();
}

}  // namespace jumpctl::core
