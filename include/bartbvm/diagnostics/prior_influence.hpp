// How much an analysis prior adds to a trial's data.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/abilities.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/models/mixtures.hpp>
#include <bartbvm/models/normal_prior.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <concepts>
#include <cstdint>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

namespace bartbvm {

// The trials over which a prior's worth is measured.
struct PriorInfluenceOptions {
  int size = 0;       // must be given; usually the design's last
  int trials = 2000;  // from 20 to 1,000,000
  std::uint64_t seed = 0;
  int threads = 0;  // 0 uses every core
};

// What one part of an analysis prior is worth before any data: see models::effective_size.
struct PriorWorth {
  std::string name{};  // "the effect", "the control rate", ...
  double size = 0;     // for the effect, in units of size; for one arm, in that arm's
};

// One trial's data, and what the prior is worth beside them.
struct PriorAtOutcome {
  double estimate = 0;  // the effect's posterior mean under the vague prior
  double size = 0;      // n × (the vague posterior's variance over the real one's, less 1); negative in a conflict
};

// What prior_influence returns.
struct PriorInfluence {
  int size = 0;
  std::optional<Posterior> alone{};        // the effect under the analysis prior and no data; absent if that is flat
  std::vector<PriorWorth> before_data{};   // for the priors that the model shows: see prior_influence
  std::vector<PriorAtOutcome> outcomes{};  // by rising estimate, without the trials in which a fit failed
  Estimate mean{};                         // of their sizes
  double maximum = 0;
  int failures = 0;
};

namespace detail {

// The analysis priors that a model shows.
struct ShownPriors {
  std::optional<models::NormalMixture> effect{};
  std::optional<models::NormalMixture> control{};
  double treated_share = 0.5;
  std::vector<models::BetaMixture> rates{};
  Fit without_data = FitFailure{};
};

PriorInfluence measure_influence(const AnyModel& model, const AnyModel& vague, const ShownPriors& shown,
                                 const DesignPrior& prior, const PriorInfluenceOptions& options);

}  // namespace detail

// Draws trials from the design prior, and analyses each under the model and under `vague`, which is the same model with
// vague priors. The worth before any data is given for a field effect_prior that is a NormalPrior or a NormalMixture,
// for a normal model's control_prior, and for rate_priors(). For several effects, give the model of two arms.
//
// Refuses an option outside its limits, a `vague` with other parameters or another effect, and a prior that does not
// match the model's parameters. Throws std::runtime_error if over half the trials have a fit that fails.
template <Analysable M, Analysable V>
  requires std::same_as<typename M::Data, typename V::Data>
PriorInfluence prior_influence(const M& model, const V& vague, const DesignPrior& prior,
                               const PriorInfluenceOptions& options);

// Prints what the prior says alone, and what it is worth.
std::ostream& operator<<(std::ostream& out, const PriorInfluence& influence);

}  // namespace bartbvm

#include <bartbvm/diagnostics/impl/prior_influence.hpp>
