// A binary outcome in two subgroups (Golchi and Hagar, section 3): logit p = beta0 + beta1 x + (psi0 + psi1 x) A,
// for subgroup x and arm A. The effect is psi0, the log odds ratio in subgroup 0.
#pragma once

#include <bartbvm/calendar/allocation.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>

#include <array>
#include <string>

namespace bartbvm::models {

// A binary outcome with logit p = beta0 + beta1 x + (psi0 + psi1 x) A, for subgroup x and arm A, each 0 or 1.
// The defaults are the trial of Golchi and Hagar, section 3.
struct SubgroupLogistic {
  double prior_sd = 2.5;        // of the N(0, sd²) analysis prior on each coefficient; infinity for a flat one
  double subgroup_share = 0.5;  // P(x = 1)
  Allocation allocation{.randomisation = Randomisation::simple};

  // The patients in each arm, and the counts in the four cells.
  struct Data {
    std::array<int, 2> enrolled{};
    std::array<double, 4> patients{}, responses{};  // by cell, 2 A + x
  };

  // beta0, beta1, psi0 and psi1. Refuses a prior_sd that is not positive, a subgroup_share outside (0, 1), and an
  // allocation outside its limits.
  std::array<const char*, 4> parameters() const;

  // The name of the parameter that is the effect.
  const char* effect_parameter() const { return "psi0"; }

  // psi0, the log odds ratio in subgroup 0.
  double true_effect(Point truth) const { return truth[2]; }

  // The trial and its analysis priors in words, for the report.
  std::string describe() const;

  // Randomises `count` more patients, and draws their subgroups and responses. Refuses a truth of the wrong length.
  void accrue(Data& data, int count, Point truth, Rng& rng) const;

  // The analysis has the same four parameters.
  static constexpr int dimension = 4;

  // The binomial log likelihood of the four cells, up to a constant.
  template <class T>
  T log_likelihood(Parameters<T> p, const Data& data) const;

  // Independent N(0, prior_sd²) priors, up to a constant.
  template <class T>
  T log_prior(Parameters<T> p) const;

  // The coefficient psi0.
  template <class T>
  T effect(Parameters<T> p) const;

  // A point near the mode, from the empirical logits.
  std::array<double, 4> start(const Data& data) const;

  // Laplace's posterior, with a tail by quadrature if an arm of subgroup 0 has fewer than five responses or
  // non-responses. It is a template so that only a program that uses this model compiles its fit.
  template <class M = SubgroupLogistic>
  Fit analyse(const Data& data, Rng& rng) const;

 private:
  template <class T>
  static std::array<T, 4> cell_logits(Parameters<T> p);

  void check() const;
};

}  // namespace bartbvm::models

#include <bartbvm/models/impl/subgroup_logistic.hpp>
