// Progress and cancellation, as a run sees them.
#pragma once

#include <bartbvm/core/progress.hpp>

#include <algorithm>
#include <cstddef>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>

namespace bartbvm::detail {

inline void check_stop(std::string_view function, const StopToken& stop) {
  if (stop.stop_requested()) throw Cancelled(std::string(function) + ": cancelled");
}

// One stage of a run: counts finished work for the callback and turns a stop request into Cancelled.
class Monitor {
 public:
  Monitor(std::string_view function, std::string_view stage, std::size_t total, ProgressCallback callback,
          StopToken stop)
      : function_(function),
        progress_{.stage = stage, .done = 0, .total = total},
        callback_(std::move(callback)),
        stop_(std::move(stop)) {}

  void check_stop() const { detail::check_stop(function_, stop_); }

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
  StopToken stop_;
  std::mutex mutex_;
};

}  // namespace bartbvm::detail
