// The members of a model with several effects, one concept each, so that the compiler's message names the one missing.
#pragma once

#include <bartbvm/calendar/arms.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>

#include <concepts>
#include <span>
#include <string_view>
#include <type_traits>

namespace bartbvm::detail {

// No model can have this by chance, since it names the library's own type.
template <class M>
concept HasArms =
    requires(const M& model) { requires std::same_as<std::remove_cvref_t<decltype(model.arms())>, Arms>; };

template <class M>
concept HasEffectNames = requires(const M& model) {
  { model.effects() } -> RangeOf<std::string_view>;
};

template <class M>
concept HasTrueEffectByIndex = requires(const M& model, Point truth, int effect) {
  { model.true_effect(truth, effect) } -> std::convertible_to<double>;
};

template <class M, class Data, class Generator>
concept AccruesIntakes = requires(const M& model, std::span<const Intake> intakes, Point truth) {
  model.accrue(std::declval<Data>(), intakes, truth, std::declval<Generator>());
};

// An accrue that copies the data would leave every trial empty, and one that copies the generator would give every look
// the same patients. Only those would take a temporary.
template <class M>
inline constexpr bool accrue_takes_data_and_rng_by_reference =
    AccruesIntakes<M, DataOf<M>&, Rng&> && !AccruesIntakes<M, DataOf<M>, Rng&> && !AccruesIntakes<M, DataOf<M>&, Rng>;

// What the library knows of its own models with several effects. They specialise it.
template <class M>
struct ReadyMade {
  static constexpr bool is = false;
  static constexpr bool timed = false;
};

template <class M>
inline constexpr bool has_accrue_of_data_intakes_truth_and_rng =
    ReadyMade<M>::timed || accrue_takes_data_and_rng_by_reference<M>;

template <class M>
concept AnalysesJointly = requires(const M& model, const DataOf<M>& data, Rng& rng) {
  { model.analyse(data, rng) } -> std::convertible_to<JointPosterior>;
};

template <class M>
concept AnalysesEach = requires(const M& model, const DataOf<M>& data, int effect, Rng& rng) {
  { model.analyse(data, effect, rng) } -> std::convertible_to<Fit>;
};

template <class M>
concept HasEffectByIndex = requires(const M& model, std::span<const AnyNumber> p, int effect) {
  { model.effect(p, effect) } -> std::convertible_to<AnyNumber>;
};

template <class M>
concept HasEffectOfDataByIndex =
    requires(const M& model, std::span<const AnyNumber> p, const DataOf<M>& data, int effect) {
      { model.effect(p, data, effect) } -> std::convertible_to<AnyNumber>;
    };

template <class M>
inline constexpr bool analyse_is_const_and_returns_a_joint_posterior_or_one_fit =
    AnalysesJointly<M> || AnalysesEach<M> || !DeclaresAnalyse<M>;

template <class M>
concept LikelihoodOfEffects =
    HasDimension<M> && HasLogLikelihood<M> && (HasEffectByIndex<M> || HasEffectOfDataByIndex<M>) &&
    log_prior_is_a_const_template_of_the_parameters<M> && start_is_const_takes_data_and_returns_doubles<M>;

}  // namespace bartbvm::detail
