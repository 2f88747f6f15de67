// A binary outcome in two subgroups (Golchi and Hagar, section 3): logit p = beta0 + beta1 x + (psi0 + psi1 x) A,
// for subgroup x and arm A. The effect is psi0, the log odds ratio in subgroup 0.
#pragma once

#include <bartbvm/analysis/functions.hpp>
#include <bartbvm/analysis/with_analysis.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/allocation.hpp>
#include <bartbvm/models/detail/description.hpp>
#include <bartbvm/models/detail/marginal_tail.hpp>
#include <bartbvm/models/detail/truth.hpp>
#include <bartbvm/models/normal_prior.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>

namespace bartbvm::models {

// The defaults are the paper's trial.
struct SubgroupLogistic {
  double prior_sd = 2.5;        // of the N(0, sd²) analysis prior on each coefficient; infinity for a flat one
  double subgroup_share = 0.5;  // P(x = 1)
  Allocation allocation{.randomisation = Randomisation::simple};

  struct Data {
    std::array<int, 2> enrolled{};
    std::array<double, 4> patients{}, responses{};  // by cell, 2 A + x
  };

  auto parameters() const {
    check();
    return std::array{"beta0", "beta1", "psi0", "psi1"};
  }
  const char* effect_parameter() const { return "psi0"; }
  double true_effect(Point truth) const { return truth[2]; }

  std::string describe() const {
    return detail::sentences(
        "A binary outcome with logit beta0 + beta1 x + (psi0 + psi1 x) A, for arm A and subgroup x, where P(x = 1) is ",
        subgroup_share, ". The effect is psi0. ", allocation, " Analysis priors: each coefficient, ",
        NormalPrior{0, prior_sd}, ".");
  }

  void accrue(Data& data, int count, Point truth, Rng& rng) const {
    check();
    detail::check_truth_length("SubgroupLogistic", truth, 4);
    const auto logits = cell_logits(truth);
    const auto added = allocation.enrol(data.enrolled, count, rng);
    for (std::size_t arm = 0; arm < 2; ++arm) {
      const int in_subgroup = rng.binomial(added[arm], subgroup_share);
      for (std::size_t x = 0; x < 2; ++x) {
        const int patients = x == 1 ? in_subgroup : added[arm] - in_subgroup;
        data.patients[2 * arm + x] += patients;
        data.responses[2 * arm + x] += rng.binomial(patients, inv_logit(logits[2 * arm + x]));
      }
    }
  }

  static constexpr int dimension = 4;

  template <class T>
  T log_likelihood(Parameters<T> p, const Data& data) const {
    const auto logits = cell_logits(p);
    T sum = 0.0;
    for (std::size_t cell = 0; cell < 4; ++cell) {
      sum += data.responses[cell] * logits[cell] - data.patients[cell] * log1p_exp(logits[cell]);
    }
    return sum;
  }

  template <class T>
  T log_prior(Parameters<T> p) const {
    T sum = 0.0;
    for (const T& coefficient : p) sum += NormalPrior{0, prior_sd}.log_density(coefficient);
    return sum;
  }

  template <class T>
  T effect(Parameters<T> p) const {
    return p[2];
  }

  // The model is saturated, so the empirical logits all but solve it.
  std::array<double, 4> start(const Data& data) const {
    check();
    std::array<double, 4> logit{};
    for (std::size_t cell = 0; cell < 4; ++cell) {
      logit[cell] = std::log((data.responses[cell] + 0.5) / (data.patients[cell] - data.responses[cell] + 0.5));
    }
    return {logit[0], logit[1] - logit[0], logit[2] - logit[0], logit[3] - logit[2] - logit[1] + logit[0]};
  }

  // A template, so that only a program that uses this model compiles its fit. The effect rests on subgroup 0.
  template <class M = SubgroupLogistic>
  Fit analyse(const Data& data, Rng& /*rng*/) const {
    const auto rarer = [&](std::size_t cell) {
      return std::min(data.responses[cell], data.patients[cell] - data.responses[cell]);
    };
    return detail::laplace_with_tail<M>(*this, data, 2, std::min(rarer(0), rarer(2)));
  }

 private:
  template <class T>
  static std::array<T, 4> cell_logits(Parameters<T> p) {
    return {p[0], p[0] + p[1], p[0] + p[2], p[0] + p[1] + p[2] + p[3]};
  }

  void check() const {
    if (!(prior_sd > 0)) detail::reject("SubgroupLogistic", "prior_sd", prior_sd, "must be positive");
    detail::check_open_probability("SubgroupLogistic", "subgroup_share", subgroup_share);
    detail::check_allocation("SubgroupLogistic", allocation);
  }
};

}  // namespace bartbvm::models

namespace bartbvm::detail {

template <>
inline constexpr std::string_view analysis_name<models::SubgroupLogistic> = few_events_name;

}  // namespace bartbvm::detail
