// The template of exact.hpp.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/abilities.hpp>
#include <bartbvm/engine/exact.hpp>
#include <bartbvm/exact/detail/count_model.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>

#include <memory>

namespace bartbvm {

namespace detail {
class Engine;
std::shared_ptr<const Engine> exact_engine(const TrialModel& model, CountModel counts);
}  // namespace detail

template <Enumerable M>
Exact::Exact(const M& model)
    : engine_(detail::exact_engine(detail::trial_model("Exact", model), detail::count_model(model))) {}

template <Enumerable M>
Exact::Exact(const detail::WithFollowUp<M>& model)
    : engine_(detail::exact_engine(detail::trial_model("Exact", model), detail::count_model(model.wrapped()))) {}

}  // namespace bartbvm
