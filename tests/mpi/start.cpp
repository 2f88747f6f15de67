// Run by run.sh. Starts MPI in one of several ways, runs a few tasks, and prints what happened.
// Usage: start (session | single | funneled | serialized) (main | other) (world | split | self)
// The arguments say who starts MPI and at which level, which thread runs the tasks, and on which communicator.
#include <bartbvm/mpi.hpp>

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdlib>
#include <exception>
#include <future>
#include <iostream>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <thread>
#include <vector>

namespace {

std::string run_tasks(MPI_Comm communicator) {
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<bool> elsewhere = false;
  const bartbvm::Task task = [&](std::size_t i, std::span<std::byte> slot) {
    if (std::this_thread::get_id() != caller) elsewhere = true;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));  // so that the run outlasts a round of the watch
    slot[0] = std::byte(i + 1);
  };
  std::vector<std::byte> slots(100);
  bartbvm::MpiExecutor{.threads = 2, .communicator = communicator}.run(slots.size(), task, slots);
  for (std::size_t i = 0; i < slots.size(); ++i) {
    if (slots[i] != std::byte(i + 1)) return "a slot is wrong";
  }
  return elsewhere ? "ran on threads" : "ran on the calling thread";
}

}  // namespace

// In the test of a library that grants less than it is asked for, MPI's profiling interface lowers the request.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int MPI_Init_thread(int* argc, char*** argv, int required, int* provided) {
  const bool stingy = std::getenv("GRANT_SINGLE") != nullptr;  // NOLINT(concurrency-mt-unsafe)
  return PMPI_Init_thread(argc, argv, stingy ? MPI_THREAD_SINGLE : required, provided);
}

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const std::vector<std::string> how(argv + 1, argv + argc);
  const std::map<std::string, int> levels{{"funneled", MPI_THREAD_FUNNELED}, {"serialized", MPI_THREAD_SERIALIZED}};
  std::string outcome;
  try {
    std::optional<bartbvm::MpiSession> session;
    int granted = 0;
    if (how[0] == "session") {
      session.emplace();
    } else if (how[0] == "single") {
      MPI_Init(nullptr, nullptr);
    } else {
      MPI_Init_thread(nullptr, nullptr, levels.at(how[0]), &granted);
    }
    MPI_Comm communicator = how[2] == "self" ? MPI_COMM_SELF : MPI_COMM_WORLD;
    if (how[2] == "split") {
      int rank = 0;
      MPI_Comm_rank(MPI_COMM_WORLD, &rank);
      MPI_Comm_split(MPI_COMM_WORLD, rank, 0, &communicator);
    }
    outcome = std::async(how[1] == "main" ? std::launch::deferred : std::launch::async, run_tasks, communicator).get();
  } catch (const std::exception& error) {
    outcome = error.what();
  }
  if (how[0] != "session") MPI_Finalize();
  std::cout << outcome + '\n';
}
