// The template of with_analysis.hpp.
#pragma once

#include <bartbvm/analysis/detail/wrapped_model.hpp>
#include <bartbvm/analysis/with_analysis.hpp>
#include <bartbvm/concepts/model.hpp>

#include <utility>

namespace bartbvm {

template <Model M, detail::MethodFor<M> Method>
detail::WithAnalysis<M, Method> with_analysis(M model, Method method) {
  return {std::move(model), std::move(method)};
}

}  // namespace bartbvm
