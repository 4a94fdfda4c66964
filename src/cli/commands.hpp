// Each command has a file of its own. Only the master prints.
#pragma once

#include "cli/arguments.hpp"
#include "parallel/team.hpp"

namespace jumpctl::core {

void solve_command(const Arguments& arguments, Team& team);
void evaluate_command(const Arguments& arguments, Team& team);
void act_command(const Arguments& arguments, Team& team);
void simulate_command(const Arguments& arguments, Team& team);
void check_command(const Arguments& arguments, Team& team);
void sweep_command(const Arguments& arguments, Team& team);
void init_command(const Arguments& arguments, Team& team);
void report_command(const Arguments& arguments, Team& team);

}  // namespace jumpctl::core
