// A model with its type erased, so that the layers above are compiled once and not for each model.
#pragma once

#include <bartbvm/analysis/analyse.hpp>
#include <bartbvm/analysis/detail/log_posterior.hpp>
#include <bartbvm/analysis/detail/trial_data.hpp>
#include <bartbvm/analysis/detail/with_follow_up.hpp>
#include <bartbvm/analysis/detail/wrapped_model.hpp>
#include <bartbvm/calendar/detail/timing.hpp>
#include <bartbvm/concepts/abilities.hpp>
#include <bartbvm/concepts/detail/ability_requirements.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>

#include <concepts>
#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace bartbvm::detail {

// Receives each look's fit, and returns whether the trial goes on. `data` points to the model's Data.
using LookVisitor = std::function<bool(std::size_t look, const Fit&, const void* data)>;

// What the library asks of a model.
class ErasedModel : public std::enable_shared_from_this<ErasedModel> {
 public:
  virtual ~ErasedModel() = default;

  // Fills in all of an empty `space` but true_effect, and refuses what the model must not say.
  virtual void read_space(std::string_view function, ParameterSpace& space) const = 0;
  virtual double true_effect(Point truth) const = 0;
  virtual std::unique_ptr<TrialData> trial_data() const = 0;
};

// The steps of read_space. They are not templates, so that a user's file does not compile them.
void add_parameter_name(ParameterSpace& space, std::string_view name);
void add_parameter_range(ParameterSpace& space, Interval range);
void check_space(std::string_view function, const ParameterSpace& space);
void set_effect_parameter(std::string_view function, ParameterSpace& space, long long index);
void set_effect_parameter(std::string_view function, ParameterSpace& space, std::string_view name);

// Unless `Runs`, the model need have no analysis, and none is compiled.
template <Model M, bool Runs>
class ErasedModelOf final : public ErasedModel {
 public:
  explicit ErasedModelOf(M&& model) : model_(std::move(model)) {}

  void read_space(std::string_view function, ParameterSpace& space) const override {
    for (const auto& name : model_.parameters()) add_parameter_name(space, std::string_view(name));
    if constexpr (HasRanges<M>) {
      for (const Interval range : model_.ranges()) add_parameter_range(space, range);
    } else {
      while (space.ranges.size() < space.names.size()) add_parameter_range(space, {});
    }
    check_space(function, space);
    if constexpr (HasEffectParameter<M>) {
      const auto& key = model_.effect_parameter();
      using Key = std::conditional_t<std::integral<std::remove_cvref_t<decltype(key)>>, long long, std::string_view>;
      set_effect_parameter(function, space, static_cast<Key>(key));
    }
    if constexpr (HasDescribe<M>) space.description = model_.describe();
    space.vocabulary = VocabularyOf<Source<M>>::in(SourceOf<M>::in(model_));
    if constexpr (HasResponseRates<M>) space.enumerable = Enumerable<M>;
    if constexpr (is_enumerable_inside<M>) space.enumerable = true;
    if constexpr (Runs && Likelihood<M>) detail::dimension_of(function, model_);
    if constexpr (HasCalendar<M>) {
      Timing timing{.calendar = model_.calendar(), .by_patient = by_patient<M>, .model = shared_from_this()};
      if constexpr (by_patient<M>) {
        timing.recurrent = !HasOneEventTime<Source<M>>;
      } else {
        timing.last_analysis = model_.last_analysis();
      }
      add_timing(function, space, std::move(timing));
    }
  }

  double true_effect(Point truth) const override { return model_.true_effect(truth); }

  std::unique_ptr<TrialData> trial_data() const override {
    if constexpr (by_patient<M>) {
      return std::make_unique<PatientData<M, Runs>>(model_);
    } else if constexpr (Runs || HasCalendar<M>) {
      return std::make_unique<CohortData<M, Runs>>(model_);
    } else {
      return nullptr;
    }
  }

 private:
  M model_;
};

// The result keeps the model alive.
ParameterSpace shared_parameter_space(std::string_view function, const std::shared_ptr<const ErasedModel>& model);

// The result keeps a copy of the model alive.
template <Model M>
ParameterSpace parameter_space(std::string_view function, M model) {
  return shared_parameter_space(function, std::make_shared<const ErasedModelOf<M, false>>(std::move(model)));
}

// Copies share one const model, and may be used from several threads at once.
class AnyModel {
 public:
  template <Analysable M>
  AnyModel(std::string_view function, M model)
      : AnyModel(function, analysis_name<M>, std::make_shared<const ErasedModelOf<M, true>>(std::move(model))) {}

  AnyModel(std::string_view function, std::string_view analysis, const std::shared_ptr<const ErasedModel>& model);

  const ParameterSpace& space() const;

  // The analysis as printed results name it, such as "Laplace, flat prior".
  const std::string& analysis() const;

  std::unique_ptr<TrialData> trial_data() const;

  // Goes to each of the increasing `sizes` in turn and analyses, until `visit` returns false. No look is taken for a
  // design's last, and one that a trial falls short of is analysed as the trial ended.
  void run_trial(Point truth, std::span<const int> sizes, Rng& data_rng, Rng& analysis_rng,
                 const LookVisitor& visit) const;

 private:
  struct State;

  std::shared_ptr<const State> state_;
};

}  // namespace bartbvm::detail
