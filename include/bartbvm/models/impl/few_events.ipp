// The bodies of few_events.hpp.
#pragma once

#include <bartbvm/analysis/detail/derivatives.hpp>
#include <bartbvm/analysis/detail/line_tail.hpp>
#include <bartbvm/analysis/detail/log_posterior.hpp>
#include <bartbvm/analysis/detail/mcmc_target.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/models/detail/few_events.hpp>
#include <bartbvm/models/detail/marginal_tail.hpp>
#include <bartbvm/models/few_events.hpp>
#include <bartbvm/models/normal_prior.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <variant>
#include <vector>

namespace bartbvm::detail {

// The effect's log posterior, with each period's log rate integrated out by Laplace's method (Tierney and Kadane 1986).
// That is exact under a flat prior on the log rates. The derivatives, which only guide the steps, are the profile's.
inline mcmc::LinePoint log_ratio_posterior(std::span<const models::PeriodCounts> periods,
                                           const models::NormalPrior& rate_prior,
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
    // They need no bracket, and so are quicker than root_between.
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

// The parameter that the effect is. It is sought at points of both signs, so that abs(p[k]) does not pass for p[k].
inline std::size_t effect_as_parameter(LogPosterior& posterior) {
  std::vector<double> point(posterior.dimension());
  std::vector<double> gradient(point.size());
  const auto index_from = [&](double first) {
    std::iota(point.begin(), point.end(), first);
    return place_in(point, posterior.effect_at(point, gradient));
  };
  const std::size_t index = index_from(-0.3 - max_dimension);
  if (index == point.size() || index_from(0.3) != index) {
    refuse("laplace_with_tail", "effect(p) must be one of the parameters, as in `return p[1];`");
  }
  return index;
}

BARTBVM_INLINE Fit fit_with_tail(LogPosterior& posterior, const Expansion& prior) {
  Fit fit = laplace_fit(posterior);
  return with_marginal_tail(std::move(fit), ParameterProfile(posterior, prior, effect_as_parameter(posterior)));
}

}  // namespace bartbvm::detail

namespace bartbvm::models {

BARTBVM_INLINE Fit with_poisson_tail(Fit fit, std::span<const PeriodCounts> periods, const NormalPrior& rate_prior,
                                     const NormalPrior& effect_prior) {
  std::array<double, 2> events{};
  for (const PeriodCounts& period : periods) events = {events[0] + period.events[0], events[1] + period.events[1]};
  auto* posterior = std::get_if<Posterior>(&fit);
  if (posterior == nullptr || std::min(events[0], events[1]) >= detail::enough_events) return fit;
  const double unit = posterior->sd;
  const auto line = [&](double distance) {
    detail::mcmc::LinePoint point =
        detail::log_ratio_posterior(periods, rate_prior, effect_prior, posterior->mean + distance * unit);
    point.slope *= unit;
    point.curvature *= unit * unit;
    return point;
  };
  // At the mode of these counts' own posterior the slope is 0 and the curvature -1, in units of its sd.
  const detail::mcmc::LinePoint mode = line(0);
  if (std::abs(mode.slope) > 0.1 || std::abs(mode.curvature + 1) > 0.1) {
    return FitFailure{
        "with_poisson_tail was given a fit that its counts and priors do not give; after changing a model's likelihood "
        "or prior, use laplace_with_tail"};
  }
  detail::mcmc::LineTail tail;
  if (!tail.add(line)) return detail::integration_failure();
  posterior->tail = std::move(tail);
  return fit;
}

}  // namespace bartbvm::models
