// The bodies of subgroup_logistic.hpp.
#pragma once

#include <bartbvm/analysis/functions.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/detail/truth.hpp>
#include <bartbvm/models/messages.hpp>
#include <bartbvm/models/normal_prior.hpp>
#include <bartbvm/models/subgroup_logistic.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <string>

namespace bartbvm::models {

BARTBVM_INLINE std::array<const char*, 4> SubgroupLogistic::parameters() const {
  check();
  return {"beta0", "beta1", "psi0", "psi1"};
}

BARTBVM_INLINE std::string SubgroupLogistic::describe() const {
  return in_words(
      "A binary outcome with logit beta0 + beta1 x + (psi0 + psi1 x) A, for arm A and subgroup x, where P(x = 1) is ",
      subgroup_share, ". The effect is psi0. ", allocation, " Analysis priors: each coefficient, ",
      NormalPrior{0, prior_sd}, ".");
}

BARTBVM_INLINE void SubgroupLogistic::accrue(Data& data, int count, Point truth, Rng& rng) const {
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

// The model is saturated, so the empirical logits all but solve it.
BARTBVM_INLINE std::array<double, 4> SubgroupLogistic::start(const Data& data) const {
  check();
  std::array<double, 4> logit{};
  for (std::size_t cell = 0; cell < 4; ++cell) {
    logit[cell] = std::log((data.responses[cell] + 0.5) / (data.patients[cell] - data.responses[cell] + 0.5));
  }
  return {logit[0], logit[1] - logit[0], logit[2] - logit[0], logit[3] - logit[2] - logit[1] + logit[0]};
}

BARTBVM_INLINE void SubgroupLogistic::check() const {
  if (!(prior_sd > 0)) detail::reject("SubgroupLogistic", "prior_sd", prior_sd, "must be positive");
  detail::check_open_probability("SubgroupLogistic", "subgroup_share", subgroup_share);
  allocation.check("SubgroupLogistic");
}

}  // namespace bartbvm::models
