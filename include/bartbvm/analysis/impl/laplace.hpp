// The template of laplace.hpp.
#pragma once

#include <bartbvm/analysis/detail/log_posterior.hpp>
#include <bartbvm/analysis/laplace.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>

namespace bartbvm {

template <Likelihood M>
Fit laplace(const M& model, const typename M::Data& data) {
  return detail::with_log_posterior("laplace", model, data, detail::laplace_fit);
}

}  // namespace bartbvm
