// The one validator of designs and their costs, and the meaning of predictive thresholds.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/criteria.hpp>
#include <bartbvm/design/detail/words.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/method/decision.hpp>

#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline constexpr int most_looks = 2000;
inline constexpr int most_further_criteria = 3;  // for each of success and futility

inline void check_hypothesis(std::string_view function, const std::string& owner, Direction direction, double margin,
                             double upper_margin) {
  if (!std::isfinite(margin)) reject(function, owner + "margin", margin, "must be finite");
  if (direction != Direction::inside) {
    if (upper_margin != 0) reject(function, owner + "upper_margin", upper_margin, "needs Direction::inside");
  } else if (!(upper_margin > margin) || std::isinf(upper_margin)) {
    reject(function, owner + "upper_margin", upper_margin, "must be finite and above margin = " + text(margin));
  }
}

inline void check_thresholds(std::string_view function, std::string_view name, const Thresholds& thresholds,
                             std::size_t looks, bool may_be_predictive) {
  if (thresholds.size() != looks) {
    reject(function, std::string(name) + ".size()", thresholds.size(),
           "must be " + text(looks) + ", one threshold for each of the sizes");
  }
  for (std::size_t k = 0; k < looks; ++k) {
    const double probability = thresholds[k].probability();
    if (!(probability >= 0 && probability <= 1)) reject(function, element(name, k), probability, "must lie in [0, 1]");
    if (thresholds[k].is_predictive() && (!may_be_predictive || k + 1 == looks)) {
      refuse(function, element(name, k) + " = " + describe(thresholds[k]) +
                           " must be at an interim look of a design with one one-sided success criterion");
    }
  }
}

inline void check_criteria(std::string_view function, std::string_view name, const std::vector<Criterion>& criteria,
                           Direction usual, std::size_t looks) {
  if (criteria.size() > most_further_criteria) {
    reject(function, std::string(name) + ".size()", criteria.size(), "must be at most " + text(most_further_criteria));
  }
  for (std::size_t i = 0; i < criteria.size(); ++i) {
    const std::string owner = element(name, i) + ".";
    check_hypothesis(function, owner, criteria[i].direction.value_or(usual), criteria[i].margin,
                     criteria[i].upper_margin);
    check_thresholds(function, owner + "thresholds", criteria[i].thresholds, looks, false);
  }
}

inline void check_sizes(std::string_view function, const std::vector<int>& sizes) {
  check_count(function, "sizes.size()", static_cast<long long>(sizes.size()), 1, most_looks);
  if (sizes[0] < 1) reject(function, "sizes[0]", sizes[0], "must be positive");
  for (std::size_t k = 1; k < sizes.size(); ++k) {
    if (sizes[k] <= sizes[k - 1]) {
      reject(function, element("sizes", k), sizes[k],
             "must be above " + element("sizes", k - 1) + " = " + text(sizes[k - 1]) + ": sizes must increase");
    }
  }
}

// A probability of 0 or 1 skips the stop or forces it, whatever it is a probability of.
inline bool needs_prediction(const Threshold& threshold) {
  return threshold.is_exact_predictive() && std::isfinite(threshold.z());
}

inline double predicted_z(std::string_view function, const Design& design) {
  const Threshold& last = design.success.back();
  if (std::isinf(last.z())) {
    reject(function, element("success", design.sizes.size() - 1), last.probability(),
           "must lie in (0, 1) for a predictive threshold to refer to it");
  }
  return last.z();
}

[[noreturn]] inline void refuse_prediction(std::string_view function) {
  refuse(
      function,
      "exact_predictive() needs each trial's data, and so Exact, Simulator or simulate; this call takes predictive()");
}

// With the share t of the last look's information in hand, the predictive probability of passing its threshold z_K is
// Φ((z - z_K √t) / √(1 - t)), for a normal posterior whose z value is z now. This inverts that.
inline double posterior_z(std::string_view function, const Design& design, const Threshold& threshold,
                          std::size_t look) {
  if (!threshold.is_predictive() || std::isinf(threshold.z())) return threshold.z();
  if (threshold.is_exact_predictive()) refuse_prediction(function);
  const double share = (design.sizes[look] + design.prior_size) / (design.sizes.back() + design.prior_size);
  return predicted_z(function, design) * std::sqrt(share) + threshold.z() * std::sqrt(1 - share);
}

// Whether futility is above success at a look. Further criteria may part the regions, and an exact predictive
// threshold cannot be set beside one on the posterior: where both are passed, success comes first. The allowance is for
// one threshold written both as a probability and as a z value.
inline bool thresholds_cross(std::string_view function, const Design& design, std::size_t look) {
  if (design.futility.empty() || has_further_criteria(design)) return false;
  const Threshold& futility = design.futility[look];
  const Threshold& success = design.success[look];
  if (needs_prediction(futility) || needs_prediction(success))
    return needs_prediction(futility) && needs_prediction(success) && futility.z() > success.z();
  return posterior_z(function, design, futility, look) > posterior_z(function, design, success, look) + 1e-12;
}

inline void check_costs(std::string_view function, const Costs& costs) {
  check_not_negative(function, "costs.false_success", costs.false_success);
  check_not_negative(function, "costs.missed_effect", costs.missed_effect);
  check_not_negative(function, "costs.patient", costs.patient);
  check_not_negative(function, "costs.look", costs.look);
  check_not_negative(function, "costs.time", costs.time);
  check_not_negative(function, "costs.enrolled", costs.enrolled);
}

inline bool charges_for_calendar(const Costs& costs) { return costs.time > 0 || costs.enrolled > 0; }

// `timed` says whether the model has a calendar.
inline void check_costs(std::string_view function, const Costs& costs, bool timed) {
  check_costs(function, costs);
  if (timed || !charges_for_calendar(costs)) return;
  reject(function, costs.time > 0 ? "costs.time" : "costs.enrolled", costs.time > 0 ? costs.time : costs.enrolled,
         "needs a model with a calendar. with_follow_up gives one to any model");
}

inline void check_accrual(std::string_view function, const Accrual& accrual, bool timed) {
  if (timed) {
    refuse(function,
           "an Accrual must not be given for a model that has its own calendar: the result's timeline has the duration "
           "and the enrolment");
  }
  check_positive(function, "accrual.rate", accrual.rate);
  check_not_negative(function, "accrual.delay", accrual.delay);
}

inline void check_design(std::string_view function, const Design& design) {
  check_sizes(function, design.sizes);
  const std::size_t looks = design.sizes.size();
  check_hypothesis(function, "", design.direction, design.margin, design.upper_margin);
  check_not_negative(function, "prior_size", design.prior_size);
  const bool simple = design.direction != Direction::inside && design.success_criteria.empty();
  check_thresholds(function, "success", design.success, looks, simple);
  check_criteria(function, "success_criteria", design.success_criteria, design.direction, looks);
  check_criteria(function, "futility_criteria", design.futility_criteria, design.direction, looks);
  if (design.futility.empty()) return;
  check_thresholds(function, "futility", design.futility, looks, simple);
  for (std::size_t k = 0; k < looks; ++k) {
    if (thresholds_cross(function, design, k)) {
      refuse<OutOfReach>(function, element("futility", k) + " = " + describe(design.futility[k]) +
                                       " must not be above " + element("success", k) + " = " +
                                       describe(design.success[k]) + ": the thresholds cross");
    }
  }
}

}  // namespace bartbvm::detail
