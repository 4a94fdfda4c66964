// Commented problem files to start from. Each can be solved as it stands.
#pragma once

#include <string>

#include "model/problem.hpp"

namespace jumpctl::core {

std::string starter_problem();

/// For an imported `model`, which the file finds at `path`.
std::string starter_problem(const Problem& model, const std::string& path,
                            std::optional<double> substance = std::nullopt);

}  // namespace jumpctl::core
