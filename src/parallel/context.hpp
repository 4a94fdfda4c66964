#pragma once

#include "parallel/checkpoint.hpp"
#include "parallel/profile.hpp"
#include "parallel/progress.hpp"
#include "parallel/record.hpp"
#include "parallel/write_queue.hpp"

namespace jumpctl::core {

/// What the master attends to while it leads a run.
struct Context {
  Progress progress;
  Profile profile;
  Recorder recorder;
  WriteQueue writes{recorder};
  Checkpoint* checkpoint = nullptr;
};

}  // namespace jumpctl::core
