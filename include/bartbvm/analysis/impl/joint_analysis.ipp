// The bodies that the templates of joint_analysis.hpp call.
#pragma once

#include <bartbvm/analysis/detail/find_mode.hpp>
#include <bartbvm/analysis/detail/mcmc_run.hpp>
#include <bartbvm/analysis/joint_analysis.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/samples.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <variant>
#include <vector>

namespace bartbvm::detail {

// The covariance of effects i and j is left[i] · right[j].
inline void add_correlations(JointPosterior& fits, const std::vector<std::vector<double>>& left,
                             const std::vector<std::vector<double>>& right) {
  if (for_any(fits.effects, [](const Fit& fit) { return std::holds_alternative<FitFailure>(fit); })) return;
  const auto sds = tabulated(left.size(), [&](std::size_t j) { return std::sqrt(dot(left[j], right[j])); });
  fits.correlations.assign(left.size(), std::vector<double>(left.size(), 1.0));
  for (std::size_t i = 0; i < left.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j)
      fits.correlations[i][j] = fits.correlations[j][i] =
          std::clamp(dot(left[i], right[j]) / sds[i] / sds[j], -1.0, 1.0);
  }
}

// By the delta method the covariances are gᵢᵀ A⁻¹ gⱼ, for the effects' gradients g and the curvature A at the mode.
BARTBVM_INLINE JointPosterior joint_laplace_fit(LogPosterior& posterior, int effects, int& chosen) {
  ModeSearch search(posterior.dimension());
  const SearchEnd end = find_mode("laplace", posterior, search);
  if (end != SearchEnd::mode) return {std::vector<Fit>(static_cast<std::size_t>(effects), search_failure(end))};
  JointPosterior fits;
  std::vector<std::vector<double>> gradients;
  std::vector<std::vector<double>> solved;
  for (chosen = 0; chosen < effects; ++chosen) {
    const double effect = posterior.effect_at(search.point(), gradients.emplace_back(posterior.dimension()));
    fits.effects.push_back(fit_at_mode(effect, search.curvature().solve(solved.emplace_back(gradients.back()))));
  }
  add_correlations(fits, gradients, solved);
  return fits;
}

BARTBVM_INLINE JointPosterior joint_mcmc_fit(LogPosterior& posterior, const mcmc::Target& target, const Mcmc& options,
                                             Rng& rng, int effects, int& chosen) {
  McmcDraws run = sample_from_mode(posterior, target, options, rng);
  if (run.effect.empty()) return {std::vector<Fit>(static_cast<std::size_t>(effects), run.fit)};
  JointPosterior fits{{run.fit}};
  std::vector<std::vector<double>> centred{less_average(run.effect)};
  std::vector<double> point(run.parameters.size());
  for (chosen = 1; chosen < effects; ++chosen) {
    for (std::size_t draw = 0; draw < run.effect.size(); ++draw) {
      for (std::size_t i = 0; i < point.size(); ++i) point[i] = run.parameters[i][draw];
      run.effect[draw] = target.effect(point);
    }
    run.effect_summary = mcmc::summarise(run.effect, static_cast<std::size_t>(options.chains));
    fits.effects.push_back(std::isfinite(run.effect_summary.sd) ? mcmc::judge(target, run)
                                                                : FitFailure{"non-finite effect at an MCMC draw"});
    centred.push_back(less_average(run.effect));
  }
  add_correlations(fits, centred, centred);
  return fits;
}

BARTBVM_INLINE JointPosterior usable_or_failed(JointPosterior fits, int effects) {
  if (std::ssize(fits.effects) != effects)
    reject("analyse", "the length of its effects", fits.effects.size(), "must be that of effects(), " + text(effects));
  for (Fit& fit : fits.effects) fit = usable_or_failed(std::move(fit));
  return fits;
}

}  // namespace bartbvm::detail
