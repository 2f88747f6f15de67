// An Executor on MPI, with threads inside each rank. Nothing else in the library needs MPI.
#pragma once

// Only the C interface is used, so the obsolete C++ one need not be linked.
#ifndef MPICH_SKIP_MPICXX
#define MPICH_SKIP_MPICXX 1
#endif
#ifndef OMPI_SKIP_MPICXX
#define OMPI_SKIP_MPICXX 1
#endif

#include <cstddef>
#include <mpi.h>
#include <span>

// clang-format off
#include <bartbvm/impl/finite_maths.hpp>
#include <bartbvm/impl/hide_macros.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/progress.hpp>
// clang-format on

namespace bartbvm {

// Starts MPI and ends it, unless the program has started it already. Make one, at the top of main.
class MpiSession {
 public:
  // Starts MPI if it is not running. Throws std::runtime_error if MPI has ended, since it can start only once,
  // or if a launcher started several processes and MPI did not join them.
  MpiSession();

  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;

  // Waits for the other ranks and ends MPI, if this session started it. Ranks that are in a run which this one never
  // joined throw, and so do not wait for ever.
  ~MpiSession();

  // The number of this process in MPI_COMM_WORLD, from 0.
  int rank() const { return rank_; }

  // How many processes MPI_COMM_WORLD has.
  int ranks() const { return ranks_; }

 private:
  bool owner_;
  int rank_ = 0;
  int ranks_ = 1;
};

// An Executor that shares tasks among MPI ranks. Every rank must make the same calls with the same arguments, and every
// rank gets the result or the exception.
struct MpiExecutor {
  int threads = 0;                         // in each rank; 0 uses every core. Under MPI_THREAD_SINGLE there is one
  MPI_Comm communicator = MPI_COMM_WORLD;  // the ranks that share the work

  // Runs the tasks, and throws on every rank the error of the first that fails. Refuses `threads` outside [0, 4096] and
  // MPI_COMM_NULL. Throws std::runtime_error if MPI is not running, if its thread level forbids calls from this
  // thread, if it did not join the processes that a launcher started, or if the ranks were given different work.
  void run(std::size_t count, const Task& task, std::span<std::byte> slots) const;
};

}  // namespace bartbvm

#ifndef BARTBVM_COMPILED
#include <bartbvm/core/impl/checks.ipp>
#include <bartbvm/core/impl/executor.ipp>
#include <bartbvm/core/impl/progress.ipp>
#include <bartbvm/core/impl/text.ipp>
#endif

#include <bartbvm/impl/mpi.hpp>
// This comes last.
#include <bartbvm/impl/restore_macros.hpp>
