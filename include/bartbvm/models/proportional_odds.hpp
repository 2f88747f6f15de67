// An ordered outcome in two arms. Treatment multiplies the odds of being above any category by exp(log_odds_ratio).
#pragma once

#include <bartbvm/calendar/allocation.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/detail/few_events.hpp>  // IWYU pragma: keep
#include <bartbvm/models/normal_prior.hpp>

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::models {

// An ordered outcome in two arms, with proportional odds.
// The parameters are p1, p2, ... (the control probabilities, lowest category first) and log_odds_ratio.
struct ProportionalOdds {
  int categories = 5;
  Allocation allocation{};
  NormalPrior effect_prior{0, 10};
  std::vector<double> control_prior{};  // Dirichlet concentrations, which act as control patients; none by default

  // The patients in each arm and category. The control arm comes first.
  struct Data {
    std::array<int, 2> enrolled{};
    std::vector<std::array<double, 2>> counts{};  // by category, then by arm
  };

  // The names p1, p2, ..., to give `dirichlet`. Refuses categories outside [2, 199], a control_prior of another length
  // or with a negative entry, and an allocation or an effect_prior outside its limits.
  std::vector<std::string> probabilities() const;

  // Those names, then log_odds_ratio.
  std::vector<std::string> parameters() const;

  // The values that each parameter may take.
  std::vector<Interval> ranges() const;

  // The name of the parameter that is the effect.
  const char* effect_parameter() const { return "log_odds_ratio"; }

  // The log odds ratio of a higher category on treatment.
  double true_effect(Point truth) const { return truth.back(); }

  // The trial and its analysis priors in words, for the report.
  std::string describe() const;

  // Randomises `count` more patients, and draws their categories. Refuses a truth of the wrong length, probabilities
  // outside [0, 1] or whose sum is over 0.021 from 1, and a log odds ratio outside [-500, 500].
  void accrue(Data& data, int count, Point truth, Rng& rng) const;

  // Laplace's posterior, with a tail by quadrature when the arms overlap by fewer than five patients. A category may be
  // empty. Under a flat prior it fails if the arms do not overlap. Refuses negative counts, or the wrong number of
  // them.
  Fit analyse(const Data& data, Rng& rng) const;

 private:
  static constexpr std::string_view name = "ProportionalOdds";

  std::size_t size() const;

  void check() const;

  double checked_total(Point truth) const;
};

}  // namespace bartbvm::models
