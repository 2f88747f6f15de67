// The tail of a log rate ratio when an arm has few events. The posterior is then far from normal: with none against
// thirty, Laplace's curvature is little more than the prior's, and the plainest result would not count as a success.
#pragma once

#include <bartbvm/analysis/detail/line_tail.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/models/detail/marginal_tail.hpp>
#include <bartbvm/models/normal_prior.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <variant>

namespace bartbvm::detail {

// By arm, over a stretch of time with one control rate.
struct Exposed {
  std::array<double, 2> events{}, exposure{};
};

// The effect's log posterior, with each period's log rate integrated out by Laplace's method (Tierney and Kadane 1986).
// That is exact under a flat prior on the log rates. The derivatives, which only guide the steps, are the profile's.
inline mcmc::LinePoint log_ratio_posterior(std::span<const Exposed> periods, const models::NormalPrior& rate_prior,
                                           const models::NormalPrior& effect_prior, double effect) {
  const double rate_precision = 1 / (rate_prior.sd * rate_prior.sd);
  const double effect_precision = 1 / (effect_prior.sd * effect_prior.sd);
  mcmc::LinePoint point{effect_prior.log_density(effect), (effect_prior.mean - effect) * effect_precision,
                        -effect_precision, effect};
  for (const auto& [events, exposure] : periods) {
    if (!(exposure[0] + exposure[1] > 0)) continue;
    const double control = std::log(exposure[0]);
    const double treated = std::log(exposure[1]) + effect;
    const double log_exposure = std::max(control, treated) + std::log1p(std::exp(-std::abs(control - treated)));
    const double count = events[0] + events[1];
    // The log expected count at the best rate. The score is concave in it, so Newton's steps from above only descend.
    const double centre = log_exposure + rate_prior.mean;
    double log_expected = std::log(count + 1 + rate_precision * std::max(centre, 0.0));
    for (int iteration = 0; iteration < 100; ++iteration) {
      const double expected = std::exp(log_expected);
      const double step = (count - expected - (log_expected - centre) * rate_precision) / (expected + rate_precision);
      log_expected += step;
      if (std::abs(step) < 1e-7) break;
    }
    const double expected = std::exp(log_expected);
    const double log_rate = log_expected - log_exposure;
    const double on_treatment = expected * std::exp(treated - log_exposure);
    point.log_density += count * log_rate + events[1] * effect - expected + rate_prior.log_density(log_rate) -
                         std::log(expected + rate_precision) / 2;
    point.slope += events[1] - on_treatment;
    point.curvature -= on_treatment * (1 - on_treatment / (expected + rate_precision));
  }
  return point;
}

// Laplace's fit, with a tail by quadrature if it needs one.
inline Fit with_tail_for_few_events(Fit fit, std::span<const Exposed> periods, const models::NormalPrior& rate_prior,
                                    const models::NormalPrior& effect_prior) {
  std::array<double, 2> events{};
  for (const Exposed& period : periods) events = {events[0] + period.events[0], events[1] + period.events[1]};
  auto* posterior = std::get_if<Posterior>(&fit);
  if (posterior == nullptr || std::min(events[0], events[1]) >= enough_events) return fit;
  const double unit = posterior->sd;
  mcmc::LineTail tail;
  const bool followed = tail.add([&](double distance) {
    mcmc::LinePoint point = log_ratio_posterior(periods, rate_prior, effect_prior, posterior->mean + distance * unit);
    point.slope *= unit;
    point.curvature *= unit * unit;
    return point;
  });
  if (!followed) return integration_failure();
  posterior->tail = std::move(tail);
  return fit;
}

}  // namespace bartbvm::detail
