// A model with its type erased, and with what else it gives to whole trials.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/abilities.hpp>
#include <bartbvm/concepts/detail/ability_requirements.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/exact/detail/count_model.hpp>

#include <cstddef>
#include <functional>
#include <string_view>

namespace bartbvm::detail {

struct Rules;

// The predictive probability at a look, from the model's Data there.
using Predictor = std::function<double(std::size_t look, const void* data, Rng&)>;

// Throws SizeOutOfReach in place of carrying more than `work` states.
using PredictorMaker = std::function<Predictor(std::string_view function, const Rules&, double work)>;

PredictorMaker predictors_by_model(std::function<double(const void*, const LastLook&, Rng&)> predict);
PredictorMaker predictors_by_counts(CountModel model);

struct TrialModel {
  AnyModel model;
  PredictorMaker predictors{};  // empty unless the model is Predictive
};

template <Analysable M>
TrialModel trial_model(std::string_view function, const M& model) {
  TrialModel made{AnyModel(function, model)};
  if constexpr (HasPredictiveProbability<M>) {
    made.predictors = predictors_by_model([model](const void* data, const LastLook& last, Rng& rng) -> double {
      return model.predictive_probability(*static_cast<const DataOf<M>*>(data), last, rng);
    });
  } else if constexpr (Predictive<M>) {
    made.predictors = predictors_by_counts(count_model(model));
  }
  return made;
}

}  // namespace bartbvm::detail
