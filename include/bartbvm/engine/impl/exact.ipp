// The body of exact.hpp.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/engine/detail/enumerated_prior.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/exact.hpp>
#include <bartbvm/exact/detail/count_model.hpp>

#include <memory>
#include <utility>

namespace bartbvm::detail {

BARTBVM_INLINE std::shared_ptr<const Engine> exact_engine(const AnyModel& model, CountModel counts) {
  if (counts.allocation) counts.allocation->check("Exact");
  return std::make_shared<const ExactEngine>(model, std::move(counts));
}

}  // namespace bartbvm::detail
