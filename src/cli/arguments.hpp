// The command line, parsed.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "jumpctl/jumpctl.hpp"

namespace jumpctl::core {

class Communicator;
struct Arguments;

struct Command {
  void (*run)(const Arguments&, Communicator&) = nullptr;
  bool parallel = false;  ///< Otherwise one rank does it all, without starting MPI.
  bool resumable = false;
};

struct Arguments {
  Command command;
  std::string input;
  std::string output;
  std::vector<std::string> overrides;
  Options options;
  bool json = false;
  bool quiet = false;
  std::optional<double> time_limit;
  std::optional<double> checkpoint_every;

  std::optional<std::string> stage;
  std::optional<std::string> state;
  std::optional<std::string> states;

  std::optional<std::string> policy;
  std::optional<double> end;
  std::uint64_t points = 51;

  std::string sizes;
  std::string methods = "auto";

  std::string figures;
  std::optional<std::string> format;
  std::string species;
  std::string stages;

  std::string reply;  ///< To --help or --version, in place of a command.
};

/// Throws InputError for a command line that makes no sense.
Arguments parse_arguments(int argc, const char* const* argv);

}  // namespace jumpctl::core
