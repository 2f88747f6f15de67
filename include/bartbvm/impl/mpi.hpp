// The bodies of mpi.hpp. They are inline in the compiled build too, whose library does not depend on MPI.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/impl/launcher.hpp>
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
#include <string_view>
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

inline std::size_t ask(int (*question)(MPI_Comm, int*), MPI_Comm communicator) {
  int answer = 0;
  check_mpi(question(communicator, &answer));
  return static_cast<std::size_t>(answer);
}

// Processes that MPI did not join would each do all the work as rank 0, and all write the same files.
[[noreturn]] inline void fail_as_unjoined(std::string_view function, const std::string& sign) {
  fail(function, "the launcher started several processes (" + sign +
                     "), but MPI_COMM_WORLD has one rank, so each would do all the work and write the same files. "
                     "Give srun the --mpi that suits your MPI, such as --mpi=pmi2 or --mpi=pmix, or use the mpiexec "
                     "of the MPI that built this program. If it is meant to run alone, start it with mpiexec -n 1");
}

// The thread level that MPI granted, to whoever started it. The two questions are allowed on any thread.
inline int checked_thread_level() {
  int level = MPI_THREAD_SINGLE;
  int on_main_thread = 0;
  check_mpi(MPI_Query_thread(&level));
  check_mpi(MPI_Is_thread_main(&on_main_thread));
  if (level < MPI_THREAD_SERIALIZED && on_main_thread == 0) {
    fail("MpiExecutor", std::string("MPI granted ") +
                            (level == MPI_THREAD_SINGLE ? "MPI_THREAD_SINGLE" : "MPI_THREAD_FUNNELED") +
                            ", so only the thread that started MPI may use it: call from that thread, or ask "
                            "MPI_Init_thread for MPI_THREAD_SERIALIZED");
  }
  return level;
}

inline bool has_ended(MPI_Request& request) {
  int ended = 0;
  check_mpi(MPI_Test(&request, &ended, MPI_STATUS_IGNORE));
  return ended != 0;
}

// MPI's own wait spins, and would take a core from the tasks.
inline void wait_for(MPI_Request& request) {
  for (long long tries = 0; !has_ended(request); ++tries) {
    if (tries >= 100) std::this_thread::sleep_for(std::chrono::microseconds(100));
  }
}

// Each byte must be zero on all ranks but one.
inline void share_bytes(std::span<std::byte> bytes, MPI_Comm communicator) {
  constexpr std::size_t piece = std::size_t{1} << 26U;  // MPI counts in int
  for (std::size_t first = 0; first < bytes.size(); first += piece) {
    const auto count = static_cast<int>(std::min(piece, bytes.size() - first));
    MPI_Request request = MPI_REQUEST_NULL;
    check_mpi(MPI_Iallreduce(MPI_IN_PLACE, &bytes[first], count, MPI_BYTE, MPI_BOR, communicator, &request));
    wait_for(request);
  }
}

// What the ranks tell each other, again and again, during a run and as they leave.
struct RankStatus {
  enum Field : std::size_t { failed_task, finished, tasks, minus_tasks, width, minus_width, leaver, leaving, fields };
  std::array<long long, fields> values{};

  // Once the request has ended, each field holds its least value on any rank.
  MPI_Request start_least(MPI_Comm communicator) {
    MPI_Request request = MPI_REQUEST_NULL;
    check_mpi(MPI_Iallreduce(MPI_IN_PLACE, values.data(), fields, MPI_LONG_LONG, MPI_MIN, communicator, &request));
    return request;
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

// The rounds in which the ranks exchange their status during one run. Only the calling thread uses it.
class RankWatch {
 public:
  RankWatch(RankWork& work, std::size_t count, std::size_t slot_bytes, MPI_Comm communicator)
      : work_(work),
        count_(static_cast<long long>(count)),
        slot_bytes_(static_cast<long long>(slot_bytes)),
        communicator_(communicator) {}

  // Between two tasks of a rank that has one thread. It does not wait, or every rank would keep the pace of the
  // slowest.
  void glance() {
    join_round(false);
    if (has_ended(round_)) read_round();
  }

  void until_all_finish() {
    do {
      join_round(work_.finishes_soon());
      wait_for(round_);
      read_round();
    } while (status_[RankStatus::finished] == 0);
  }

 private:
  void join_round(bool done) {
    if (round_ != MPI_REQUEST_NULL) return;
    status_ = {{work_.failed_task(), done ? 1 : 0, count_, -count_, slot_bytes_, -slot_bytes_, no_index, 0}};
    round_ = status_.start_least(communicator_);
  }

  void read_round() {
    using enum RankStatus::Field;
    const bool same_work = status_[tasks] == -status_[minus_tasks] && status_[width] == -status_[minus_width];
    if (status_[leaver] != no_index || !same_work) {
      work_.record(-1, nullptr);
      fail("MpiExecutor",
           status_[leaver] == no_index
               ? "the ranks were given different work: all must make the same calls, with the same options"
               : "rank " + text(status_[leaver]) + " ended its MpiSession without joining this run");
    }
    work_.record(status_[failed_task], nullptr);
  }

  RankWork& work_;
  long long count_;
  long long slot_bytes_;
  MPI_Comm communicator_;
  RankStatus status_;
  MPI_Request round_ = MPI_REQUEST_NULL;
};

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

}  // namespace detail

inline MpiSession::MpiSession() : owner_(!detail::mpi_is_running()) {
  int value = 0;
  MPI_Finalized(&value);
  if (value != 0) detail::fail("MpiSession", "MPI has ended, and a program can start it only once");
  const std::string sign = detail::sign_of_several_processes();  // read first, since MPI may add settings of its own
  if (owner_) detail::check_mpi(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &value));
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
  if (ranks_ > 1 || sign.empty()) return;
  if (owner_) MPI_Finalize();
  detail::fail_as_unjoined("MpiSession", sign);
}

// A rank that leaves early, as after an exception outside any task, tells the ranks that would wait for it for ever.
inline MpiSession::~MpiSession() {
  if (!owner_ || !detail::mpi_is_running()) return;
  for (detail::RankStatus all; all[detail::RankStatus::leaving] == 0;) {
    all = {{detail::no_index, 1, 0, 0, 0, 0, rank_, 1}};
    MPI_Request round = all.start_least(MPI_COMM_WORLD);
    detail::wait_for(round);
  }
  MPI_Finalize();
}

// Tasks are dealt in turn, since neighbours tend to cost alike.
inline void MpiExecutor::run(std::size_t count, const Task& task, std::span<std::byte> slots) const {
  detail::check_threads("MpiExecutor", threads);
  if (!detail::mpi_is_running()) detail::fail("MpiExecutor", "MPI is not running: make an MpiSession first");
  if (communicator == MPI_COMM_NULL) detail::refuse("MpiExecutor", "communicator must not be MPI_COMM_NULL");
  const int level = detail::checked_thread_level();
  if (communicator != MPI_COMM_SELF && detail::ask(MPI_Comm_size, MPI_COMM_WORLD) == 1) {
    const std::string sign = detail::sign_of_several_processes();
    if (!sign.empty()) detail::fail_as_unjoined("MpiExecutor", sign);
  }
  const std::size_t rank = detail::ask(MPI_Comm_rank, communicator);
  const std::size_t ranks = detail::ask(MPI_Comm_size, communicator);
  const std::size_t size = count == 0 ? 0 : slots.size() / count;
  const auto slot = [&](std::size_t i) { return slots.subspan(i * size, size); };

  detail::RankWork work;
  detail::RankWatch watch(work, count, size, communicator);
  const std::size_t own_count = (count + ranks - 1 - rank) / ranks;
  const auto run_own = [&](std::size_t k) { work.run(rank + k * ranks, task, slot(rank + k * ranks)); };
  if (level == MPI_THREAD_SINGLE) {  // which allows no other thread, even one that never calls MPI
    for (std::size_t k = 0; k < own_count; ++k) {
      watch.glance();
      run_own(k);
    }
    work.finish();
    watch.until_all_finish();
  } else {
    // The future waits for its thread as it goes out of scope, also if the watch throws.
    [[maybe_unused]] const auto worker = std::async(std::launch::async, [&] {
      try {
        detail::parallel_for(own_count, threads, run_own);
      } catch (...) {
        work.record(static_cast<long long>(rank), std::current_exception());
      }
      work.finish();
    });
    watch.until_all_finish();
  }
  if (work.failed_task() != detail::no_index) detail::throw_everywhere(work.error(), communicator);
  for (std::size_t i = 0; i < count; ++i) {
    if (i % ranks != rank) std::ranges::fill(slot(i), std::byte{0});
  }
  detail::share_bytes(slots.first(count * size), communicator);
}

}  // namespace bartbvm
