// The bodies of effective_size.hpp.
//
// At a point, a mixture's information is the mean of its parts' less the variance of their scores, with each part
// weighted by its share of the density there. The first term integrates in closed form.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/gauss_legendre.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/models/detail/beta_law.hpp>
#include <bartbvm/models/effective_size.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

namespace bartbvm {

namespace detail {

struct MixturePart {
  double centre;
  double spread;
  std::function<double(double)> log_density;  // with its weight
  std::function<double(double)> score;
};

// The integral of the density, times the variance of the scores, times exp(log_factor). Panels end at steps from each
// part's centre, which widen as its tails do.
BARTBVM_SET_UP inline double score_variance(const std::vector<MixturePart>& parts, double reach,
                                            const std::function<double(double)>& log_factor) {
  std::vector<double> cuts;
  for (const MixturePart& part : parts) {
    for (int step = -60; step <= 60; ++step)
      cuts.push_back(part.centre + part.spread * reach * std::sinh(step / 15.0) / std::sinh(4.0));
  }
  std::sort(cuts.begin(), cuts.end());
  std::vector<double> nodes;
  std::vector<double> weights;
  for (std::size_t i = 1; i < cuts.size(); ++i) append_panels({cuts[i - 1], cuts[i]}, 1, 8, nodes, weights);
  double sum = 0;
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    const auto logs = mapped(parts, [&](const MixturePart& part) { return part.log_density(nodes[n]); });
    const double top = *std::max_element(logs.begin(), logs.end());
    double density = 0;
    double pairs = 0;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      density += std::exp(logs[i] - top);
      for (std::size_t j = 0; j < i; ++j) {
        pairs += std::exp(logs[i] + logs[j] - top + log_factor(nodes[n])) *
                 std::pow(parts[i].score(nodes[n]) - parts[j].score(nodes[n]), 2);
      }
    }
    sum += weights[n] * pairs / density;
  }
  return sum;
}

// log(1 / (1 + exp(−x)))
inline double log_chance(double x) { return std::min(x, 0.0) - std::log1p(std::exp(-std::abs(x))); }

}  // namespace detail

BARTBVM_INLINE double models::effective_size(const BetaMixture& prior) {
  using detail::log_chance;
  const std::vector<BetaComponent>& all = prior.components();
  double sum = 0;
  std::vector<detail::MixturePart> parts;
  for (const BetaComponent& own : all) {
    for (const BetaComponent* other = all.data(); other != &own; ++other) {
      if ((std::max(own.a, other->a) <= 1 && own.a != other->a) ||
          (std::max(own.b, other->b) <= 1 && own.b != other->b))
        detail::refuse<detail::OutOfReach>(
            "effective_size", "it is not finite, since two parts of the prior both have an a, or a b, of 1 or less");
    }
    const double constant = std::log(own.weight) - detail::BetaLaw(own.a, own.b).log_norm;
    sum += own.weight * (own.a + own.b);
    parts.push_back({std::log(own.a / own.b), std::sqrt(1 / own.a + 1 / own.b),
                     [=](double x) { return constant + own.a * log_chance(x) + own.b * log_chance(-x); },
                     [=](double x) { return own.a * std::exp(log_chance(-x)) - own.b * std::exp(log_chance(x)); }});
  }
  // One patient's information is p (1 − p). The tails are exponential, and so long.
  return sum - detail::score_variance(parts, 200, [](double x) { return -log_chance(x) - log_chance(-x); });
}

BARTBVM_INLINE double models::effective_size(const NormalMixture& prior, double lambda) {
  detail::check_positive("effective_size", "lambda", lambda);
  double sum = 0;
  std::vector<detail::MixturePart> parts;
  for (const NormalComponent& own : prior.components()) {
    sum += own.weight / (own.sd * own.sd);
    const double constant = std::log(own.weight * detail::normal_peak / own.sd);
    parts.push_back({own.mean, own.sd, [=](double x) { return constant - std::pow((x - own.mean) / own.sd, 2) / 2; },
                     [=](double x) { return (own.mean - x) / (own.sd * own.sd); }});
  }
  return lambda * lambda *
         (sum - (parts.size() > 1 ? detail::score_variance(parts, 12, [](double) { return 0.0; }) : 0));
}

}  // namespace bartbvm
