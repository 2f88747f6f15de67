// A model with another analysis in place of its own.
#pragma once

#include <bartbvm/analysis/detail/wrapped_model.hpp>
#include <bartbvm/concepts/model.hpp>

namespace bartbvm {

// A copy of the model that is analysed by `method`: any function of (model, data, rng) that returns a Fit. Several
// threads call it at once. The data arise as before.
//   const auto plain = with_analysis(model, [](const auto& m, const auto& data, Rng&) { return laplace(m, data); });
template <Model M, detail::MethodFor<M> Method>
detail::WithAnalysis<M, Method> with_analysis(M model, Method method);

}  // namespace bartbvm

#include <bartbvm/analysis/impl/with_analysis.hpp>
