// The files that SBML models come in, and those that are mistaken for them.
#pragma once

#include <string>
#include <string_view>

namespace jumpctl::core {

/// Whether the bytes are those of a gzip file or of a zip archive.
bool is_packed(std::string_view bytes);

/// Returns the model in a gzip file or a COMBINE archive, and any other bytes as they are. An
/// archive with several models needs the name of one `entry`, unless it marks one as its master.
std::string unpack_model(std::string bytes, const std::string& source, std::string_view entry = {});

/// Throws InputError, saying how to get SBML, if the text is Antimony or the YAML file of PEtab.
void refuse_other_languages(std::string_view text, const std::string& source);

}  // namespace jumpctl::core
