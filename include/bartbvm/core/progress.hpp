// Watching a long run, and stopping it.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <memory>
#include <ostream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <version>

#ifdef __cpp_lib_jthread
#include <stop_token>
#endif

namespace bartbvm {

// How far a run has come in one of its stages.
struct Progress {
  std::string_view stage{};  // "simulating", "fitting" or "cross-validating"
  std::size_t done = 0;      // units of work, out of `total`
  std::size_t total = 0;
};

// Called from any thread of the run, one call at a time, with `done` never falling within a stage.
using ProgressCallback = std::function<void(const Progress&)>;

#ifdef __cpp_lib_jthread

// The type of every `stop` option. Take one from a StopSource; a token made without one never stops a run.
using StopToken = std::stop_token;

// Stops runs: give its get_token() as their `stop` option, and call request_stop() from any thread.
using StopSource = std::stop_source;

#else

// The type of every `stop` option. It stands in for std::stop_token, which this standard library lacks. Take one from a
// StopSource; a token made without one never stops a run.
class StopToken {
 public:
  // Whether its source has been asked to stop.
  bool stop_requested() const noexcept { return stopped_ && *stopped_; }

 private:
  friend class StopSource;
  std::shared_ptr<std::atomic<bool>> stopped_;
};

// Stops runs: give its get_token() as their `stop` option, and call request_stop() from any thread. It stands in for
// std::stop_source, which this standard library lacks. Copies share one request.
class StopSource {
 public:
  // A source that has not been asked to stop.
  StopSource() { token_.stopped_ = std::make_shared<std::atomic<bool>>(false); }

  // A token that sees this source's request, and may outlive it.
  StopToken get_token() const noexcept { return token_; }

  // Asks every run that holds one of its tokens to stop. Gives true for the first request only.
  bool request_stop() noexcept { return token_.stopped_ && !token_.stopped_->exchange(true); }

  // Whether it has been asked to stop.
  bool stop_requested() const noexcept { return token_.stop_requested(); }

 private:
  StopToken token_;
};

#endif

// Thrown by a run whose `stop` token was triggered.
struct Cancelled : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A ready ProgressCallback: one line a stage, redrawn in place.
class ProgressBar {
 public:
  // Draws on std::cerr.
  ProgressBar();

  // Draws on `out`, which must outlive the run.
  explicit ProgressBar(std::ostream& out);

  // Redraws the line if it has changed.
  void operator()(const Progress& progress);

 private:
  std::ostream* out_;
  std::string shown_;
};

}  // namespace bartbvm
