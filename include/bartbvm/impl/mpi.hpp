// The bodies of mpi.hpp. They are inline in the compiled build too, whose library does not depend on MPI.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/mpi.hpp>

#include <algorithm>
#include <array>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <future>
#include <limits>
#include <mutex>
#include <span>
#include <stdexcept>
#include <string>
#include <thread>

namespace bartbvm {
namespace detail {

inline constexpr long long no_index = std::numeric_limits<long long>::max();

inline void check_mpi(int code) {
  if (code != MPI_SUCCESS) fail("MpiExecutor", "an MPI call failed with the code " + text(code));
}

inline bool mpi_is_running() {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  return started != 0 && ended == 0;
}

// MPI's own wait spins, and would take a core from the tasks.
template <class Value>
void reduce_everywhere(std::span<Value> values, MPI_Datatype type, MPI_Op operation, MPI_Comm communicator) {
  constexpr std::size_t piece = std::size_t{1} << 26U;  // MPI counts in int
  for (std::size_t first = 0; first < values.size(); first += piece) {
    const auto count = static_cast<int>(std::min(piece, values.size() - first));
    MPI_Request request = MPI_REQUEST_NULL;
    check_mpi(MPI_Iallreduce(MPI_IN_PLACE, &values[first], count, type, operation, communicator, &request));
    int done = 0;
    for (long long tries = 0; done == 0; ++tries) {
      if (tries > 100) std::this_thread::sleep_for(std::chrono::microseconds(100));
      check_mpi(MPI_Test(&request, &done, MPI_STATUS_IGNORE));
    }
  }
}

// Each byte must be zero on all ranks but one.
inline void share_bytes(std::span<std::byte> bytes, MPI_Comm communicator) {
  reduce_everywhere(bytes, MPI_BYTE, MPI_BOR, communicator);
}

// What the ranks tell each other, again and again, during a run and as they leave.
struct RankStatus {
  enum Field : std::size_t { failed_task, finished, tasks, minus_tasks, width, minus_width, leaver, leaving, fields };
  std::array<long long, fields> values{};

  // Each field's least value on any rank.
  RankStatus least(MPI_Comm communicator) const {
    RankStatus all = *this;
    reduce_everywhere(std::span<long long>(all.values), MPI_LONG_LONG, MPI_MIN, communicator);
    return all;
  }

  long long operator[](Field field) const { return values[field]; }
};

// One rank's tasks. After a failure on any rank, only tasks before it still run, so the error is the serial one.
class RankWork {
 public:
  void run(std::size_t index, const Task& task, std::span<std::byte> slot) {
    const auto place = static_cast<long long>(index);
    if (place >= failed_task()) return;
    try {
      task(index, slot);
    } catch (...) {
      record(place, std::current_exception());
    }
  }

  // `error` is null for another rank's failure.
  void record(long long index, const std::exception_ptr& error) {
    const std::scoped_lock lock(mutex_);
    if (index >= failed_task_) return;
    failed_task_ = index;
    error_ = error;
  }

  void finish() {
    const std::scoped_lock lock(mutex_);
    finished_ = true;
    changed_.notify_one();
  }

  bool finishes_soon() {
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, std::chrono::milliseconds(100), [&] { return finished_; });
  }

  long long failed_task() {
    const std::scoped_lock lock(mutex_);
    return failed_task_;
  }

  // Once finished.
  std::exception_ptr error() const { return error_; }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  bool finished_ = false;
  long long failed_task_ = no_index;
  std::exception_ptr error_;
};

// Returns when every rank has finished. The calling thread, which makes all the MPI calls, does only this.
inline void watch_ranks(RankWork& work, long long count, long long bytes, MPI_Comm communicator) {
  using enum RankStatus::Field;
  for (bool all_finished = false; !all_finished;) {
    const bool done = work.finishes_soon();
    const RankStatus mine{{work.failed_task(), done ? 1 : 0, count, -count, bytes, -bytes, no_index, 0}};
    const RankStatus all = mine.least(communicator);
    const bool same_work = all[tasks] == -all[minus_tasks] && all[width] == -all[minus_width];
    if (all[leaver] != no_index || !same_work) {
      work.record(-1, nullptr);
      fail("MpiExecutor",
           all[leaver] == no_index
               ? "the ranks were given different work: all must make the same calls, with the same options"
               : "rank " + text(all[leaver]) + " ended its MpiSession without joining this run");
    }
    work.record(all[failed_task], nullptr);
    all_finished = all[finished] == 1;
  }
}

// The rank that has `error` throws it. The others throw its message, as the nearest of the library's own types.
[[noreturn]] inline void throw_everywhere(const std::exception_ptr& error, MPI_Comm communicator) {
  std::string note;  // a letter for the type, then the message
  try {
    if (error) std::rethrow_exception(error);
  } catch (const Cancelled& thrown) {
    note.append("c").append(thrown.what());
  } catch (const std::invalid_argument& thrown) {
    note.append("i").append(thrown.what());
  } catch (const std::exception& thrown) {
    note.append("r").append(thrown.what());
  } catch (...) {
    note.append("r").append("MpiExecutor: a task on another rank threw something that is not a std::exception");
  }
  std::size_t length = note.size();
  share_bytes(std::as_writable_bytes(std::span(&length, 1)), communicator);
  note.resize(length);
  share_bytes(std::as_writable_bytes(std::span(note)), communicator);
  if (error) std::rethrow_exception(error);
  if (note[0] == 'c') throw Cancelled(note.substr(1));
  if (note[0] == 'i') throw std::invalid_argument(note.substr(1));
  throw std::runtime_error(note.substr(1));
}

inline std::size_t ask(int (*question)(MPI_Comm, int*), MPI_Comm communicator) {
  int answer = 0;
  check_mpi(question(communicator, &answer));
  return static_cast<std::size_t>(answer);
}

}  // namespace detail

inline MpiSession::MpiSession() : owner_(!detail::mpi_is_running()) {
  int value = 0;
  MPI_Finalized(&value);
  if (value != 0) detail::fail("MpiSession", "MPI has ended, and a program can start it only once");
  if (owner_) detail::check_mpi(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &value));
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
}

// A rank that leaves early, as after an exception outside any task, tells the ranks that would wait for it for ever.
inline MpiSession::~MpiSession() {
  if (!owner_ || !detail::mpi_is_running()) return;
  const detail::RankStatus leaving{{detail::no_index, 1, 0, 0, 0, 0, rank_, 1}};
  while (leaving.least(MPI_COMM_WORLD)[detail::RankStatus::leaving] == 0) {
  }
  MPI_Finalize();
}

// Tasks are dealt in turn, since neighbours tend to cost alike.
inline void MpiExecutor::run(std::size_t count, const Task& task, std::span<std::byte> slots) const {
  detail::check_threads("MpiExecutor", threads);
  if (!detail::mpi_is_running()) detail::fail("MpiExecutor", "MPI is not running: make an MpiSession first");
  if (communicator == MPI_COMM_NULL) detail::refuse("MpiExecutor", "communicator must not be MPI_COMM_NULL");
  const std::size_t rank = detail::ask(MPI_Comm_rank, communicator);
  const std::size_t ranks = detail::ask(MPI_Comm_size, communicator);
  const std::size_t size = count == 0 ? 0 : slots.size() / count;
  const auto slot = [&](std::size_t i) { return slots.subspan(i * size, size); };

  detail::RankWork work;
  {
    // The future waits for its thread as it goes out of scope, also if watch_ranks throws.
    [[maybe_unused]] const auto worker = std::async(std::launch::async, [&] {
      const auto run_own = [&](std::size_t k) { work.run(rank + k * ranks, task, slot(rank + k * ranks)); };
      try {
        detail::parallel_for((count + ranks - 1 - rank) / ranks, threads, run_own);
      } catch (...) {
        work.record(static_cast<long long>(rank), std::current_exception());
      }
      work.finish();
    });
    detail::watch_ranks(work, static_cast<long long>(count), static_cast<long long>(size), communicator);
  }
  if (work.failed_task() != detail::no_index) detail::throw_everywhere(work.error(), communicator);
  for (std::size_t i = 0; i < count; ++i) {
    if (i % ranks != rank) std::ranges::fill(slot(i), std::byte{0});
  }
  detail::share_bytes(slots.first(count * size), communicator);
}

}  // namespace bartbvm
