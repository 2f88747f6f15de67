// The tail of a log odds ratio or log risk ratio between clusters, when an arm has few events. The curvature at the
// estimate then says little of the likelihood at the margin, and no events would be weaker evidence than one. So for
// each x the variances are scaled until the normal likelihood falls as far by x as the binomial one does. Under flat
// priors that is the quasi-likelihood ratio test.
#pragma once

#include <bartbvm/analysis/functions.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/models/detail/normal_posterior.hpp>
#include <bartbvm/models/mixtures.hpp>
#include <bartbvm/models/scale.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <variant>

namespace bartbvm::detail {

struct ClusterTail {
  models::Scale scale;
  std::array<double, 2> events, non_events;  // effective numbers, all positive
  ArmEstimates estimates;                    // on the scale, from those numbers
  models::NormalMixture control_prior, effect_prior;

  double operator()(double x) const {
    const double gap = x - (estimates.value[1] - estimates.value[0]);
    ArmEstimates scaled = estimates;
    // Nearer the estimate the deviance would be lost in rounding.
    const double reach = std::copysign(std::clamp(std::abs(gap), 1e-3, 500.0), gap);
    const double factor = reach * reach / ((estimates.variance[0] + estimates.variance[1]) * deviance(reach));
    for (double& variance : scaled.variance) variance *= factor;
    const Fit fit = DifferencePosterior(scaled, control_prior, effect_prior).fit();
    const auto* posterior = std::get_if<Posterior>(&fit);
    if (posterior == nullptr) return gap > 0 ? 0 : 1;
    if (posterior->tail) return posterior->tail(x);
    return normal_cdf((posterior->mean - x) / posterior->sd);
  }

 private:
  bool odds() const { return scale == models::Scale::log_odds_ratio; }

  double log_likelihood(std::size_t arm, double value) const {
    if (odds()) return events[arm] * value - (events[arm] + non_events[arm]) * log1p_exp(value);
    return events[arm] * value + non_events[arm] * std::log(-std::expm1(value));
  }

  double score(std::size_t arm, double value) const {
    if (odds()) return events[arm] - (events[arm] + non_events[arm]) * inv_logit(value);
    return events[arm] - non_events[arm] / std::expm1(-value);
  }

  // With the effect held `gap` from its estimate. The best control value lies between those that suit each arm.
  double deviance(double gap) const {
    const auto [control, treated] = estimates.value;
    const double effect = treated - control + gap;
    const double lower = std::min(control, control - gap);
    double upper = std::max(control, control - gap);
    if (!odds()) upper = std::min({upper, 0.0, -effect});
    // The ends are given only their signs, because the score has a pole where a risk reaches 1.
    const Curve descent = [&](double value) { return -score(0, value) - score(1, value + effect); };
    const double best = root_between(descent, {lower, -infinity}, {upper, infinity});
    return 2 * (log_likelihood(0, control) - log_likelihood(0, best) + log_likelihood(1, treated) -
                log_likelihood(1, best + effect));
  }
};

}  // namespace bartbvm::detail
