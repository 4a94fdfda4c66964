#include "cli/summary_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "cli/progress_display.hpp"

namespace jumpctl::core {
namespace {

/// A 95% interval reaches this many standard errors to each side.
constexpr double kNormalQuantile = 1.96;
/// A longer list would not fit its line.
constexpr std::size_t kLongestList = 12;
constexpr std::array<std::pair<const char*, const char*>, 4> kFigureLabels{
    {{"redrawn_share", "share redrawn"},
     {"edge_probability", "exit probability"},
     {"error_bound", "iteration error under"},
     {"tail_bound", "cost past the cut"}}};

std::string list_of(const Json& array) {
  std::vector<std::size_t> items = array;
  const std::size_t length = items.size();
  items.resize(std::min(length, kLongestList));
  return fmt::format("{}{}", fmt::join(items, ","),
                     length > kLongestList ? fmt::format(",... ({} in all)", length) : "");
}

void print_row(std::string_view label, std::string_view cost, std::string_view interval,
               std::string_view controls) {
  const std::string row = fmt::format("  {:<22}{:<13}{:<24}{}", label, cost, interval, controls);
  fmt::print("{}\n", row.substr(0, row.find_last_not_of(' ') + 1));
}

void print_cost(std::string_view label, const Json& entry, bool with_controls) {
  if (entry.is_null() || entry.at("cost").is_null()) return;
  const double cost = entry.at("cost");
  const double half =
      entry.at("stderr").is_null() ? 0 : kNormalQuantile * entry.at("stderr").get<double>();
  print_row(label, fmt::format("{:.6g}", cost),
            half > 0 ? fmt::format("{:.6g} to {:.6g}", cost - half, cost + half) : "",
            with_controls ? list_of(entry.at("policy")) : "");
}

void print_fact(std::string_view label, std::string_view text) {
  fmt::print("  {:<22}{}\n", label, text);
}

void print_facts(const Json& summary, bool has_tables) {
  if (has_tables) {
    print_fact("solver's own value", fmt::format("{:.7g}", summary.at("value").get<double>()));
    print_fact("states by stage", list_of(summary.at("states")));
  }
  if (const Json& lookups = summary.at("lookups"); has_tables && !lookups.is_null()) {
    const auto percent = [&](const char* source) { return 100 * lookups.at(source).get<double>(); };
    print_fact("decisions", fmt::format("{:.1f}% table, {:.1f}% near, {:.1f}% open loop",
                                        percent("table"), percent("near"), percent("open_loop")));
  }
  const Json box = summary.value("box", Json::object());
  for (const auto& [species, range] : box.items())
    print_fact("box, " + species, fmt::format("{} to {}", range.at(0).dump(), range.at(1).dump()));
  for (const auto& [key, label] : kFigureLabels) {
    if (summary.contains(key) && summary.at(key).is_number())
      print_fact(label, fmt::format("{:.3g}", summary.at(key).get<double>()));
  }
  const std::size_t ranks = summary.at("ranks");
  print_fact("run", fmt::format("{} on {} rank{}; {} on {} kernels; {} trajectories evaluated",
                                format_duration(summary.at("seconds")), ranks,
                                ranks == 1 ? "" : "s", summary.at("simulator").get<std::string>(),
                                summary.at("kernels").get<std::string>(),
                                summary.at("trajectories").dump()));
  if (summary.contains("output")) print_fact("result", summary.at("output").get<std::string>());
  for (const Json& note : summary.at("notes")) fmt::print("note: {}\n", note.get<std::string>());
}

}  // namespace

void print_summary(const Json& summary, const Arguments& arguments) {
  for (const Json& warning : summary.at("warnings")) print_warning(warning.get<std::string>());
  if (arguments.json) return fmt::print("{}\n", to_text(summary));
  const std::string method = summary.at("method");
  const bool has_tables = summary.at("states").at(0) > 0;
  fmt::print("{}, N={}\n", summary.at("name").get<std::string>(), summary.at("N").dump());
  print_row("", "cost", "95% interval", "controls");
  print_cost(method + " policy", summary, !has_tables);
  print_cost("best open loop", summary.at("open_loop"), true);
  print_cost("limit ODE", summary.at("ode"), true);
  print_facts(summary, has_tables);
}

void print_note(std::string_view text) { fmt::print(stderr, "note: {}\n", text); }

void print_warning(std::string_view text) { fmt::print(stderr, "warning: {}\n", text); }

}  // namespace jumpctl::core
