// The default regressor: a polynomial trend, with soft BART for what the trend leaves.
#pragma once

#include <bartbvm/bart/concepts.hpp>
#include <bartbvm/bart/detail/soft_bart_surface.hpp>

namespace bartbvm {

// The emulator's default Regressor. The trend's clear terms are chosen first, and the rest are shrunk towards 0. All
// its coefficients are then sampled with the trees, so that the draws carry the uncertainty of both.
//   emulate(model, box, {.sizes = {100, 400}, .regressor = SoftBart{.draws = 2000}});
struct SoftBart {
  int chains = 4;     // from 1 to 1000
  int burn_in = 500;  // sweeps per chain, from 0 to 10 million
  int draws = 500;    // sweeps per chain after those, from 4 to 10 million
  bool trend = true;  // false leaves only an intercept beside the trees
  int kept = 100;     // draws kept, evenly spaced, over all chains; 0 keeps every one
  int trees = 20;     // from 1 to 1000

  // Gives a Surface with predict, draws, chain_means, importance and r_hat, as SoftBartFit describes them. Refuses
  // the same data, and the same numbers of kept draws, as fit_soft_bart.
  detail::SoftBartSurface fit(const RegressionData& data) const;
};

}  // namespace bartbvm
