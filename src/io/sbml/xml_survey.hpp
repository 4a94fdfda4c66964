#pragma once

#include <string>
#include <string_view>

namespace jumpctl::core {

/// Refuses XML that is past a limit, or that has a document type, which could name other files.
/// libSBML recurses over a document and takes far more memory than its text, so this comes first.
void survey_xml(std::string_view text, const std::string& source);

}  // namespace jumpctl::core
