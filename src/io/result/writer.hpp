#pragma once

#include <optional>

#include "io/result/format.hpp"
#include "io/result/hdf5.hpp"
#include "io/result/output_file.hpp"
#include "solve/solution.hpp"

namespace jumpctl::core {

/// Writes a result file stage by stage. Until `finish`, it is marked incomplete.
class ResultWriter {
 public:
  struct Header {
    RunIdentity identity;
    Method method = Method::Auto;
    std::uint64_t seed = 0;
    /// Whether stages may appear at the output as they complete. They must not displace a finished
    /// result.
    bool show_stages = true;
  };

  /// `output` and `problem` must outlive the writer.
  ResultWriter(OutputFile& output, const Problem& problem, Header header);

  void store(std::size_t stage, const StageTable& table, const QValues& values);
  void restart();
  void finish(const Solution& solution, const std::string& summary);

 private:
  /// Names the output in any error of `write`, which gets the file's root.
  template <typename Write>
  void guarded(const Write& write);

  OutputFile& output_;
  const Problem& problem_;
  Header header_;
  std::optional<hdf5::Group> file_;
};

}  // namespace jumpctl::core
