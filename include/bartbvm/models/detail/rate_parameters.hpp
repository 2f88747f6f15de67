// The arithmetic of the scales, for the models with a binary outcome.
#pragma once

#include <bartbvm/analysis/functions.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/models/scale.hpp>

#include <array>
#include <cmath>
#include <string_view>

namespace bartbvm::detail {

inline double on_scale(models::Scale scale, double rate) {
  if (scale == models::Scale::difference) return rate;
  return std::log(scale == models::Scale::log_risk_ratio ? rate : rate / (1 - rate));
}

// The rate that lies `effect` from `rate`. It may be outside [0, 1].
inline double moved_on_scale(models::Scale scale, double rate, double effect) {
  if (scale == models::Scale::difference) return rate + effect;
  if (scale == models::Scale::log_risk_ratio) return rate * std::exp(effect);
  return inv_logit(on_scale(scale, rate) + effect);
}

// The first two parameters of a model with a binary outcome: control_rate, then the effect or else treated_rate.
struct RateParameters {
  models::Scale scale;
  bool by_arm;

  const char* second() const {
    if (by_arm) return "treated_rate";
    if (scale == models::Scale::difference) return "difference";
    return scale == models::Scale::log_odds_ratio ? "log_odds_ratio" : "log_risk_ratio";
  }

  Interval second_range() const {
    if (by_arm) return {0, 1};
    return scale == models::Scale::difference ? Interval{-1, 1} : Interval{};
  }

  double effect(Point truth) const { return by_arm ? on_scale(scale, truth[1]) - on_scale(scale, truth[0]) : truth[1]; }

  std::array<double, 2> rates(std::string_view model, Point truth) const {
    check_probability(model, "control_rate", truth[0]);
    check_finite(model, second(), truth[1]);
    if (by_arm) check_probability(model, second(), truth[1]);
    const double treated = by_arm ? truth[1] : moved_on_scale(scale, truth[0], truth[1]);
    constexpr double rounding = 1e-12;
    if (!(treated >= -rounding && treated <= 1 + rounding)) {
      refuse(model, "control_rate = " + significant(truth[0]) + " and " + second() + " = " + significant(truth[1]) +
                        " give a treated rate of " + significant(treated) +
                        ", which must lie in [0, 1]. Truncate their design priors (training reaches both extremes at "
                        "once), or set by_arm and give treated_rate a prior");
    }
    return {truth[0], std::fmin(std::fmax(treated, 0.0), 1.0)};
  }
};

}  // namespace bartbvm::detail
