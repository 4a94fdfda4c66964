// Each function throws InputError, naming the file, unless it is a sound result file.
#pragma once

#include <filesystem>
#include <string>

#include "io/result/format.hpp"
#include "model/problem.hpp"
#include "policy/policy.hpp"

namespace jumpctl::core {

/// Whether the file starts as HDF5 files do. It does not throw.
bool is_hdf5_file(const std::filesystem::path& path);

struct ResultHeader {
  RunIdentity identity;
  bool complete = false;
};

ResultHeader read_result_header(const std::filesystem::path& path);

struct StoredResult {
  Problem problem;
  Policy policy;
  std::string summary;  ///< JSON.
};

/// The result must be complete.
StoredResult read_result(const std::filesystem::path& path);

}  // namespace jumpctl::core
