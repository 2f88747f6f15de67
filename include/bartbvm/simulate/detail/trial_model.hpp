// A model with its type erased, and with what else it gives to whole trials.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/analysis/detail/with_follow_up.hpp>
#include <bartbvm/concepts/abilities.hpp>
#include <bartbvm/concepts/detail/ability_requirements.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/exact/detail/count_model.hpp>
#include <bartbvm/models/survival_data.hpp>

#include <cstddef>
#include <functional>
#include <optional>
#include <string_view>
#include <type_traits>

namespace bartbvm::detail {

struct Rules;

// The predictive probability at a look, from the model's Data there.
using Predictor = std::function<double(std::size_t look, const void* data, Rng&)>;

// Throws SizeOutOfReach in place of carrying more than `work` states.
using PredictorMaker = std::function<Predictor(std::string_view function, const Rules&, double work)>;

using OwnPrediction = std::function<double(const void* data, const LastLook&, Rng&)>;

PredictorMaker predictors_by_model(OwnPrediction predict);
PredictorMaker predictors_by_counts(CountModel model);

struct TrialModel {
  AnyModel model;
  PredictorMaker predictors{};  // empty unless the model is Predictive

  // What else Goldilocks can predict from. A model has at most one.
  OwnPrediction prediction{};
  std::optional<CountModel> counts{};
  bool has_survival_data = false;
};

template <Analysable M>
void add_prediction(TrialModel& made, const M& model) {
  if constexpr (HasPredictiveProbability<M>) {
    made.prediction = [model](const void* data, const LastLook& last, Rng& rng) -> double {
      return model.predictive_probability(*static_cast<const DataOf<M>*>(data), last, rng);
    };
    made.predictors = predictors_by_model(made.prediction);
  } else if constexpr (Predictive<M>) {
    made.predictors = predictors_by_counts(made.counts.emplace(count_model(model)));
  } else {
    made.has_survival_data = by_patient<M> && std::is_same_v<DataOf<M>, models::SurvivalData>;
  }
}

template <Analysable M>
void add_prediction(TrialModel& made, const WithFollowUp<M>& model) {
  detail::add_prediction(made, model.wrapped());
}

template <Analysable M>
TrialModel trial_model(std::string_view function, const M& model) {
  TrialModel made{AnyModel(function, model)};
  detail::add_prediction(made, model);
  return made;
}

}  // namespace bartbvm::detail
