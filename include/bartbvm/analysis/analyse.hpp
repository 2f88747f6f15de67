// The analysis that belongs to a model.
#pragma once

#include <bartbvm/analysis/laplace.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/random.hpp>

#include <cmath>
#include <variant>

namespace bartbvm {
namespace detail {

inline Fit usable_or_failed(Fit fit) {
  if (const auto* posterior = std::get_if<Posterior>(&fit)) {
    if (!std::isfinite(posterior->mean)) return FitFailure{"non-finite effect: analyse returned a non-finite mean"};
    if (!std::isfinite(posterior->sd)) return FitFailure{"non-finite effect: analyse returned a non-finite sd"};
    if (posterior->sd <= 0) return FitFailure{"analyse returned an sd that is not positive"};
  }
  return fit;
}

}  // namespace detail

// The model's own analyse, or else Laplace. A Posterior from here has a finite mean and a positive, finite sd.
template <Analysable M>
Fit analyse(const M& model, const typename M::Data& data, [[maybe_unused]] Rng& rng) {
  if constexpr (Analysis<M>) {
    return detail::usable_or_failed(model.analyse(data, rng));
  } else {
    return bartbvm::laplace(model, data);
  }
}

}  // namespace bartbvm
