#pragma once

#include <optional>

#include "io/result/hdf5.hpp"
#include "io/result/identity.hpp"
#include "io/result/output_file.hpp"
#include "solve/solution.hpp"

namespace jumpctl::core {

/// Writes a result file stage by stage. Until `finish`, it is marked incomplete.
class ResultWriter {
 public:
  /// `output` and `request` must outlive the writer. Stages appear at the output as they complete,
  /// unless `show_stages` is off because they would displace a finished result.
  ResultWriter(OutputFile& output, const RunRequest& request, std::uint64_t seed, bool show_stages);

  /// Puts the stages so far at the output.
  void show();

  void store(std::size_t stage, const StageTable& table, const QValues& values);
  void restart();
  void finish(const Solution& solution, const std::string& summary);

 private:
  /// Names the output in any error of `write`, which gets the file's root.
  template <typename Write>
  void guarded(const Write& write);

  OutputFile& output_;
  const RunRequest& request_;
  std::uint64_t seed_;
  bool show_stages_;
  std::optional<hdf5::Group> file_;
};

}  // namespace jumpctl::core
