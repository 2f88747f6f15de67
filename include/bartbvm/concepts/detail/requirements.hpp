// A model's members, one concept each, so that the compiler's message names the one that is missing or misdeclared.
#pragma once

#include <bartbvm/concepts/detail/dual.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>

#include <concepts>
#include <iterator>
#include <span>
#include <string_view>
#include <type_traits>

namespace bartbvm::detail {

// The number type with which a model's templates are tried.
using AnyNumber = Dual<1, 2>;

template <class M>
using DataOf = typename M::Data;

template <class M, class... Models>
concept OneOf = (std::same_as<M, Models> || ...);

template <class Range, class Element>
concept RangeOf = requires(const Range& range) {
  { *std::begin(range) } -> std::convertible_to<Element>;
  std::end(range);
};

template <class T>
concept NameOrIndex = std::convertible_to<T, std::string_view> || std::integral<std::remove_cvref_t<T>>;

template <class T>
concept Count = std::convertible_to<T, long long> && !std::floating_point<std::remove_cvref_t<T>>;

// What can be called as the library calls it.

template <class M>
concept HasData = requires { typename M::Data; } && std::is_default_constructible_v<DataOf<M>>;

template <class M>
concept HasParameters = requires(const M& model) {
  { model.parameters() } -> RangeOf<std::string_view>;
};

template <class M>
concept HasTrueEffect = requires(const M& model, Point truth) {
  { model.true_effect(truth) } -> std::convertible_to<double>;
};

template <class M, class Data, class Generator>
concept AccrueTakes = requires { static_cast<void (M::*)(Data, int, Point, Generator) const>(&M::accrue); } ||
                      requires { static_cast<void (*)(Data, int, Point, Generator)>(&M::accrue); };

// An accrue that copies the data would leave every trial empty.
template <class M>
inline constexpr bool accrue_takes_data_by_value = !std::is_empty_v<DataOf<M>> && AccrueTakes<M, DataOf<M>, Rng&>;

// One that copies the generator would give every look the same patients.
template <class M>
inline constexpr bool accrue_takes_rng_by_value = AccrueTakes<M, DataOf<M>&, Rng>;

template <class M>
concept HasAccrue = requires(const M& model, DataOf<M>& data, int count, Point truth, Rng& rng) {
  model.accrue(data, count, truth, rng);
} && !accrue_takes_data_by_value<M> && !accrue_takes_rng_by_value<M>;

template <class M>
concept HasDimensionFunction = requires(const M& model) {
  { model.dimension() } -> Count;
};

template <class M>
concept HasDimensionValue = requires(const M& model) { requires Count<decltype(model.dimension)>; };

template <class M>
inline constexpr bool has_dimension = HasDimensionFunction<M> || HasDimensionValue<M>;

template <class M>
concept HasDimension = has_dimension<M>;

template <class M>
concept HasLogLikelihood = requires(const M& model, std::span<const AnyNumber> p, const DataOf<M>& data) {
  { model.log_likelihood(p, data) } -> std::convertible_to<AnyNumber>;
};

template <class M>
concept HasEffectOfParameters = requires(const M& model, std::span<const AnyNumber> p) {
  { model.effect(p) } -> std::convertible_to<AnyNumber>;
};

template <class M>
concept HasEffectOfData = requires(const M& model, std::span<const AnyNumber> p, const DataOf<M>& data) {
  { model.effect(p, data) } -> std::convertible_to<AnyNumber>;
};

template <class M>
inline constexpr bool has_effect = HasEffectOfParameters<M> || HasEffectOfData<M>;

template <class M>
concept HasEffect = has_effect<M>;

template <class M>
concept HasRanges = requires(const M& model) {
  { model.ranges() } -> RangeOf<Interval>;
};

template <class M>
concept HasEffectParameter = requires(const M& model) {
  { model.effect_parameter() } -> NameOrIndex;
};

template <class M>
concept HasDescribe = requires(const M& model) {
  { model.describe() } -> std::convertible_to<std::string_view>;
};

template <class M>
concept HasLogPrior = requires(const M& model, std::span<const AnyNumber> p) {
  { model.log_prior(p) } -> std::convertible_to<AnyNumber>;
};

template <class M>
concept HasStart = requires(const M& model, const DataOf<M>& data) {
  { model.start(data) } -> RangeOf<double>;
};

template <class M>
concept HasAnalyse = requires(const M& model, const DataOf<M>& data, Rng& rng) {
  { model.analyse(data, rng) } -> std::convertible_to<Fit>;
};

// What is declared at all. A name that both bases of NameProbe have is ambiguous, whatever its signature or access.
// A final class cannot be a base, so there the name must show itself: by its address, or by a call without const.

struct OptionalNames {
  int ranges, effect_parameter, describe, log_prior, start, analyse;
};

template <class M>
struct NameProbe : M, OptionalNames {};

template <class M>
using Probed = std::conditional_t<std::is_class_v<M> && !std::is_final_v<M>, NameProbe<M>, OptionalNames>;

template <class M>
concept DeclaresRanges =
    !requires { &Probed<M>::ranges; } || requires { &M::ranges; } || requires(M& model) { model.ranges(); };

template <class M>
concept DeclaresEffectParameter = !requires { &Probed<M>::effect_parameter; } || requires { &M::effect_parameter; } ||
                                  requires(M& model) { model.effect_parameter(); };

template <class M>
concept DeclaresDescribe =
    !requires { &Probed<M>::describe; } || requires { &M::describe; } || requires(M& model) { model.describe(); };

template <class M>
concept DeclaresLogPrior = !requires { &Probed<M>::log_prior; } || requires { &M::log_prior; } ||
                           requires(M& model, std::span<const AnyNumber> p) { model.log_prior(p); } ||
                           requires(M& model, std::span<const double> p) { model.log_prior(p); } ||
                           requires { &M::template log_prior<AnyNumber>; };

template <class M>
concept DeclaresStart = !requires { &Probed<M>::start; } || requires {
  &M::start;
} || requires(M& model, DataOf<M>& data) { model.start(data); } || requires(M& model) { model.start(); };

template <class M>
concept DeclaresAnalyse = !requires { &Probed<M>::analyse; } || requires { &M::analyse; } ||
                          requires(M& model, DataOf<M>& data, Rng& rng) { model.analyse(data, rng); } ||
                          requires(M& model, DataOf<M>& data) { model.analyse(data); };

// These are variables because a compiler quotes a false variable's name, but says little of a failed disjunction.

template <class M>
inline constexpr bool ranges_is_const_and_returns_intervals = HasRanges<M> || !DeclaresRanges<M>;

template <class M>
inline constexpr bool effect_parameter_is_const_and_returns_a_name_or_index =
    HasEffectParameter<M> || !DeclaresEffectParameter<M>;

template <class M>
inline constexpr bool describe_is_const_and_returns_text = HasDescribe<M> || !DeclaresDescribe<M>;

template <class M>
inline constexpr bool analyse_is_const_takes_data_and_rng_and_returns_a_fit = HasAnalyse<M> || !DeclaresAnalyse<M>;

template <class M>
inline constexpr bool log_prior_is_a_const_template_of_the_parameters = HasLogPrior<M> || !DeclaresLogPrior<M>;

template <class M>
inline constexpr bool start_is_const_takes_data_and_returns_doubles = HasStart<M> || !DeclaresStart<M>;

template <class M>
inline constexpr bool has_analyse_or_const_template_log_likelihood = HasAnalyse<M> || HasLogLikelihood<M>;

template <class M>
inline constexpr bool has_analyse_or_dimension = HasAnalyse<M> || HasDimension<M>;

template <class M>
inline constexpr bool has_analyse_or_const_template_effect = HasAnalyse<M> || HasEffect<M>;

// A model with its own analyse may use the names log_prior and start as it likes: nothing here calls them.
struct NoMembers {};

template <class M>
using UnlessOwnAnalysis = std::conditional_t<HasAnalyse<M>, NoMembers, M>;

}  // namespace bartbvm::detail
