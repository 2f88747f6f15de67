// Watching a long run, and stopping it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <iostream>
#include <mutex>
#include <stdexcept>
#include <stop_token>
#include <string>
#include <string_view>
#include <utility>

namespace bartbvm {

struct Progress {
  std::string_view stage{};  // "simulating", "fitting" or "cross-validating"
  std::size_t done = 0;
  std::size_t total = 0;
};

// Called from any thread of the run, one call at a time, with `done` never falling within a stage.
using ProgressCallback = std::function<void(const Progress&)>;

// Thrown by a run whose `stop` token was triggered.
struct Cancelled : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A ready ProgressCallback: one line a stage, redrawn in place.
class ProgressBar {
 public:
  ProgressBar() = default;
  explicit ProgressBar(std::ostream& out) : out_(&out) {}

  void operator()(const Progress& progress) {
    const std::size_t percent = progress.done >= progress.total ? 100 : 100 * progress.done / progress.total;
    std::string line = '\r' + std::string(progress.stage) + " [" + std::string(percent / 4, '#') +
                       std::string(25 - percent / 4, '.') + "] " + std::to_string(percent) + '%';
    if (line == shown_) return;
    *out_ << line << (percent == 100 ? "\n" : "") << std::flush;
    shown_ = std::move(line);
  }

 private:
  std::ostream* out_ = &std::cerr;
  std::string shown_;
};

namespace detail {

// One stage of a run: counts finished work for the callback and turns a stop request into Cancelled.
class Monitor {
 public:
  Monitor(std::string_view function, std::string_view stage, std::size_t total, ProgressCallback callback,
          std::stop_token stop)
      : function_(function),
        progress_{.stage = stage, .done = 0, .total = total},
        callback_(std::move(callback)),
        stop_(std::move(stop)) {}

  void check_stop() const {
    if (stop_.stop_requested()) throw Cancelled(std::string(function_) + ": cancelled");
  }

  void add(std::size_t work) {
    const std::scoped_lock lock(mutex_);
    report(progress_.done + work);
  }

  // Catches up with work that other processes did.
  void reach(std::size_t done) {
    const std::scoped_lock lock(mutex_);
    report(done);
  }

 private:
  void report(std::size_t done) {
    done = std::min(done, progress_.total);
    if (done <= progress_.done) return;
    progress_.done = done;
    if (callback_) callback_(progress_);
  }

  std::string_view function_;
  Progress progress_;
  ProgressCallback callback_;
  std::stop_token stop_;
  std::mutex mutex_;
};

}  // namespace detail
}  // namespace bartbvm
