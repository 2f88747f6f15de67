// Stopping probabilities against the true effect, integrated over the nuisance parameters.
#pragma once

#include <bartbvm/design/design.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <cstdint>
#include <ostream>
#include <vector>

namespace bartbvm {

// How to integrate at each effect.
struct PowerCurveOptions {
  int points = 1024;  // of the nuisance parameters, from 8 to 4,194,304
  bool intervals = true;
  std::uint64_t seed = 0;
  int threads = 0;  // 0 uses every core
};

// What power_curve returns.
struct PowerCurve {
  std::vector<double> effects{};
  std::vector<Evaluation> results{};  // one an effect; `assurance` is the power there
};

// Evaluates the design at each true effect. The effect is set by moving the model's effect_parameter(), or else the
// last parameter that moves it. The other parameters keep their design prior. Refuses what `evaluate` does, no effects
// or over 10,000, and an effect that the parameters cannot give.
PowerCurve power_curve(const AnyEngine& engine, const Design& design, const DesignPrior& prior,
                       const std::vector<double>& effects, const PowerCurveOptions& options = {});

// Prints each kind of warning once, and a row an effect. A row that has a warning ends in "(!)".
std::ostream& operator<<(std::ostream& out, const PowerCurve& curve);

}  // namespace bartbvm
