// What `evaluate` returns.
#pragma once

#include <bartbvm/core/detail/table_mark.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/warning.hpp>

#include <cstdint>
#include <memory>
#include <ostream>
#include <string>
#include <vector>

namespace bartbvm {

namespace detail {
struct ScenarioValues;
struct TallyNoise;
}  // namespace detail

// A design's characteristics by an engine's account, with how sure they are. Read `warnings` before any figure.
struct Evaluation : Characteristics {
  Design design{};
  std::vector<Warning> warnings{};
  std::string method{};                  // the engine and its analysis, in words
  std::vector<Characteristics> draws{};  // under draws of the noise and the method's error; empty without intervals
  std::vector<Characteristics> scramblings{};  // from each scrambling of the Sobol points alone
  detail::TableMark table_mark{};              // not part of the interface
  std::string scenario{};                      // the design prior and any effect that was set, in words
  std::shared_ptr<const detail::ScenarioValues> scenario_values{};  // not part of the interface
  EngineKind engine = EngineKind::emulator;
  std::int64_t trials = 0;                            // that a Simulator ran
  std::shared_ptr<const detail::TallyNoise> noise{};  // not part of the interface

  // A figure's interval, as in interval(&Characteristics::assurance). An emulator's covers the noise of training, and
  // the method's own error as far as held-out trials measure it. A Simulator's covers the Monte Carlo error, and
  // Exact's the error of integration. Refuses an emulator's result that was evaluated without intervals, a level
  // outside (0, 1), and a figure that is absent or not finite.
  template <Figure F>
  Interval interval(const F& figure, double level = 0.95) const;

  // A figure's standard error from integrating over the design prior, or from a Simulator's trials. Refuses a figure
  // that is absent or not finite.
  template <Figure F>
  double error(const F& figure) const;
};

// Prints the warnings, a table by look, and the overall figures.
std::ostream& operator<<(std::ostream& out, const Evaluation& result);

}  // namespace bartbvm

#include <bartbvm/design/impl/evaluation.hpp>
