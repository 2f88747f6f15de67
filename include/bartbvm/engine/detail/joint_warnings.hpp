// The warnings of an emulated result for several effects.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/engine/detail/joint_predictions.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

// Each effect's own, as if it ran alone. Of those of one kind, the gravest is kept.
BARTBVM_SET_UP inline void warn_of_each_effect(const JointPredictions& predicted, const JointRules& rules,
                                               std::vector<Warning>& warnings) {
  for (std::size_t j = 0; j < rules.effects(); ++j) {
    bool skipped = rules.is_forced(j);
    for (std::size_t i = 0; i < j; ++i) {
      skipped = skipped || (predicted.priors[i] == predicted.priors[j] && rules.designs[i] == rules.designs[j] &&
                            !rules.is_forced(i));
    }
    if (skipped) continue;
    std::vector<Warning> own = predicted.priors[j]->evaluate(predicted.function, rules.designs[j], {}).warnings;
    for (Warning& warning : own) warning.message = "for " + predicted.space().effects[j] + ", " + warning.message;
    merge_warnings(warnings, own);
  }
}

// The chance that any of K effects succeeds moves with their correlation by up to about 0.18 √(K − 1).
BARTBVM_SET_UP inline void warn_of_correlations(const JointPredictions& predicted, std::vector<Warning>& warnings) {
  const LearntCorrelations& learnt = predicted.state.correlations;
  const double error = 0.18 * std::sqrt(predicted.space().count() - 1) * learnt.misfit;
  if (error < warning_limit) return;
  warnings.push_back({Warning::Kind::correlated_effects, error,
                      "the effects' correlation varies with the parameters in a way that the emulator does not follow, "
                      "so a probability may be off by about " +
                          significant(error, 2) + ". Train on a narrower box, or use the Simulator engine."});
}

// A parameter that is no effect's own, such as a correlation of outcomes, is in none of their boxes. The usual
// correlation follows it anywhere, but what was learnt beside that does not. The error is the most that this adds.
BARTBVM_SET_UP inline void warn_of_shared_parameters(const JointPredictions& predicted,
                                                     std::vector<Warning>& warnings) {
  const JointSpace& space = predicted.space();
  const std::vector<Interval>& box = predicted.state.correlations.box;
  for (std::size_t c = 0; c < box.size() && !space.alike(); ++c) {
    if (for_any(space.columns, [&](const std::vector<std::size_t>& own) { return is_in(own, c); })) continue;
    double distance = 0;
    for (const std::vector<double>& point : predicted.points)
      distance += std::abs(point[c] - std::clamp(point[c], box[c].lower, box[c].upper));
    // Two estimates' correlation is seldom a tenth less than that of the outcomes.
    const double error = 0.018 * std::sqrt(space.count() - 1) * distance / static_cast<double>(predicted.points.size());
    if (error < warning_limit) continue;
    merge_warnings(warnings, {{Warning::Kind::correlated_effects, error,
                               space.all.names[c] + " is far outside its training range " + interval_text(box[c]) +
                                   ", so a probability may be off by about " + significant(error, 2) +
                                   ". Train on a box that holds it."}});
  }
}

inline void warn_of_moved_share(double share, std::vector<Warning>& warnings) {
  if (share < warning_limit) return;
  warnings.push_back({Warning::Kind::moved_looks, share,
                      "in " + fixed(100 * share, 1) +
                          "% of trials the calendar skips a look, delays one or falls short of it, which the emulator "
                          "does not follow. "
                          "Use more patients or other looks, or a Simulator."});
}

}  // namespace bartbvm::detail
