#include "operations/destination.hpp"

#include "io/result/reader.hpp"

namespace jumpctl::core {
namespace {

namespace fs = std::filesystem;

/// What is at the output already. Without `force`, it must belong to this very run.
enum class Occupant : std::uint8_t { Nothing, Unfinished, Finished };

Occupant inspect(const fs::path& path, const RunIdentity& identity, bool force) {
  if (!fs::exists(path) || fs::file_size(path) == 0) return Occupant::Nothing;
  ResultHeader existing;
  try {
    existing = read_result_header(path);
  } catch (const InputError& error) {
    if (force) return Occupant::Finished;
    throw InputError(fmt::format("{}; --force replaces it", error.what()));
  }
  if (force || existing.identity == identity)
    return existing.complete ? Occupant::Finished : Occupant::Unfinished;
  refuse(path.string(), "this output belongs to another run, with {}; --force replaces it",
         existing.identity.problem == identity.problem ? existing.identity.options
                                                       : "another problem or other settings");
}

}  // namespace

KeptJobs::KeptJobs(Communicator& comm, const fs::path& output, const RunIdentity& identity,
                   double interval)
    : comm_(comm) {
  comm.on_master([&] {
    comm.keep_jobs_in(&file_.emplace(output, identity, interval));
    resumed_ = file_->resumes();
    if (resumed_) comm.progress().note("resuming from the checkpoint");
  });
}

std::string Destination::claim(const fs::path& path, const ResultWriter::Header& header, bool force,
                               double checkpoint_interval) {
  std::string finished = comm_.ask_master([&]() -> std::string {
    std::error_code unrelated;
    if (fs::equivalent(path, problem_.where, unrelated) ||
        fs::equivalent(path, problem_.model_file, unrelated))
      refuse(path.string(), "the output would replace the problem file or its model");
    OutputFile& output = output_.emplace(path);
    const Occupant occupant = inspect(path, header.identity, force);
    if (occupant == Occupant::Finished && !force) {
      CheckpointFile::remove(output.path());
      return read_result(path).summary;
    }
    writer_.emplace(output, problem_, header, /*show_stages=*/occupant != Occupant::Finished)
        .show();
    return {};
  });
  if (finished.empty())
    kept_.emplace(comm_, output_ ? output_->path() : path, header.identity, checkpoint_interval);
  return finished;
}

void Destination::store(std::size_t stage, const StageTable& table, const QValues& values) {
  write([&](ResultWriter& writer) { writer.store(stage, table, values); });
}

void Destination::restart() {
  write([](ResultWriter& writer) { writer.restart(); });
}

void Destination::finish(const Solution& solution, const std::string& summary) {
  write([&](ResultWriter& writer) { writer.finish(solution, summary); });
  if (output_) CheckpointFile::remove(output_->path());
}

void Destination::pause() {
  write([](ResultWriter& writer) { writer.show(); });
}

void Destination::withdraw() {
  if (!output_ || (kept_ && kept_->resumed())) return;
  output_->withdraw_copy();
  CheckpointFile::remove(output_->path());
}

void Destination::write(const std::function<void(ResultWriter&)>& task) {
  comm_.on_master([&] {
    if (writer_) task(*writer_);
  });
}

}  // namespace jumpctl::core
