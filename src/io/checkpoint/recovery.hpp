// Deciding what becomes of the files that an earlier run left beside the output.
#pragma once

#include <memory>
#include <vector>

#include "io/checkpoint/paths.hpp"
#include "io/checkpoint/snapshot_file.hpp"

namespace jumpctl::core {

/// Returns the run's snapshot file, in today's format, with all the earlier work that can be saved.
/// A file that cannot be read, or is another run's, is first kept under a new name. `notices` gets
/// a sentence for whatever is kept aside or must be computed again.
std::unique_ptr<SnapshotFile> recover_snapshots(const CheckpointPaths& paths,
                                                const RunRequest& request,
                                                std::vector<std::string>& notices);

}  // namespace jumpctl::core
