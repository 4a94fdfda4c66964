#pragma once

#include <filesystem>
#include <string>

#include "model/limits.hpp"

namespace jumpctl::core {

/// Throws InputError, with the cause, if the file cannot be read.
void require_readable(const std::filesystem::path& path);

/// The same if it cannot be made or replaced.
void require_writable(const std::filesystem::path& path);

/// Reads a whole file, for `decode_text`. Throws InputError if it cannot.
std::string read_bytes(const std::filesystem::path& path,
                       std::size_t max_bytes = limits::kFileBytes);

/// Replaces the file atomically.
void write_text_file(const std::filesystem::path& path, const std::string& text);

/// Puts a finished file in place of `target`, so that a reader, or a crash, sees either the old
/// file or the new one.
void replace_atomically(const std::filesystem::path& finished, const std::filesystem::path& target);

}  // namespace jumpctl::core
