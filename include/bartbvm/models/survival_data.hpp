// Times to an event in two arms, and three analyses of them. They serve observed data and your own models too.
#pragma once

#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/models/normal_prior.hpp>

#include <limits>
#include <vector>

namespace bartbvm::models {

// What is seen of one patient.
struct SurvivalTime {
  double time = 0;     // from entry to the event, or to the end of follow-up
  bool event = false;  // false if the time is censored
  int arm = 0;         // 0 is control and 1 is treatment
};

// Each analysis refuses a time that is negative or not finite, an arm other than 0 and 1, and a prior outside its
// limits.
struct SurvivalData {
  std::vector<SurvivalTime> patients{};
};

// The log hazard ratio, by Laplace's method on Cox's partial likelihood, with Efron's allowance for ties. With fewer
// than five events in an arm, the tail comes from quadrature. Under a flat prior, an arm with none fails.
Fit cox_posterior(const SurvivalData& data, const NormalPrior& effect_prior = {});

// The same, from a control hazard that is constant between the cuts and has a flat prior on its logarithm in each
// period. Refuses over 200 cuts, and cuts that do not rise from above 0.
Fit piecewise_posterior(const SurvivalData& data, const std::vector<double>& cuts,
                        const NormalPrior& effect_prior = {});

// The treated arm's mean survival time up to the horizon, less the control arm's: the Kaplan-Meier areas, taken as
// normal with Greenwood's variance. It fails if an arm's curve stops short of the horizon, or if there is no event
// before it. Refuses a horizon that is not positive and finite.
Fit restricted_mean_posterior(const SurvivalData& data, double horizon,
                              const NormalPrior& effect_prior = {0, std::numeric_limits<double>::infinity()});

}  // namespace bartbvm::models
