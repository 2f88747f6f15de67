// The posterior of one arm's rate under a mixture of beta priors, which is again such a mixture.
#pragma once

#include <bartbvm/concepts/detail/gamma.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/models/detail/beta_law.hpp>
#include <bartbvm/models/mixtures.hpp>
#include <bartbvm/models/scale.hpp>

#include <algorithm>
#include <cmath>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Arms with equal data and priors are common, and rounding must not choose their side of a threshold of one half.
inline double settled_tail(double tail) { return std::abs(tail - 0.5) < 1e-9 ? 0.5 : std::clamp(tail, 0.0, 1.0); }

struct RatePosterior {
  struct Part {
    double weight;
    BetaLaw law;
  };

  struct Moments {
    double mean = 0, variance = 0;
  };

  std::vector<Part> parts;

  RatePosterior(std::string_view model, const models::BetaMixture& prior, int responses, int patients) {
    check_count(model, "data.responses", responses, 0, patients);
    const bool mixed = prior.components().size() > 1;
    parts.reserve(prior.components().size());
    for (const auto& [weight, a, b] : prior.components()) {
      const BetaLaw law(a + responses, b + (patients - responses));
      parts.push_back({mixed ? std::log(weight) + law.log_norm - log_beta(a, b) : 1, law});
    }
    if (!mixed) return;
    const double largest = std::ranges::max(parts, {}, &Part::weight).weight;
    double total = 0;
    for (Part& part : parts) total += part.weight = std::exp(part.weight - largest);
    for (Part& part : parts) part.weight /= total;
  }

  // Of the rate, its logit or its logarithm.
  Moments moments(models::Scale scale) const {
    Moments all;
    double seen = 0;
    for (const auto& [weight, law] : parts) {
      if (weight == 0) continue;
      const Moments own = moments_of(law, scale);
      const double gap = own.mean - all.mean;
      all.variance += weight * (own.variance + gap * gap * seen / (seen + weight));
      seen += weight;
      all.mean += gap * weight / seen;
    }
    return all;
  }

 private:
  static Moments moments_of(const BetaLaw& law, models::Scale scale) {
    const double size = law.a + law.b;
    if (scale == models::Scale::difference) return {law.a / size, law.a * law.b / (size * size * (size + 1))};
    const bool odds = scale == models::Scale::log_odds_ratio;
    const double other = odds ? law.b : size;
    return {digamma(law.a) - digamma(other), trigamma(law.a) + (odds ? 1 : -1) * trigamma(other)};
  }
};

}  // namespace bartbvm::detail
