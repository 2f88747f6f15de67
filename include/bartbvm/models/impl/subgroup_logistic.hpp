// The templates of subgroup_logistic.hpp.
#pragma once

#include <bartbvm/analysis/functions.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/few_events.hpp>
#include <bartbvm/models/normal_prior.hpp>
#include <bartbvm/models/subgroup_logistic.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace bartbvm::models {

template <class T>
inline T SubgroupLogistic::log_likelihood(Parameters<T> p, const Data& data) const {
  const auto logits = cell_logits(p);
  T sum = 0.0;
  for (std::size_t cell = 0; cell < 4; ++cell) {
    sum += data.responses[cell] * logits[cell] - data.patients[cell] * log1p_exp(logits[cell]);
  }
  return sum;
}

template <class T>
inline T SubgroupLogistic::log_prior(Parameters<T> p) const {
  T sum = 0.0;
  for (const T& coefficient : p) sum += NormalPrior{0, prior_sd}.log_density(coefficient);
  return sum;
}

template <class T>
inline T SubgroupLogistic::effect(Parameters<T> p) const {
  return p[2];
}

template <class M>
Fit SubgroupLogistic::analyse(const Data& data, Rng& /*rng*/) const {
  const auto rarer = [&](std::size_t cell) {
    return std::min(data.responses[cell], data.patients[cell] - data.responses[cell]);
  };
  return laplace_with_tail<M>(*this, data, std::min(rarer(0), rarer(2)));
}

template <class T>
inline std::array<T, 4> SubgroupLogistic::cell_logits(Parameters<T> p) {
  return {p[0], p[0] + p[1], p[0] + p[2], p[0] + p[1] + p[2] + p[3]};
}

}  // namespace bartbvm::models
