// Prints the control that a saved policy of one species applies in its last of three stages.
#include <iostream>
#include <jumpctl/jumpctl.hpp>

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  try {
    const jumpctl::Policy policy = jumpctl::Policy::load(argv[1]);
    std::cout << policy.act(2, {std::stoll(argv[2])}).name << '\n';
  } catch (const jumpctl::InputError& error) {
    std::cout << "refused: " << error.what() << '\n';
  }
}
