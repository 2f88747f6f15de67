// The engine that simulates whole trials of any model.
#pragma once

#include <bartbvm/concepts/joint_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/emulator/emulator.hpp>

#include <cstdint>
#include <memory>
#include <optional>

namespace bartbvm {

namespace detail {
class Engine;
class JointEngine;
}  // namespace detail

// How closely to simulate, and how.
struct SimulatorOptions {
  double precision = 0.001;  // the largest standard error of a probability, from 1e-5 to 0.5
  std::uint64_t seed = 0;
  int threads = 0;  // 0 uses every core; a call's own `threads` does not change it
  // Solvers hold a type I error's one-sided upper confidence limit of this level at the target, in place of its
  // estimate. From 0.5 to 0.9999.
  std::optional<double> confidence{};
  // Proposes looks and sizes. Without one, optimal_design and frontier train their own, and sample_size simulates
  // coarsely.
  std::optional<Emulator> guide{};
  // The most bytes of kept trials for one prior. A trial takes 8 × (1 + looks × margins), and in calendar time 16 more
  // a look.
  std::int64_t memory = std::int64_t{1} << 30;
  AnyExecutor executor{};       // in place of `threads`
  ProgressCallback progress{};  // a solver makes several runs, and each counts from 0
  StopToken stop{};             // a stopped call throws Cancelled
};

// Works out a design's characteristics by brute force, with a Monte Carlo error on each:
//
//     const Simulator simulator(model, {.precision = 0.0005, .seed = 2});
//     std::cout << calibrate(simulator, design, prior, {.type_one_error = 0.025});
//
// A solver chooses its design on one set of trials, and reports it from fresh ones. One seed gives the same results on
// any executor. Copies are cheap.
class Simulator {
 public:
  // Keeps a copy of the model. Refuses an option outside its limits, and a guide with other parameters.
  template <Analysable M>
  explicit Simulator(const M& model, const SimulatorOptions& options = {});

  // The same for a model of several effects, whose designs are JointDesigns. Refuses a guide.
  template <JointAnalysable M>
  explicit Simulator(const M& model, const SimulatorOptions& options = {});

  // Moving copies, so that none is ever empty.
  Simulator(const Simulator&) = default;
  Simulator& operator=(const Simulator&) = default;

 private:
  friend class AnyEngine;
  friend class AnyJointEngine;

  // It has one of the two.
  std::shared_ptr<const detail::Engine> engine_;
  std::shared_ptr<const detail::JointEngine> joint_engine_;
};

}  // namespace bartbvm

#include <bartbvm/engine/impl/simulator.hpp>
