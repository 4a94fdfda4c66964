#include "io/run_record.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>

#include "io/json.hpp"
#include "model/diagnostics.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

/// No count, size or time of a real run is larger.
constexpr double kMaxAmount = 1e15;

constexpr std::string_view kRecordHeader = R"({"format":"jumpctl record","format_version":1})";
/// This shows that no line is missing at the end.
constexpr std::string_view kRecordEnd = R"({"event":"end"})";

Json line_of(const SerialEvent& event) { return {{"event", "serial"}, {"seconds", event.seconds}}; }
Json line_of(const WriteEvent& event) { return {{"event", "write"}, {"seconds", event.seconds}}; }
Json line_of(const WaitEvent& /*event*/) { return {{"event", "wait"}}; }
Json line_of(const BroadcastEvent& event) {
  return {{"event", "broadcast"}, {"bytes", event.bytes}};
}
Json line_of(const JobEvent& job) {
  return {{"event", "job"},
          {"units", job.units},
          {"grain", job.grain},
          {"max_chunk", job.max_chunk},
          {"row", job.row},
          {"saving", job.saving},
          {"fold_seconds", job.fold_seconds},
          {"seconds", job.seconds},
          {"lengths", job.lengths}};
}

// JSON has no infinity, so a radius without end is written as the largest amount.
Json line_of(const PointsEvent& event) {
  Numbers radii = event.radii;
  for (double& radius : radii) radius = std::min(radius, kMaxAmount);
  return {{"event", "points"},
          {"tasks", event.tasks},
          {"radii", radii},
          {"coordinates", event.coordinates}};
}
Json line_of(const TiledEvent& event) {
  return {{"event", "tiled"}, {"points", event.points}, {"seconds", event.seconds}};
}
Json line_of(const StencilEvent& event) {
  return {{"event", "stencil"},
          {"points", event.points},
          {"update_seconds", event.update_seconds},
          {"tasks", event.tasks},
          {"steps", event.steps}};
}

class EventReader {
 public:
  EventReader(std::string_view line, Location where)
      : json_(Json::parse(line, nullptr, false)), where_(std::move(where)) {}

  /// `point_sets` counts the events of points so far.
  [[nodiscard]] RecordedEvent read(std::size_t point_sets) const {
    const Json& kind = field("event");
    if (kind == "serial") return SerialEvent{amount("seconds")};
    if (kind == "write") return WriteEvent{amount("seconds")};
    if (kind == "wait") return WaitEvent();
    if (kind == "broadcast") return BroadcastEvent{count("bytes")};
    if (kind == "job") return job();
    if (kind == "points") return points();
    require(kind == "tiled" || kind == "stencil", "event");
    require(count("points") < point_sets, "points");
    if (kind == "tiled") return TiledEvent{count("points"), amount("seconds")};
    require(amounts("tasks").size() == amounts("steps").size(), "steps");
    return StencilEvent{count("points"), amount("update_seconds"), amounts("tasks"),
                        amounts("steps")};
  }

 private:
  [[nodiscard]] PointsEvent points() const {
    PointsEvent event{amounts("coordinates"), amounts("radii"), count("tasks")};
    require(!event.radii.empty(), "radii");
    std::ranges::replace(event.radii, kMaxAmount, HUGE_VAL);
    require(!event.coordinates.empty() && event.coordinates.size() % event.radii.size() == 0,
            "coordinates");
    require(event.tasks > 0, "tasks");
    return event;
  }

  [[nodiscard]] JobEvent job() const {
    JobEvent job{count("units"),   count("grain"),        count("max_chunk"),
                 count("row"),     amounts("seconds"),    amounts("lengths"),
                 amount("saving"), amount("fold_seconds")};
    require(job.grain > 0 && job.seconds.size() == (job.units + job.grain - 1) / job.grain,
            "seconds");
    require(job.lengths.size() == job.seconds.size(), "lengths");
    require(job.saving <= 1, "saving");
    return job;
  }

  void require(bool is_sound, const char* key) const {
    if (!is_sound) refuse(where_, "the record is damaged: '{}' is missing or invalid", key);
  }

  [[nodiscard]] const Json& field(const char* key) const {
    require(json_.is_object() && json_.contains(key), key);
    return json_.at(key);
  }

  [[nodiscard]] double checked(const Json& number, const char* key) const {
    require(number.is_number() && number >= 0 && number <= kMaxAmount, key);
    return number.get<double>();
  }

  [[nodiscard]] double amount(const char* key) const { return checked(field(key), key); }
  [[nodiscard]] std::size_t count(const char* key) const {
    return static_cast<std::size_t>(amount(key));
  }

  [[nodiscard]] Numbers amounts(const char* key) const {
    require(field(key).is_array(), key);
    Numbers numbers;
    for (const Json& number : field(key)) numbers.push_back(checked(number, key));
    return numbers;
  }

  Json json_;
  Location where_;
};

}  // namespace

void require_place_for_record(const std::filesystem::path& path) {
  std::error_code unknown;
  if (!std::filesystem::exists(path, unknown)) return;
  std::string start(kRecordHeader.size(), '\0');
  if (std::filesystem::is_regular_file(path, unknown))
    std::ifstream(path).read(start.data(), static_cast<std::streamsize>(start.size()));
  if (start != kRecordHeader)
    refuse(path.string(), "--record would replace something that is no record");
}

std::string format_record(const RunRecord& record) {
  std::string text = std::string(kRecordHeader) + '\n';
  for (const RecordedEvent& event : record)
    text += to_text(std::visit([](const auto& each) { return line_of(each); }, event)) + '\n';
  return text + std::string(kRecordEnd) + '\n';
}

RunRecord parse_record(std::string_view text, const std::string& file) {
  const std::vector<std::string_view> lines = split(trim(text), '\n');
  if (lines.empty() || trim(lines.front()) != kRecordHeader)
    refuse(file + ":1", "this is not a file that --record of this release writes");
  if (trim(lines.back()) != kRecordEnd)
    refuse(fmt::format("{}:{}", file, lines.size()), "the record is cut short");
  RunRecord record;
  std::size_t point_sets = 0;
  for (std::size_t line = 1; line + 1 < lines.size(); ++line) {
    if (trim(lines[line]).empty()) continue;
    record.push_back(
        EventReader(lines[line], fmt::format("{}:{}", file, line + 1)).read(point_sets));
    if (std::holds_alternative<PointsEvent>(record.back())) ++point_sets;
  }
  if (record.empty()) refuse(file, "the record has no events");
  return record;
}

}  // namespace jumpctl::core
