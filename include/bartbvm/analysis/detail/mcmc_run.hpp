// One run of MCMC: the chains, a second attempt if they are doubtful, and the verdict on them.
#pragma once

#include <bartbvm/analysis/detail/chain_diagnostics.hpp>
#include <bartbvm/analysis/detail/line_tail.hpp>
#include <bartbvm/analysis/detail/mcmc_chain.hpp>
#include <bartbvm/analysis/detail/mcmc_target.hpp>
#include <bartbvm/analysis/mcmc.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/random.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace bartbvm::detail::mcmc {

// Nothing is returned if the effect is not finite at one of the draws.
inline std::optional<McmcDraws> run_chains(const Target& target, const Frame& frame, const Mcmc& options, int thinning,
                                           Rng& rng) {
  McmcDraws run;
  run.parameters.resize(frame.centre.size());
  for (int c = 0; c < options.chains; ++c) {
    Chain chain(target.log_density, frame);
    chain.warm_up(options.burn_in, options.target_acceptance, rng);
    for (int draw = 0; draw < options.draws; ++draw) {
      for (int skipped = 1; skipped < thinning; ++skipped) chain.advance(rng);
      if (chain.advance(rng).divergent) ++run.divergences;
      const std::span<const double> point = chain.point();
      for (std::size_t j = 0; j < point.size(); ++j) run.parameters[j].push_back(point[j]);
      run.effect.push_back(target.effect(point));
    }
  }
  const auto chains = static_cast<std::size_t>(options.chains);
  run.effect_summary = summarise(run.effect, chains);
  if (!std::isfinite(run.effect_summary.sd)) return std::nullopt;
  for (const auto& draws : run.parameters) run.parameter_summaries.push_back(summarise(draws, chains));
  return run;
}

inline double largest_r_hat(const McmcDraws& run) {
  double largest = run.effect_summary.r_hat;
  for (const DrawSummary& summary : run.parameter_summaries) largest = std::max(largest, summary.r_hat);
  return largest;
}

// Whether the run passes the tests of `judge` with so much to spare that it need not be repeated.
inline bool comfortable(const McmcDraws& run) {
  const auto draws = static_cast<double>(run.effect.size());
  return largest_r_hat(run) < 1.03 && run.divergences <= 0.005 * draws &&
         run.effect_summary.effective_size >= std::max(50.0, 0.1 * draws);
}

inline Fit judge(const Target& target, const McmcDraws& run) {
  const auto unconverged = [](std::string_view sign) {
    return FitFailure{std::string("MCMC did not converge: ").append(sign)};
  };
  if (run.divergences > 0.03 * static_cast<double>(run.effect.size())) {
    return unconverged("over 3% of transitions diverged; raise target_acceptance or reparameterise the model");
  }
  if (run.effect_summary.sd == 0) return FitFailure{"the effect does not vary over the MCMC draws"};
  if (!(largest_r_hat(run) <= 1.1)) {
    return unconverged("split R-hat is over 1.1; raise draws, or check that the posterior is proper and has one mode");
  }
  if (run.effect_summary.effective_size < 30)
    return unconverged("the effect's effective size is under 30; raise draws");
  auto tail = std::make_shared<const LineTail>(rao_blackwell_tail(target.along, run.parameters, run.effect));
  if (tail->lines() == 0) return FitFailure{"non-finite likelihood: its second derivative is not finite at the draws"};
  return Posterior{run.effect_summary.mean, run.effect_summary.sd, [tail](double x) { return (*tail)(x); }};
}

// A doubtful run is repeated once, with smaller steps and three times the iterations.
inline McmcDraws sample(const Target& target, const Frame& frame, Mcmc options, Rng& rng) {
  std::optional<McmcDraws> run = run_chains(target, frame, options, 1, rng);
  if (run && !comfortable(*run)) {
    options.burn_in *= 3;
    options.target_acceptance = 1 - (1 - options.target_acceptance) / 8;
    run = run_chains(target, frame, options, 3, rng);
  }
  if (!run) return {.fit = FitFailure{"non-finite effect at an MCMC draw"}};
  run->fit = judge(target, *run);
  return std::move(*run);
}

}  // namespace bartbvm::detail::mcmc
