// The bodies of calibrate.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/validation.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/solvers/calibrate.hpp>
#include <bartbvm/solvers/detail/calibration.hpp>
#include <bartbvm/solvers/detail/nulls.hpp>
#include <bartbvm/solvers/detail/rewrite.hpp>

#include <cstddef>
#include <optional>
#include <ostream>
#include <string_view>
#include <utility>

namespace bartbvm {

namespace detail {

// Success thresholds that are left out become one threshold for every look, as Pocock's are.
inline Design to_calibrate(Design design, const CalibrateOptions& options) {
  check_calibrate_options(options);
  if (options.shape) design = to_shape("calibrate", std::move(design), *options.shape);
  if (design.success.empty() && options.adjust == Adjust::all_looks) design.success.assign(design.sizes.size(), z(8));
  check_design("calibrate", design);
  for (std::size_t k = 0; k < design.sizes.size(); ++k) {
    if (moves(design, k, options.adjust)) return design;
  }
  refuse("calibrate", "success must have a threshold in (0, 1) among those that are to move");
}

inline Calibration calibrate_to(Nulls nulls, const Design& design, const CalibrateOptions& options, bool interval) {
  constexpr std::string_view function = "calibrate";
  Calibrator calibrator(function, nulls, design, options.type_one_error, options.adjust, options.shape);
  const std::optional<double> shift = calibrator.shift();
  if (!shift) {
    reject(function, "type_one_error", options.type_one_error,
           "cannot be reached: the design's futility stops and further criteria hold it to at most " +
               significant(calibrator.greatest_error()));
  }
  const Design moved = calibrator.moved(*shift);
  refuse_any_crossing(function, moved);
  return {moved, nulls.error_of(moved, interval)};
}

}  // namespace detail

BARTBVM_INLINE Calibration calibrate(const AnyEngine& engine, const Design& design, const DesignPrior& prior,
                                     const CalibrateOptions& options) {
  const Design start = detail::to_calibrate(design, options);
  return detail::calibrate_to({"calibrate", state_of(engine), prior, start, {options.region, options.threads}}, start,
                              options, true);
}

BARTBVM_INLINE Calibration calibrate(const PreparedPrior& prepared, const Design& design,
                                     const CalibrateOptions& options) {
  const Design start = detail::to_calibrate(design, options);
  detail::refuse_region("calibrate", options.region);
  return detail::calibrate_to({"calibrate", prepared, start, options.threads}, start, options, false);
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const Calibration& calibration) {
  return out << calibration.design << calibration.type_one_error;
}

}  // namespace bartbvm
