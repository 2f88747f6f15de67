// The MCMC analysis of a Likelihood, for posteriors that are too far from normal for Laplace.
#pragma once

#include <bartbvm/analysis/detail/wrapped_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/random.hpp>

#include <limits>
#include <ostream>
#include <vector>

namespace bartbvm {

namespace detail {
struct McmcMethod;
}  // namespace detail

// The settings of the no-U-turn sampler (Hoffman and Gelman 2014). Use it as in with_analysis(model, Mcmc{}).
struct Mcmc {
  int chains = 2;                  // from 1 to 64
  int burn_in = 300;               // for each chain, from 50 to 1,000,000
  int draws = 1000;                // for each chain, from 100 to 1,000,000
  double target_acceptance = 0.8;  // inside (0, 1); a higher one gives smaller steps and fewer divergences
};

// What the draws say of one quantity.
struct DrawSummary {
  double mean = 0;
  double sd = 0;
  double effective_size = 0;                               // for the mean; it can exceed the number of draws
  double r_hat = std::numeric_limits<double>::infinity();  // split R-hat, which is near 1 when the chains agree
};

// The chains for one data set. If sampling could not start, only `fit` is filled in.
struct McmcDraws {
  Fit fit{};                                      // what with_analysis gives
  std::vector<std::vector<double>> parameters{};  // parameters[j] holds parameter j's draws, chain after chain
  std::vector<double> effect{};                   // the effect at each of those draws
  std::vector<DrawSummary> parameter_summaries{};
  DrawSummary effect_summary{};
  int divergences = 0;  // the kept draws whose trajectory diverged

  // Prints the summaries as a table, and the reason for a failure.
  friend std::ostream& operator<<(std::ostream& out, const McmcDraws& run);
};

// Draws from the posterior for one data set, with their diagnostics. A doubtful run is repeated once, with smaller
// steps and three times the iterations. The fit then fails if a split R-hat is over 1.1, the effect's effective size is
// under 30, or over 3% of transitions diverged. It also fails where `laplace` finds no finite mode or an unidentified
// model. Refuses options outside their limits, and what `laplace` refuses.
//   std::cout << sample_posterior(model, data, rng);
template <Likelihood M>
McmcDraws sample_posterior(const M& model, const typename M::Data& data, Rng& rng, const Mcmc& options = {});

// A copy of the model that is analysed by `sample_posterior`, at thousands of times the cost of Laplace.
// Refuses options outside their limits.
template <Likelihood M>
detail::WithAnalysis<M, detail::McmcMethod> with_analysis(M model, const Mcmc& options);

}  // namespace bartbvm

#include <bartbvm/analysis/impl/mcmc.hpp>
