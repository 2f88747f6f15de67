// Simulating and analysing one model's data, without the planning layer.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <cmath>
#include <variant>
#include <vector>

namespace trials {

template <class M>
M::Data draw(const M& model, const std::vector<double>& truth, const std::vector<int>& batches, bartbvm::Rng& rng) {
  typename M::Data data;
  for (const int count : batches) model.accrue(data, count, truth, rng);
  return data;
}

template <class M>
M::Data draw(const M& model, const std::vector<double>& truth, int size) {
  bartbvm::Rng rng(1);
  return draw(model, truth, {size}, rng);
}

template <class M>
bartbvm::Fit fit(const M& model, const typename M::Data& data) {
  bartbvm::Rng rng;
  return bartbvm::analyse(model, data, rng);
}

template <class M>
bartbvm::Posterior posterior(const M& model, const typename M::Data& data) {
  return std::get<bartbvm::Posterior>(fit(model, data));
}

template <class M>
bool fails(const M& model, const typename M::Data& data) {
  return std::holds_alternative<bartbvm::FitFailure>(fit(model, data));
}

inline double tail(const bartbvm::Posterior& posterior, double x) {
  return posterior.tail ? posterior.tail(x) : std::erfc((x - posterior.mean) / posterior.sd / std::sqrt(2.0)) / 2;
}

// The share of trials whose central 90% interval holds the true effect.
template <class M>
double coverage(const M& model, const std::vector<double>& truth, const std::vector<int>& batches, int count) {
  bartbvm::Rng rng(2);
  double covered = 0;
  for (int i = 0; i < count; ++i) {
    const double above = tail(posterior(model, draw(model, truth, batches, rng)), model.true_effect(truth));
    if (std::isnan(above)) return above;
    if (std::abs(above - 0.5) < 0.45) ++covered;
  }
  return covered / count;
}

}  // namespace trials
