// Analysis priors that may be mixtures: `{0, 0.5}` is one distribution, `{{0.8, 0, 0.5}, {0.2, 0, 5}}` a mixture.
#pragma once

#include <bartbvm/models/normal_prior.hpp>

#include <initializer_list>
#include <string_view>
#include <vector>

namespace bartbvm::models {

// One part of a NormalMixture: N(mean, sd²), with this weight.
struct NormalComponent {
  double weight = 1;
  double mean = 0;
  double sd = 1;
};

// A normal prior, or a mixture of them.
class NormalMixture {
 public:
  // A flat prior.
  NormalMixture();

  // N(mean, sd²), which is flat if the sd is infinite. Refuses a mean that is not finite and an sd that is not
  // positive.
  NormalMixture(double mean, double sd);

  // The same, from a NormalPrior.
  NormalMixture(const NormalPrior& prior);

  // A mixture, written as {{weight, mean, sd}, ...}. Refuses a weight outside [0, 1], weights whose sum is over 0.011
  // from 1, a mean that is not finite, an sd that is not positive, and a flat component among others.
  NormalMixture(std::initializer_list<NormalComponent> components);

  // The same, from components that were made at run time.
  explicit NormalMixture(const std::vector<NormalComponent>& components);

  // The components of positive weight, with their weights scaled to sum to 1.
  const std::vector<NormalComponent>& components() const { return components_; }

 private:
  static constexpr std::string_view name = "NormalMixture";

  std::vector<NormalComponent> components_;
};

// One part of a BetaMixture: Beta(a, b), with this weight.
struct BetaComponent {
  double weight = 1;
  double a = 1;
  double b = 1;
};

// A beta prior on a rate, or a mixture of them.
class BetaMixture {
 public:
  // The uniform prior.
  BetaMixture();

  // Beta(a, b). Refuses an a or a b outside [1e-6, 1e7].
  BetaMixture(double a, double b);

  // A mixture, written as {{weight, a, b}, ...}. Refuses a weight outside [0, 1], weights whose sum is over 0.011 from
  // 1, and an a or a b outside [1e-6, 1e7].
  BetaMixture(std::initializer_list<BetaComponent> components);

  // The same, from components that were made at run time.
  explicit BetaMixture(const std::vector<BetaComponent>& components);

  // (1 - weight) × this + weight × Beta(a, b), which gives way when the data conflict with it.
  // Refuses a weight outside [0, 1] and, unless that is 0, an a or a b outside [1e-6, 1e7].
  BetaMixture robust(double weight, double a = 1, double b = 1) const;

  // The components of positive weight, with their weights scaled to sum to 1.
  const std::vector<BetaComponent>& components() const { return components_; }

 private:
  static constexpr std::string_view name = "BetaMixture";

  std::vector<BetaComponent> components_;
};

}  // namespace bartbvm::models
