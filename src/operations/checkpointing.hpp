#pragma once

#include "io/checkpoint/checkpoint_file.hpp"
#include "parallel/communicator.hpp"

namespace jumpctl::core {

/// While this lives, the run keeps its work beside `output`, and resumes from there. Only the
/// master makes one.
class Checkpointing {
 public:
  Checkpointing(Communicator& comm, const std::filesystem::path& output, const RunRequest& request,
                double interval)
      : comm_(comm), file_(output, request, interval) {
    for (const std::string& notice : file_.notices()) comm.progress().notice(notice);
    if (file_.resumes()) comm.progress().note("resuming from the checkpoint");
    comm.use_checkpoint(&file_);
  }
  Checkpointing(const Checkpointing&) = delete;
  Checkpointing& operator=(const Checkpointing&) = delete;
  ~Checkpointing() { comm_.use_checkpoint(nullptr); }

  [[nodiscard]] const CheckpointFile& file() const { return file_; }

 private:
  Communicator& comm_;
  CheckpointFile file_;
};

}  // namespace jumpctl::core
