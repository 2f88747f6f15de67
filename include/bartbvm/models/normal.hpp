// A normal outcome in two arms with a common sd. The effect is the treated mean less the control mean.
#pragma once

#include <bartbvm/calendar/allocation.hpp>
#include <bartbvm/concepts/abilities.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/mixtures.hpp>

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::models {

// A scaled inverse chi-squared prior on the residual variance, as if `df` degrees of freedom had shown this sd.
struct SdPrior {
  double sd = 1;  // positive and finite
  double df = 0;  // finite and not negative; 0 is flat on the log sd
};

// A normal outcome in two arms with a common sd.
// The parameters are control_mean, difference, sd and, with a baseline, its correlation with the outcome.
// The default priors are flat, since any other would be informative in some unit of measurement.
struct Normal {
  bool known_sd = false;  // the analysis is told the true residual sd
  bool baseline = false;  // adjust for a centred normal covariate, with a flat prior on its slope
  Allocation allocation{};
  NormalMixture control_prior{};  // on the control mean
  NormalMixture effect_prior{};   // on the difference
  SdPrior sd_prior{};

  // Means, and sums of squares and products about them, of the baseline x and the outcome y.
  struct Arm {
    double x = 0, y = 0, xx = 0, xy = 0, yy = 0;
  };

  // The patients and sums of each arm, control first.
  struct Data {
    std::array<int, 2> enrolled{};
    std::array<Arm, 2> arms{};
    double residual_sd = 0;  // read only if known_sd
  };

  // control_mean, difference, sd and, with a baseline, correlation. Refuses an allocation or an sd_prior outside its
  // limits, and an sd_prior.df above 0 when the sd is known.
  std::vector<std::string> parameters() const;

  // The values that each parameter may take.
  std::vector<Interval> ranges() const;

  // The name of the parameter that is the effect.
  const char* effect_parameter() const { return "difference"; }

  // The treated mean less the control mean.
  double true_effect(Point truth) const { return truth[1]; }

  // The trial and its analysis priors in words, for the report.
  std::string describe() const;

  // Randomises `count` more patients, and draws their sums. Refuses a truth of the wrong length or that is not finite,
  // an sd that is not positive, and a correlation outside (-1, 1).
  void accrue(Data& data, int count, Point truth, Rng& rng) const;

  // Adds `count` patients to one arm, where 0 is control, for multi_arm. Refuses what accrue does, any other arm, and a
  // negative count.
  void accrue_arm(Data& data, int arm, int count, Point truth, Rng& rng) const;

  // The exact posterior. It fails with an empty arm, with no variation, or if an unknown sd has two degrees of freedom
  // or fewer.
  Fit analyse(const Data& data, Rng& rng) const;

  // For exact_predictive(). Refuses a model that is not conjugate: one with a baseline, with a mixture prior on the
  // control mean, or with an unknown sd and a prior on a mean. Refuses data whose fit fails, and a last look that is
  // not later.
  double predictive_probability(const Data& data, const LastLook& last, Rng& rng) const;

 private:
  static constexpr std::string_view name = "Normal";

  void check() const;
  void check_truth(Point truth) const;
  void draw_arm(Data& data, std::size_t arm, int count, Point truth, Rng& rng) const;
};

}  // namespace bartbvm::models
