#include "io/result/reader.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>

#include "io/files.hpp"
#include "io/problem/problem_reader.hpp"
#include "io/result/hdf5.hpp"

namespace jumpctl::core {
namespace {

using hdf5::Group;

void require(bool sound, const std::string& subject) {
  if (!sound) throw hdf5::Error(subject);
}

Group open_result(const std::filesystem::path& path) {
  require_readable(path);
  if (!is_hdf5_file(path)) refuse(path.string(), "this is not a jumpctl result file");
  const Group root = Group::open_file(path);
  const auto is_ours = [&] {
    try {
      return root.text("format") == kResultFormat;
    } catch (const hdf5::Error&) {
      return false;
    }
  };
  if (!is_ours()) refuse(path.string(), "this is an HDF5 file, but not a jumpctl result");
  if (const double version = root.number("format_version"); version != kResultFormatVersion) {
    refuse(path.string(), "the result has format {:g}, and this version of jumpctl reads format {}",
           version, kResultFormatVersion);
  }
  return root;
}

template <typename Read>
auto read_guarded(const std::filesystem::path& path, const Read& read) {
  try {
    return read(open_result(path));
  } catch (const hdf5::Error& error) {
    refuse(path.string(), "the result file is damaged or cut short: cannot read {}",
           quote(error.what()));
  }
}

template <typename Index>
std::vector<Index> read_controls(const Group& group, const std::string& name, std::size_t length,
                                 const Problem& problem) {
  const hdf5::Array array = group.read(name);
  require(array.shape == hdf5::Shape{length}, name);
  std::vector<Index> controls;
  for (const double control : array.values) {
    require(control >= 0 && control < static_cast<double>(problem.controls.size()), name);
    controls.push_back(static_cast<Index>(control));
  }
  return controls;
}

/// Stages that have the same states share them with the `previous`.
StageTable read_table(const Group& group, const Problem& problem,
                      const std::shared_ptr<const StateSet>& previous) {
  const hdf5::Array states = group.read("states");
  require(states.shape.size() == 2 && states.shape[1] == problem.species.size(), "states");
  require(std::all_of(states.values.begin(), states.values.end(),
                      [](double count) { return count >= 0; }),
          "states");
  const bool repeats = previous && previous->counts() == states.values;
  StageTable table{repeats ? previous : std::make_shared<StateSet>(states.shape[1], states.values),
                   group.read("value").values,
                   read_controls<std::uint32_t>(group, "policy", states.shape[0], problem)};
  require(table.states->counts() == states.values, "states");
  require(table.value.size() == table.policy.size(), "value");
  for (const char* name : {"q", "q_stderr"}) {
    require(group.read(name).shape == hdf5::Shape{states.shape[0], problem.controls.size()}, name);
  }
  return table;
}

Policy read_policy(const Group& root, const Problem& problem) {
  const Group group = root.open("policy");
  const std::size_t stages = problem.horizon.stages();
  Policy policy{.open_loop = read_controls<std::size_t>(group, "open_loop", stages, problem),
                .radius = group.number("radius")};
  const double tables = group.number("tables");
  require(stages > 0 && policy.radius >= 0 &&
              (tables == 0 || tables == 1 || tables == static_cast<double>(stages)),
          "policy");
  for (std::size_t stage = 0; stage < static_cast<std::size_t>(tables); ++stage) {
    policy.tables.push_back(read_table(root.open(fmt::format("stages/{}", stage)), problem,
                                       stage > 0 ? policy.tables.back().states : nullptr));
  }
  return policy;
}

}  // namespace

bool is_hdf5_file(const std::filesystem::path& path) {
  constexpr std::string_view kSignature = "\x89HDF\r\n\x1a\n";
  std::error_code unknown;
  if (!std::filesystem::is_regular_file(path, unknown))
    return false;  // A pipe can be read only once.
  std::string start(kSignature.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), kSignature.size());
  return start == kSignature;
}

ResultHeader read_result_header(const std::filesystem::path& path) {
  return read_guarded(path, [](const Group& root) {
    return ResultHeader{{root.read_text("problem/toml"), root.read_text("options")},
                        root.number("complete") == 1};
  });
}

StoredResult read_result(const std::filesystem::path& path) {
  return read_guarded(path, [&](const Group& root) {
    if (root.number("complete") != 1)
      refuse(path.string(), "the result is not complete; run the same solve again to finish it");
    StoredResult result{
        .problem = parse_problem(root.read_text("problem/toml"), path.string() + ":/problem/toml"),
        .summary = root.read_text("summary")};
    result.policy = read_policy(root, result.problem);
    return result;
  });
}

}  // namespace jumpctl::core
