// The tail of an effect when an arm has few events. The posterior is then far from normal: with none against thirty,
// Laplace's curvature is little more than the prior's, and the plainest result would not count as a success.
#pragma once

#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/models/normal_prior.hpp>

#include <array>
#include <span>

namespace bartbvm::models {

// What `laplace` gives, with a tail by quadrature over the effect if `fewest_events`, the count in the arm that has
// fewer, is under five. The other parameters are integrated out by Laplace's method at each value of the effect, which
// supposes that their priors are normal or flat. The mean and sd stay Laplace's.
// Such a fit is much slower, and fails if the posterior cannot be followed. Refuses what `laplace` does and, when there
// are few events, an effect(p) that is not simply one of the parameters.
//   Fit analyse(const Data& data, Rng&) const {
//     return laplace_with_tail(*this, data, std::min(data.events[0], data.events[1]));
//   }
template <Likelihood M>
Fit laplace_with_tail(const M& model, const typename M::Data& data, double fewest_events);

// The events and the time at risk in each arm, control first, over a period that has one control rate.
struct PeriodCounts {
  std::array<double, 2> events{}, exposure{};
};

// A quicker form of laplace_with_tail for one likelihood alone: Poisson counts, with `rate_prior` on each period's log
// control rate and `effect_prior` on one log rate ratio. Piecewise exponential times have that likelihood too.
// `fit` is what `laplace` gave. It gains a tail if an arm has fewer than five events in all. It then fails if the
// posterior cannot be followed, or if its mean or sd is plainly not the one that these counts and priors give.
Fit with_poisson_tail(Fit fit, std::span<const PeriodCounts> periods, const NormalPrior& rate_prior,
                      const NormalPrior& effect_prior);

}  // namespace bartbvm::models

#include <bartbvm/models/impl/few_events.hpp>
