// What the launcher of an MPI program says that it started. An MPI library that does not understand its launcher
// reports no error: it makes each process a world of one rank.
#pragma once

#include <charconv>
#include <cstdlib>
#include <cstring>
#include <initializer_list>
#include <optional>
#include <string>
#include <system_error>

namespace bartbvm::detail {

// Absent unless the environment holds a whole number under this name.
inline std::optional<int> launcher_number(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): the library never changes the environment
  if (value == nullptr) return std::nullopt;
  const char* end = value + std::strlen(value);
  int number = 0;
  const auto [stop, error] = std::from_chars(value, end, number);
  return error == std::errc{} && stop == end ? std::optional(number) : std::nullopt;
}

// The setting, such as "PMI_SIZE=4", that shows this process to be one of several started together. Empty if none does.
inline std::string sign_of_several_processes() {
  const auto if_above = [](const char* name, int limit) {
    const int number = launcher_number(name).value_or(limit);
    return number > limit ? std::string(name) + '=' + std::to_string(number) : std::string();
  };
  // The mpiexec of Open MPI, of MPICH and its kin, and of MVAPICH. Each has the last word, since under Slurm it starts
  // its own helpers with srun, and the program inherits their settings.
  for (const char* count : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"}) {
    if (launcher_number(count)) return if_above(count, 1);
  }
  // SLURM_NTASKS would not do: a batch script has it too, and runs a program once. So does the shell of `srun --pty`.
  if (!launcher_number("SLURM_PTY_PORT")) {
    if (std::string sign = if_above("SLURM_STEP_NUM_TASKS", 1); !sign.empty()) return sign;
  }
  // Without a count, every process but the first still knows that it is not alone.
  for (const char* place : {"SLURM_PROCID", "PMIX_RANK"}) {
    if (std::string sign = if_above(place, 0); !sign.empty()) return sign;
  }
  return {};
}

}  // namespace bartbvm::detail
