// The bodies of calibrate.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/calibrate.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/type_one_error.hpp>

#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string_view>
#include <utility>

namespace bartbvm {

namespace detail {

inline bool moves(const Design& design, std::size_t look, Adjust adjust) {
  const Threshold& threshold = design.success[look];
  return std::isfinite(threshold.z()) && !threshold.is_predictive() &&
         (adjust == Adjust::all_looks || look + 1 == design.sizes.size());
}

// Predictive thresholds keep their meaning, and so follow the last one.
inline Design shifted(const Design& old, double shift, Adjust adjust) {
  Design design = old;
  for (std::size_t k = 0; k < old.sizes.size(); ++k) {
    if (moves(old, k, adjust)) design.success[k] = z(old.success[k].z() + shift);
  }
  follow_last_success(old, design);
  return design;
}

// The shift at which the worst of the nulls has the target error.
inline double calibrating_shift(std::string_view function, const Nulls& nulls, const Design& design,
                                const CalibrateOptions& options) {
  Rules rules(function, design);
  const WorstNull worst(function, nulls, rules);
  const auto error = [&](double shift) {
    const Design moved = shifted(design, shift, options.adjust);  // its thresholds may cross on the way
    for (std::size_t k = 0; k < rules.looks(); ++k) {
      rules.success[0].z[k] = posterior_z(function, moved, moved.success[k], k);
      if (!moved.futility.empty()) rules.futility[0].z[k] = posterior_z(function, moved, moved.futility[k], k);
    }
    return worst(rules);
  };
  constexpr double farthest = 100;
  const double wanted = normal_quantile(options.type_one_error);
  const std::optional<double> shift =
      falling_root([&](double value) { return normal_quantile(error(value)) - wanted; }, 0, {-farthest, farthest});
  if (shift) return *shift;
  if (error(farthest) > options.type_one_error) {
    reject(function, "type_one_error", options.type_one_error,
           "cannot be met: the success thresholds that do not move already give " + significant(error(farthest)));
  }
  reject(function, "type_one_error", options.type_one_error,
         "cannot be reached: the design's futility stops and further criteria hold it to at most " +
             significant(error(-farthest)));
}

// Success thresholds that are left out become one threshold for every look, as Pocock's are.
inline Design to_calibrate(Design design, const CalibrateOptions& options) {
  if (design.success.empty() && options.adjust == Adjust::all_looks) design.success.assign(design.sizes.size(), z(8));
  check_design("calibrate", design);
  check_type_one_error("calibrate", options.type_one_error);
  for (std::size_t k = 0; k < design.sizes.size(); ++k) {
    if (moves(design, k, options.adjust)) return design;
  }
  refuse("calibrate", "success must have a threshold in (0, 1) among those that are to move");
}

// The worst point moves with the thresholds, so the two are found in turn until neither changes the other.
inline Calibration calibrate_to(Nulls nulls, const Design& design, const CalibrateOptions& options) {
  constexpr std::string_view function = "calibrate";
  if (nulls.all().empty()) nulls.error_of(design);
  for (int round = 0; round < 20; ++round) {
    const double shift = calibrating_shift(function, nulls, design, options);
    const Design moved = shifted(design, shift, options.adjust);
    for (std::size_t k = 0; k < moved.futility.size(); ++k) {
      refuse_crossing(function, moved, k, posterior_z(function, moved, moved.futility[k], k),
                      posterior_z(function, moved, moved.success[k], k));
    }
    TypeOneError error = nulls.error_of(moved);
    if (std::abs(error.value - options.type_one_error) <= 1e-9) return {moved, std::move(error)};
  }
  fail(function, "the search did not converge: the worst point of the region keeps moving");
}

}  // namespace detail

BARTBVM_INLINE Calibration calibrate(const Emulator& emulator, const Design& design, const DesignPrior& prior,
                                     const CalibrateOptions& options) {
  const Design start = detail::to_calibrate(design, options);
  return detail::calibrate_to({"calibrate", emulator, prior, start, {options.region, options.threads}}, start, options);
}

BARTBVM_INLINE Calibration calibrate(const PreparedPrior& prepared, const Design& design,
                                     const CalibrateOptions& options) {
  const Design start = detail::to_calibrate(design, options);
  detail::refuse_region("calibrate", options.region);
  return detail::calibrate_to({"calibrate", prepared, start, options.threads}, start, options);
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const Calibration& calibration) {
  return out << calibration.design << calibration.type_one_error;
}

}  // namespace bartbvm
