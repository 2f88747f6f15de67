// The bodies of prior_influence.hpp.
#pragma once

#include <bartbvm/analysis/detail/posterior_interval.hpp>
#include <bartbvm/calendar/detail/timing.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/diagnostics/prior_influence.hpp>
#include <bartbvm/models/effective_size.hpp>
#include <bartbvm/prior/detail/bound_prior.hpp>
#include <bartbvm/prior/detail/same_effect.hpp>
#include <bartbvm/simulate/detail/model_faults.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string_view>
#include <variant>
#include <vector>

namespace bartbvm {

namespace detail {

inline std::optional<Posterior> posterior_of(const models::NormalMixture& prior) {
  const std::vector<models::NormalComponent>& parts = prior.components();
  if (std::isinf(parts[0].sd)) return std::nullopt;
  double mean = 0;
  double variance = 0;
  for (const auto& part : parts) mean += part.weight * part.mean;
  for (const auto& part : parts) variance += part.weight * (part.sd * part.sd + std::pow(part.mean - mean, 2));
  return Posterior{mean, std::sqrt(variance), [parts](double x) {
                     double sum = 0;
                     for (const auto& part : parts) sum += part.weight * normal_cdf((part.mean - x) / part.sd);
                     return sum;
                   }};
}

// λ² is size times the vague posterior's variance. One control's variance is λ² t (1 − t), for a treated share t.
BARTBVM_SET_UP inline std::vector<PriorWorth> worth_before_data(const ShownPriors& shown, double lambda) {
  std::vector<PriorWorth> all;
  if (shown.effect) all.push_back({"the effect", models::effective_size(*shown.effect, lambda)});
  if (shown.control && std::isfinite(shown.control->components()[0].sd)) {
    const double of_control = lambda * std::sqrt(shown.treated_share * (1 - shown.treated_share));
    all.push_back({"the control arm", models::effective_size(*shown.control, of_control)});
  }
  for (std::size_t arm = 0; arm < shown.rates.size(); ++arm) {
    try {
      all.push_back({shown.rates.size() == 1 ? "the rate"
                     : arm == 0              ? "the control rate"
                                             : "the treated rate",
                     models::effective_size(shown.rates[arm])});
    } catch (const OutOfReach&) {
      continue;  // it has no finite worth to give
    }
  }
  return all;
}

BARTBVM_SET_UP BARTBVM_INLINE PriorInfluence measure_influence(const AnyModel& model, const AnyModel& vague,
                                                               const ShownPriors& shown, const DesignPrior& prior,
                                                               const PriorInfluenceOptions& options) {
  constexpr std::string_view function = "prior_influence";
  if (options.size < 1) reject(function, "size", options.size, "must be positive");
  check_look_in_time(function, model.space(), "size", options.size);
  check_count(function, "trials", options.trials, 20, 1'000'000);
  check_threads(function, options.threads);
  check_same_effect(function, "vague", prior, model.space(), vague.space());
  const BoundPrior bound(function, prior, model.space());
  std::vector<std::array<double, 3>> seen(static_cast<std::size_t>(options.trials));  // the estimate and two variances
  parallel_for(seen.size(), options.threads, [&](std::size_t trial) {
    Rng rng(seed_for(Purpose::prediction, options.seed), trial);
    std::vector<double> point(bound.parameters());
    bound.draw(rng, point);
    const LookVisitor compare = [&](std::size_t, const Fit& fit, const void* data) {
      const Fit other = vague.trial_data()->analyse(data, rng);
      const auto* real = std::get_if<Posterior>(&fit);
      const auto* plain = std::get_if<Posterior>(&other);
      if (real != nullptr && plain != nullptr) seen[trial] = {plain->mean, plain->sd * plain->sd, real->sd * real->sd};
      return true;
    };
    try {
      model.run_trial(point, std::array{options.size}, rng, rng, compare);
    } catch (const ImpossibleDraw& error) {
      explain_draw(function, error, "the design prior's point", model.space(), point);
    }
  });
  PriorInfluence result{.size = options.size};
  result.failures =
      static_cast<int>(std::erase_if(seen, [](const std::array<double, 3>& own) { return !(own[2] > 0); }));
  if (2 * result.failures > options.trials)
    fail(function, "a fit failed in " + text(result.failures) + " of " + text(options.trials) +
                       " trials. Give `vague` proper priors, or use a larger size");
  std::sort(seen.begin(), seen.end());
  double variance = 0;
  for (const auto& [estimate, plain, real] : seen) {
    result.outcomes.push_back({estimate, options.size * (plain / real - 1)});
    variance += plain / static_cast<double>(seen.size());
  }
  const std::vector<double> sizes = mapped(result.outcomes, &PriorAtOutcome::size);
  result.mean = {average(sizes), root_mean_square(less_average(sizes)) / std::sqrt(sizes.size() - 1)};
  result.maximum = extent_of(sizes).upper;
  result.before_data = worth_before_data(shown, std::sqrt(options.size * variance));
  if (shown.effect) result.alone = posterior_of(*shown.effect);
  if (const auto* alone = std::get_if<Posterior>(&shown.without_data)) result.alone = *alone;
  return result;
}

}  // namespace detail

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const PriorInfluence& influence) {
  using detail::fixed;
  using detail::significant;
  if (influence.alone) {
    const Interval ends = detail::posterior_interval("prior_influence", *influence.alone);
    out << "Alone, the analysis prior gives the effect a mean of " << significant(influence.alone->mean, 3)
        << ", and a 95% interval of " << significant(ends.lower, 3) << " to " << significant(ends.upper, 3) << ".\n";
  }
  for (const auto& [name, size] : influence.before_data)
    out << "Before any data, the prior on " << name << " is worth " << fixed(size, 2) << ".\n";
  return out << "At a size of " << detail::text(influence.size) << ", the prior is worth "
             << fixed(influence.mean.value, 1) << " on average (se " << fixed(influence.mean.error, 1)
             << "), and at most " << fixed(influence.maximum, 1) << ".\n";
}

}  // namespace bartbvm
