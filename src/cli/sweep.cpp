#include <algorithm>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/summary_text.hpp"
#include "model/text.hpp"
#include "operations/operations.hpp"
#include "operations/size_sweep.hpp"

namespace jumpctl::core {
namespace {

template <typename Item>
void add_once(std::vector<Item>& list, const Item& item) {
  if (std::find(list.begin(), list.end(), item) == list.end()) list.push_back(item);
}

SizeSweep read_sweep(const Arguments& arguments) {
  if (arguments.sizes.empty()) refuse("--sizes", "is needed, as in --sizes 50,100,200");
  if (arguments.output.empty()) refuse("--output", "is needed, to name the folder for the results");
  SizeSweep sweep{.problem = arguments.input,
                  .overrides = arguments.overrides,
                  .folder = arguments.output,
                  .checkpoint_interval = arguments.checkpoint_every.value_or(kCheckpointInterval)};
  for (const std::string_view text : split(arguments.sizes, ',')) {
    const double size = parse_number(text).value_or(0);
    if (size <= 0) refuse("--sizes", "each must be a positive number, not {}", quote(text));
    add_once(sweep.sizes, size);
  }
  for (const std::string_view method : split(arguments.methods, ','))
    add_once(sweep.methods, std::string(trim(method)));
  return sweep;
}

std::string figure(const Json& number, int digits) {
  return number.is_null() ? "-" : fmt::format("{:.{}g}", number.get<double>(), digits);
}

void print_table(const Json& report) {
  constexpr std::string_view kRow = "{:<8}{:<11}{:<12}{:<10}{:<14}{:<12}{:<12}{}\n";
  fmt::print(kRow, "N", "method", "cost", "stderr", "ODE's policy", "ODE's cost", "path error",
             "its bound (estimate)");
  for (const Json& row : report.at("rows")) {
    fmt::print(kRow, row.at("N").dump(), row.at("method").get<std::string>(),
               figure(row.at("cost"), 6), figure(row.at("stderr"), 2),
               figure(row.at("ode_policy_cost"), 6), figure(row.at("ode_cost"), 6),
               figure(row.at("path_error"), 3), figure(row.at("bound_estimate"), 3));
  }
  if (const Json& order = report.at("path_error_order"); !order.is_null())
    fmt::print("The path error, E sup|z_N - z_ODE|, goes as N^{}\n", figure(order, 3));
}

}  // namespace

void sweep_command(const Arguments& arguments, Communicator& comm) {
  const SizeSweep sweep = read_sweep(arguments);
  const Json report = sweep_sizes(comm, sweep, arguments.options);
  if (!comm.is_master()) return;
  for (const Json& warning : report.at("warnings")) print_warning(warning.get<std::string>());
  if (arguments.json) return fmt::print("{}\n", to_text(report));
  print_table(report);
  fmt::print("The table is in {}\n", (sweep.folder / "sweep.csv").string());
}

}  // namespace jumpctl::core
