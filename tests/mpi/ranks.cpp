// Run by run.sh on one, two and three ranks. Every rank compares what it gets with a serial run of its own.
// Usage: ranks FOLDER [single]    with `single`, the program starts MPI itself, by MPI_Init
#include <bartbvm/bartbvm.hpp>
#include <bartbvm/files/detail/text_file.hpp>
#include <bartbvm/mpi.hpp>

#include "files/trial.hpp"

#include <atomic>
#include <chrono>
#include <filesystem>
#include <functional>
#include <iostream>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

namespace {

using namespace bartbvm;
using files::Trial;

class Checks {
 public:
  Checks(const MpiSession& session, std::filesystem::path folder)
      : rank_(session.rank()), ranks_(session.ranks()), folder_(std::move(folder)) {}

  int failures() const { return failures_; }

  void serial_bits(int threads) {
    std::atomic<int> fits = 0;
    const Trial counted{.failure_chance = 0.001, .before_fit = [&] { ++fits; }};
    EmulateOptions options = files::small_run();
    const std::string serial = saved(emulate(counted, files::prior(), options));
    const int all_fits = fits.exchange(0);
    options.executor = MpiExecutor{.threads = threads};
    expect(saved(emulate(counted, files::prior(), options)) == serial, "emulate gives the serial bits");
    int total = fits;
    MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    expect(total == all_fits && fits > all_fits / (2 * ranks_), "the ranks share the fits, and none is repeated");

    for (SimulateOptions trials :
         {SimulateOptions{.trials = 5050, .seed = 3}, SimulateOptions{.precision = 0.008, .seed = 4}}) {
      trials.threads = 1;
      const Simulation alone = simulate(counted, design(), files::prior(), trials);
      trials.executor = options.executor;
      const Simulation shared = simulate(counted, design(), files::prior(), trials);
      expect(shared.trials == alone.trials && shared.success == alone.success && shared.futility == alone.futility &&
                 shared.expected_size == alone.expected_size && shared.failed_fits == alone.failed_fits &&
                 shared.estimate->bias == alone.estimate->bias,
             "simulate gives the serial bits");
    }
  }

  // The search trains a guide, keeps trials, and simulates fresh ones.
  void simulator() {
    const auto solved = [](const AnyExecutor& executor) {
      const Simulator engine(Trial{}, {.precision = 0.01, .seed = 5, .threads = 1, .executor = executor});
      const DesignGoal goal{.type_one_error = 0.1, .assurance = 0.5, .smallest = 20, .largest = 600, .most_looks = 2};
      const Design found = optimal_design(engine, files::prior(), goal).design;
      return to_csv(power_curve(engine, found, files::prior(), {0, 0.2})) +
             to_csv(effect_bounds(prepare(engine, files::prior()), found));
    };
    expect(solved(MpiExecutor{.threads = 1}) == solved({}), "a Simulator gives the serial bits");
  }

  void checkpoint() {
    EmulateOptions options = files::small_run();
    const TrainingTable serial = train(Trial{}, files::prior(), options);
    options.executor = MpiExecutor{.threads = 2};
    const Checkpoint file{.path = folder_ / "run.checkpoint", .seconds = 0};
    std::stop_source stop;
    EmulateOptions stopped = options;
    stopped.stop = stop.get_token();
    stopped.progress = [&](const Progress& progress) {
      if (rank_ == ranks_ - 1 && progress.done >= 6) stop.request_stop();
    };
    expect_throw<Cancelled>([&] { train(Trial{}, files::prior(), stopped, file); }, "train: cancelled");
    expect(train(Trial{}, files::prior(), options, file) == serial, "a resumed run gives the serial bits");
  }

  void exceptions() {
    EmulateOptions options = files::small_run();
    options.executor = MpiExecutor{.threads = 2};
    for (int culprit = 0; culprit < ranks_; ++culprit) {
      const std::string message = "trouble on rank " + std::to_string(culprit);
      const Trial model{.before_fit = [&] {
        if (rank_ == culprit) throw std::invalid_argument(message);
      }};
      expect_throw<std::invalid_argument>([&] { emulate(model, files::prior(), options); }, message);
      expect_throw<std::invalid_argument>(
          [&] { simulate(model, design(), files::prior(), {.executor = options.executor}); }, message);
    }
  }

  // Were the other ranks to finish their shares, this would outlast run.sh's time limit.
  void earliest_error_ends_the_run() {
    const Task task = [](std::size_t i, std::span<std::byte>) {
      std::this_thread::sleep_for(std::chrono::milliseconds(i == 4 ? 300 : 20));
      if (i == 4 || i == 5) throw std::runtime_error("task " + std::to_string(i));
    };
    expect_throw<std::runtime_error>([&] { MpiExecutor{.threads = 1}.run(100'000, task, {}); }, "task 4");
  }

  void odd_shapes() {
    const Task fill = [](std::size_t i, std::span<std::byte> slot) { std::ranges::fill(slot, std::byte(i + 1)); };
    for (const std::size_t count : {0U, 1U, 2U, 7U}) {
      std::vector slots(3 * count, std::byte{0xff});
      MpiExecutor{.threads = 2}.run(count, fill, slots);
      for (std::size_t k = 0; k < slots.size(); ++k) expect(slots[k] == std::byte(k / 3 + 1), "each slot is filled");
    }
    std::vector<std::byte> own(static_cast<std::size_t>(rank_) + 1);
    MpiExecutor{.threads = 1, .communicator = MPI_COMM_SELF}.run(own.size(), fill, own);
    expect(own.back() == std::byte(own.size()), "a communicator of one rank works alone");
    if (ranks_ == 1) return;
    expect_throw<std::runtime_error>([&] { MpiExecutor{.threads = 1}.run(own.size(), fill, own); }, "different work");
  }

  // Rank 0 goes straight on to end its session.
  void deserted() {
    if (rank_ == 0) return;
    expect_throw<std::runtime_error>([] { MpiExecutor{.threads = 1}.run(0, {}, {}); }, "rank 0 ended its MpiSession");
  }

 private:
  static Design design() { return {.sizes = {100, 300}, .success = {0.99, 0.975}, .futility = {0.3, 0}}; }

  // A saved file holds every bit of an emulator.
  std::string saved(const Emulator& emulator) const {
    const std::filesystem::path path = folder_ / ("rank" + std::to_string(rank_) + ".emulator");
    save(emulator, path);
    return detail::read_bytes("saved", path);
  }

  void expect(bool holds, const std::string& claim) {
    if (holds) return;
    ++failures_;
    std::cerr << "FAILED on rank " << rank_ << " of " << ranks_ << ": " << claim << '\n';
  }

  template <class Error>
  void expect_throw(const std::function<void()>& call, const std::string& message) {
    std::string thrown = "nothing";
    try {
      call();
    } catch (const Error& error) {
      thrown = error.what();
    }
    expect(thrown.find(message) != std::string::npos, "expected \"" + message + "\" to be thrown, and got " + thrown);
  }

  int rank_;
  int ranks_;
  std::filesystem::path folder_;
  int failures_ = 0;
};

bool refuses_without_a_session() {
  try {
    MpiExecutor{}.run(0, {}, {});
    return false;
  } catch (const std::runtime_error& error) {
    return std::string(error.what()).ends_with("make an MpiSession first");
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 2 || !refuses_without_a_session()) return 2;
  const bool single = argc > 2;
  if (single) MPI_Init(&argc, &argv);
  const MpiSession session;
  Checks checks(session, argv[1]);
  checks.exceptions();
  checks.earliest_error_ends_the_run();
  checks.odd_shapes();
  for (const int threads : {1, 2}) checks.serial_bits(threads);
  checks.simulator();
  checks.checkpoint();
  if (single) {
    MPI_Finalize();
  } else {
    checks.deserted();
  }
  if (checks.failures() > 0) return 1;
  std::cout << "rank " + std::to_string(session.rank()) + " of " + std::to_string(session.ranks()) + " passed\n";
}
