// The bodies of normal.hpp.
#pragma once

#include <bartbvm/concepts/abilities.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/detail/arm_sizes.hpp>
#include <bartbvm/models/detail/normal_posterior.hpp>
#include <bartbvm/models/detail/normal_predictive.hpp>
#include <bartbvm/models/detail/pool_arm.hpp>
#include <bartbvm/models/detail/truth.hpp>
#include <bartbvm/models/messages.hpp>
#include <bartbvm/models/mixtures.hpp>
#include <bartbvm/models/normal.hpp>

#include <cmath>
#include <cstddef>
#include <limits>
#include <string>
#include <variant>
#include <vector>

namespace bartbvm::models {

BARTBVM_INLINE std::vector<std::string> Normal::parameters() const {
  check();
  std::vector<std::string> names{"control_mean", "difference", "sd"};
  if (baseline) names.emplace_back("correlation");
  return names;
}

BARTBVM_INLINE std::vector<Interval> Normal::ranges() const {
  std::vector<Interval> all{{}, {}, {.lower = 0}};
  if (baseline) all.push_back({-1, 1});
  return all;
}

BARTBVM_INLINE std::string Normal::describe() const {
  const std::string on_sd = sd_prior.df == 0 ? "flat on its logarithm"
                                             : in_words("worth ", sd_prior.df, " degrees of freedom at ", sd_prior.sd);
  return in_words("A normal outcome in two arms", baseline ? ", adjusted for a baseline" : "",
                  ". The effect is the treated mean less the control mean. ", allocation,
                  " Analysis priors: control mean, ", control_prior, "; effect, ", effect_prior, "; residual sd, ",
                  known_sd ? "known" : on_sd, ".");
}

BARTBVM_INLINE void Normal::accrue(Data& data, int count, Point truth, Rng& rng) const {
  check_truth(truth);
  const auto added = allocation.enrol(data.enrolled, count, rng);
  for (std::size_t arm = 0; arm < 2; ++arm) draw_arm(data, arm, added[arm], truth, rng);
}

BARTBVM_INLINE void Normal::accrue_arm(Data& data, int arm, int count, Point truth, Rng& rng) const {
  check_truth(truth);
  draw_arm(data, Allocation::assign(data.enrolled, arm, count), count, truth, rng);
}

BARTBVM_INLINE void Normal::check_truth(Point truth) const {
  detail::check_truth_length(name, truth, baseline ? 4 : 3);
  detail::check_normal_truth(name, truth);
  if (baseline && !(std::abs(truth[3]) < 1)) detail::reject(name, "correlation", truth[3], "must lie in (-1, 1)");
}

// Draws the sums of an arm's last `count` patients whole, by Bartlett's decomposition, and pools them with the old.
BARTBVM_INLINE void Normal::draw_arm(Data& data, std::size_t arm, int count, Point truth, Rng& rng) const {
  const double correlation = baseline ? truth[3] : 0;
  const double slope = correlation * truth[2];
  const double noise = data.residual_sd = truth[2] * std::sqrt(1 - correlation * correlation);
  if (count == 0) return;
  const auto chi_squared = [&](int df) { return df > 0 ? rng.gamma(df / 2.0, 2) : 0; };
  Arm batch{.x = baseline ? rng.normal() / std::sqrt(count) : 0};
  batch.y = truth[0] + (arm == 1 ? truth[1] : 0) + slope * batch.x + noise * rng.normal() / std::sqrt(count);
  if (baseline && count > 1) {
    batch.xx = chi_squared(count - 1);
    const double explained = slope * std::sqrt(batch.xx) + noise * rng.normal();
    batch.xy = explained * std::sqrt(batch.xx);
    batch.yy = explained * explained;
  }
  batch.yy += noise * noise * chi_squared(count - (baseline ? 2 : 1));
  detail::pool_arm(data.arms[arm], data.enrolled[arm] - count, batch, count);
}

BARTBVM_INLINE Fit Normal::analyse(const Data& data, Rng& /*rng*/) const {
  check();
  if (data.enrolled[0] < 1 || data.enrolled[1] < 1) return FitFailure{"an arm has no patients"};
  const auto& [control, treated] = data.arms;
  const double xx = control.xx + treated.xx;
  if (baseline && !(xx > 0)) return FitFailure{"the baseline does not vary within the arms"};
  const double slope_variance = baseline ? 1 / xx : 0;
  const double slope = (control.xy + treated.xy) * slope_variance;
  detail::ArmEstimates estimates{.covariance = control.x * treated.x * slope_variance};
  for (std::size_t arm = 0; arm < 2; ++arm) {
    const Arm& sums = data.arms[arm];
    estimates.value[arm] = sums.y - slope * sums.x;
    estimates.variance[arm] = 1.0 / data.enrolled[arm] + sums.x * sums.x * slope_variance;
  }
  if (known_sd) {
    detail::check_positive(name, "data.residual_sd", data.residual_sd);
    estimates.residual_variance = data.residual_sd * data.residual_sd;
  } else {
    const double squares = control.yy + treated.yy - slope * slope * xx;
    estimates.df = sd_prior.df + data.enrolled[0] + data.enrolled[1] - (baseline ? 3 : 2);
    estimates.residual_variance = (squares + sd_prior.df * sd_prior.sd * sd_prior.sd) / estimates.df;
  }
  return detail::DifferencePosterior(estimates, control_prior, effect_prior).fit();
}

BARTBVM_INLINE double Normal::predictive_probability(const Data& data, const LastLook& last, Rng& rng) const {
  const NormalComponent& on_control = control_prior.components()[0];
  const bool flat = std::isinf(on_control.sd) && std::isinf(effect_prior.components()[0].sd);
  if (baseline || control_prior.components().size() > 1 || !(known_sd || flat)) {
    detail::refuse<detail::OutOfReach>(
        name,
        "exact_predictive() needs no baseline, and either flat priors on the means, or a known sd and no mixture "
        "on the control mean. predictive() is an approximation that takes any model");
  }
  if (const Fit fit = analyse(data, rng); const auto* failure = std::get_if<FitFailure>(&fit))
    detail::refuse(name, "predictive_probability needs data that give a posterior, and " + failure->reason);
  const int size = data.enrolled[0] + data.enrolled[1];
  detail::check_count(name, "last.size", last.size, size + 1, std::numeric_limits<int>::max());
  detail::check_finite(name, "last.z", last.z);

  const double sign = last.above ? 1 : -1;
  const double residual = known_sd ? data.residual_sd * data.residual_sd : 1;
  const auto control_variance = [&](double patients) {
    return 1 / (patients / residual + std::pow(on_control.sd, -2));
  };
  const double pull = control_variance(data.enrolled[0]) * std::pow(on_control.sd, -2);
  const detail::EffectEstimate now{
      sign * (data.arms[1].y - std::lerp(data.arms[0].y, on_control.mean, pull) - last.margin),
      control_variance(data.enrolled[0]) + residual / data.enrolled[1]};
  std::vector<NormalComponent> prior = effect_prior.components();
  for (NormalComponent& part : prior) part.mean = sign * (part.mean - last.margin);
  const double squares = data.arms[0].yy + data.arms[1].yy + sd_prior.df * sd_prior.sd * sd_prior.sd;
  return detail::mean_over_arms(detail::treated_at(allocation, data.enrolled, last.size), [&](double treated) {
    const double variance = control_variance(last.size - treated) + residual / treated;
    return known_sd ? detail::predictive_with_known_sd(prior, now, variance, last.z)
                    : detail::predictive_with_unknown_sd(now, squares, sd_prior.df + size - 2, variance,
                                                         last.size - size, last.z);
  });
}

BARTBVM_INLINE void Normal::check() const {
  allocation.check(name);
  detail::check_positive(name, "sd_prior.sd", sd_prior.sd);
  detail::check_not_negative(name, "sd_prior.df", sd_prior.df);
  if (known_sd && sd_prior.df > 0) detail::reject(name, "sd_prior.df", sd_prior.df, "must be 0 when known_sd is set");
}

}  // namespace bartbvm::models
