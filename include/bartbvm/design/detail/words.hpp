// A design's parts in words.
#pragma once

#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/threshold.hpp>

#include <string>

namespace bartbvm::detail {

// Close to 1, six digits of the probability cannot tell thresholds apart.
inline bool rounds_off(const Threshold& threshold) { return threshold.z() > 4.2 && threshold.z() < infinity; }

inline std::string describe(const Threshold& threshold) {
  const std::string probability = significant(threshold.probability(), 6);
  if (threshold.is_predictive())
    return (threshold.is_exact_predictive() ? "exact_predictive(" : "predictive(") + probability + ")";
  return rounds_off(threshold) ? "z(" + significant(threshold.z(), 6) + ")" : probability;
}

inline std::string describe(Direction direction, double margin, double upper_margin,
                            const std::string& effect = "effect") {
  if (direction == Direction::inside)
    return significant(margin, 6) + " < " + effect + " < " + significant(upper_margin, 6);
  return effect + (direction == Direction::above ? " > " : " < ") + significant(margin, 6);
}

inline const char* describe(EngineKind kind) {
  return kind == EngineKind::emulator ? "emulator" : kind == EngineKind::exact ? "exact enumeration" : "simulation";
}

inline const char* worked_out(EngineKind kind) {
  return kind == EngineKind::emulator ? "emulated" : kind == EngineKind::exact ? "enumerated" : "simulated";
}

}  // namespace bartbvm::detail
