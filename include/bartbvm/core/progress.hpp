// Watching a long run, and stopping it.
#pragma once

#include <cstddef>
#include <functional>
#include <ostream>
#include <stdexcept>
#include <stop_token>
#include <string>
#include <string_view>

namespace bartbvm {

// How far a run has come in one of its stages.
struct Progress {
  std::string_view stage{};  // "simulating", "fitting" or "cross-validating"
  std::size_t done = 0;      // units of work, out of `total`
  std::size_t total = 0;
};

// Called from any thread of the run, one call at a time, with `done` never falling within a stage.
using ProgressCallback = std::function<void(const Progress&)>;

// The type of every `stop` option.
using StopToken = std::stop_token;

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
