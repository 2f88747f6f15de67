// The template of analyse.hpp.
#pragma once

#include <bartbvm/analysis/analyse.hpp>
#include <bartbvm/analysis/laplace.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/random.hpp>

namespace bartbvm {

namespace detail {

// The fit, or a failure in place of a posterior whose mean or sd cannot be used.
Fit usable_or_failed(Fit fit);

}  // namespace detail

template <Analysable M>
Fit analyse(const M& model, const typename M::Data& data, [[maybe_unused]] Rng& rng) {
  if constexpr (Analysis<M>) {
    return detail::usable_or_failed(model.analyse(data, rng));
  } else {
    return bartbvm::laplace(model, data);
  }
}

template <Analysable M>
Fit analyse(const M& model, const typename M::Data& data) {
  Rng rng;
  return bartbvm::analyse(model, data, rng);
}

}  // namespace bartbvm
