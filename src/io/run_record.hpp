// The file that --record writes: a line of JSON for each event of the run.
#pragma once

#include <filesystem>
#include <string>

#include "parallel/record.hpp"

namespace jumpctl::core {

/// Throws InputError if a record there would replace anything but a record.
void require_place_for_record(const std::filesystem::path& path);

std::string format_record(const RunRecord& record);

/// Throws InputError, which names the `file` and the line, if the text is no record of this
/// release.
RunRecord parse_record(std::string_view text, const std::string& file);

}  // namespace jumpctl::core
