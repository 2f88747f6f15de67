// The members behind concepts/abilities.hpp, one concept each, so that the compiler's message names the one missing.
#pragma once

#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>

#include <array>
#include <concepts>
#include <cstddef>

namespace bartbvm {

struct LastLook;

namespace detail {

template <class M, std::size_t Arms>
concept HasRatesOfArms = requires(const M& model, Point truth) {
  { model.response_rates(truth) } -> std::convertible_to<std::array<double, Arms>>;
};

template <class M>
concept HasResponseRates = HasRatesOfArms<M, 1> || HasRatesOfArms<M, 2>;

template <class M>
inline constexpr std::size_t arms_of = HasRatesOfArms<M, 2> ? 2 : 1;

// Enumeration would leave any other field empty, and so analyse trials that cannot happen.
template <class M, class Count = std::conditional_t<arms_of<M> == 2, std::array<int, 2>, int>>
inline constexpr bool data_are_only_enrolled_and_responses = requires(DataOf<M> data) {
  { data.enrolled } -> std::same_as<Count&>;
  { data.responses } -> std::same_as<Count&>;
  requires sizeof(data) == 2 * sizeof(Count);
};

template <class M>
inline constexpr bool has_one_arm_or_an_allocation =
    arms_of<M> == 1 || requires(const M& model) { model.allocation.randomisation; };

template <class M>
concept HasRatePriors = requires(const M& model) { std::get<arms_of<M> - 1>(model.rate_priors()).components(); };

template <class M>
concept HasPredictiveProbability = requires(const M& model, const DataOf<M>& data, const LastLook& last, Rng& rng) {
  { model.predictive_probability(data, last, rng) } -> std::convertible_to<double>;
};

// True of the ready-made binary models, and not of a type derived from one. Their arms have independent priors, so
// P(effect > margin | data) rises with the treated responders and falls with the control ones, whatever those priors.
template <class M>
inline constexpr bool is_ready_made_binary = false;

}  // namespace detail

}  // namespace bartbvm
