// The smallest trial that has a stated power or assurance.
#pragma once

#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <optional>
#include <ostream>

namespace bartbvm {

// The target, and the sizes that may be tried.
struct SampleSizeOptions {
  double target = 0.8;             // the assurance; or the power, if `effect` is given
  std::optional<double> effect{};  // sets the true effect, leaving the nuisance parameters free
  int block = 2;                   // every look falls on a multiple of this
  int largest = 10'000'000;        // a Timed model's patients or latest date may lower it
  bool intervals = true;           // whether to find how sure the size is; for Exact, its steady_size
  double level = 0.95;             // of that interval
  int threads = 0;                 // 0 uses every core
};

// What sample_size returns.
struct SampleSize {
  int size = 0;     // of the last look
  Design design{};  // at that size
  // From an emulator's uncertainty, or a Simulator's Monte Carlo error; Exact has none. An end is 0 or infinite if it
  // lies past `largest` or the emulator's reach.
  std::optional<Interval> interval{};
  double limit = 0;         // what the assurance tends to as the trial grows
  Evaluation evaluation{};  // of `design`, with the engine's warnings
  // From Exact alone, whose power is a saw-tooth in the size. Every size from this one meets the target, up to twice
  // `size` or to `largest`. It is absent if that last one does not, or is too large to enumerate.
  std::optional<int> steady_size{};
};

// The least size that meets the target. The design gives the thresholds, and the looks as shares of its last size.
// Refuses what `evaluate` does, a target or a level outside (0, 1), and a target that no size up to `largest` meets,
// saying how near it came.
SampleSize sample_size(const AnyEngine& engine, const Design& design, const DesignPrior& prior,
                       const SampleSizeOptions& options = {});

// The least size that meets the target under a prepared prior. Refuses what the call with an engine does.
SampleSize sample_size(const PreparedPrior& prior, const Design& design, const SampleSizeOptions& options = {});

// Prints the size, the design and its evaluation.
std::ostream& operator<<(std::ostream& out, const SampleSize& result);

}  // namespace bartbvm
