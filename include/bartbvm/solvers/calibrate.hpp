// Moving a design's success thresholds until its type I error is a stated one.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/box.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>
#include <bartbvm/solvers/type_one_error.hpp>

#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string_view>
#include <utility>

namespace bartbvm {

// Which of a design's own success thresholds move. Those that do all move by the same amount in z.
enum class Adjust { all_looks, last_look };

struct CalibrateOptions {
  double type_one_error = 0.025;
  Box region{};  // the worst over these parameters; the others are averaged over the prior
  Adjust adjust = Adjust::all_looks;
  int threads = 0;
};

struct Calibration {
  Design design{};
  TypeOneError type_one_error{};
};

namespace detail {

// Below this, the recursion's absolute error would be a visible share of the target.
inline void check_type_one_error(std::string_view function, double value) {
  if (!(value >= 1e-8 && value < 1)) reject(function, "type_one_error", value, "must lie in [1e-8, 1)");
}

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
  WorstNull worst(function, nulls, rules);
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

// The prior's effect is set to the margin, so a design prior will do.
inline Calibration calibrate(const Emulator& emulator, const Design& design, const DesignPrior& prior,
                             const CalibrateOptions& options = {}) {
  const Design start = detail::to_calibrate(design, options);
  return detail::calibrate_to({"calibrate", emulator, prior, start, {options.region, options.threads}}, start, options);
}

inline Calibration calibrate(const PreparedPrior& prepared, const Design& design,
                             const CalibrateOptions& options = {}) {
  const Design start = detail::to_calibrate(design, options);
  detail::refuse_region("calibrate", options.region);
  return detail::calibrate_to({"calibrate", prepared, start, options.threads}, start, options);
}

inline std::ostream& operator<<(std::ostream& out, const Calibration& calibration) {
  return out << calibration.design << calibration.type_one_error;
}

}  // namespace bartbvm
