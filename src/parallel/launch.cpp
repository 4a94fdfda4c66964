#include "parallel/launch.hpp"

#include <cstdlib>
#include <initializer_list>
#include <optional>

#include "jumpctl/error.hpp"
#include "parallel/mpi_communicator.hpp"

namespace jumpctl::core {
namespace {

std::optional<std::size_t> number_from_environment(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing changes the environment.
    if (const char* value = std::getenv(name)) return std::strtoul(value, nullptr, 10);
  }
  return std::nullopt;
}

std::optional<std::size_t> mpi_rank() {
  return number_from_environment({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"});
}

std::optional<std::size_t> slurm_rank() {
  const bool several = number_from_environment({"SLURM_STEP_NUM_TASKS"}) > 1U;
  return several ? number_from_environment({"SLURM_PROCID"}) : std::nullopt;
}

}  // namespace

std::unique_ptr<Communicator> make_communicator() {
  if (mpi_rank()) return make_mpi_communicator();
  if (slurm_rank()) throw InputError("srun started several tasks without MPI; give it --mpi=pmix");
  return make_serial_communicator();
}

std::size_t launched_rank() { return mpi_rank().value_or(slurm_rank().value_or(0)); }

}  // namespace jumpctl::core
