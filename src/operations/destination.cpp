#include "operations/destination.hpp"

#include <algorithm>

#include "io/result/reader.hpp"

namespace jumpctl::core {
namespace {

namespace fs = std::filesystem;

/// What is at the output already. Without `force`, it must belong to this very run.
enum class Occupant : std::uint8_t { Nothing, Unfinished, Finished };

Occupant inspect(const fs::path& path, const RunRequest& request) {
  if (!fs::exists(path) || fs::file_size(path) == 0) return Occupant::Nothing;
  ResultHeader existing;
  try {
    existing = read_result_header(path);
  } catch (const InputError& error) {
    if (request.force) return Occupant::Finished;
    throw InputError(fmt::format("{}; --force replaces it", error.what()));
  }
  if (request.force || existing.belongs_to(request))
    return existing.complete ? Occupant::Finished : Occupant::Unfinished;
  const std::string& options = existing.identity.options;
  refuse(path.string(), "this output belongs to another run, with {}; --force replaces it",
         existing.belongs_to({request.problem, request.method, options})
             ? options
             : "another problem or other settings");
}

}  // namespace

// HDF5 keeps quiet about errors only on the thread that has asked it to, so that one closes the
// file.
Destination::~Destination() {
  comm_.writes().drain();
  if (writer_) comm_.writes().post(0, [this] { writer_.reset(); });
  comm_.writes().drain();
}

std::string Destination::claim(const fs::path& path, std::uint64_t seed,
                               double checkpoint_interval) {
  return comm_.ask_master([&]() -> std::string {
    const auto is_output = [&](const std::string& input) {
      std::error_code unrelated;
      return fs::equivalent(path, input, unrelated);
    };
    if (is_output(request_.problem.where) || is_output(request_.problem.model_file))
      refuse(path.string(), "the output would replace the problem file or its model");
    if (std::ranges::any_of(request_.problem.table_files, is_output))
      refuse(path.string(), "the output would replace a table that the problem reads");
    OutputFile& output = output_.emplace(path);
    const Occupant occupant = inspect(path, request_);
    if (occupant == Occupant::Finished && !request_.force) {
      CheckpointFile::remove_leftover(output.path(), request_.identity());
      return read_result(path).summary;
    }
    // The checkpoint comes first, since it may take stages from the output that is replaced next.
    checkpointing_.emplace(comm_, output.path(), request_, checkpoint_interval);
    comm_.writes().post(0, [this, seed, occupant] {
      writer_.emplace(*output_, request_, seed, /*show_stages=*/occupant != Occupant::Finished)
          .show();
    });
    return {};
  });
}

std::vector<std::string> Destination::notices() const {
  return checkpointing_ ? checkpointing_->file().notices() : std::vector<std::string>();
}

void Destination::store(std::size_t stage, const StageTable& table, const QValues& values) {
  comm_.on_master([&] {
    comm_.writes().post(sizeof(double) * (values.q.size() + values.standard_error.size()),
                        [this, stage, table, values] { writer_->store(stage, table, values); });
  });
}

void Destination::restart() {
  comm_.on_master([&] { comm_.writes().post(0, [this] { writer_->restart(); }); });
}

void Destination::finish(const Solution& solution, const std::string& summary) {
  write_now([&](ResultWriter& writer) { writer.finish(solution, summary); });
  if (output_) CheckpointPaths(output_->path()).remove_all();
}

void Destination::pause() {
  write_now([](ResultWriter& writer) { writer.show(); });
}

void Destination::withdraw() {
  if (!checkpointing_ || checkpointing_->file().resumes()) return;
  comm_.writes().drain();
  output_->withdraw_copy();
  CheckpointPaths(output_->path()).remove_all();
}

void Destination::write_now(const std::function<void(ResultWriter&)>& task) {
  comm_.on_master([&] {
    comm_.writes().post(0, [&] { task(*writer_); });
    comm_.writes().wait();
  });
}

}  // namespace jumpctl::core
