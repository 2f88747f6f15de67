// What the models with a tail for few events share.
#pragma once

#include <bartbvm/analysis/detail/derivatives.hpp>
#include <bartbvm/analysis/detail/log_posterior.hpp>
#include <bartbvm/analysis/detail/wrapped_model.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/posterior.hpp>

#include <concepts>
#include <string_view>

namespace bartbvm::models {

struct NegativeBinomial;
struct PiecewiseExponential;
struct Poisson;
struct ProportionalOdds;
struct RecurrentEvents;
struct SubgroupLogistic;

}  // namespace bartbvm::models

namespace bartbvm::detail {

// With fewer, Laplace's tail is not trusted.
inline constexpr double enough_events = 5;

// Laplace's fit with a tail by quadrature. `prior` is the log prior's expansion at zero.
Fit fit_with_tail(LogPosterior& posterior, const Expansion& prior);

// The models do not name their own analysis, because a user's changed copy of one must not claim to be the library's.
template <class M>
  requires OneOf<M, models::NegativeBinomial, models::PiecewiseExponential, models::Poisson, models::ProportionalOdds,
                 models::RecurrentEvents, models::SubgroupLogistic>
inline constexpr std::string_view analysis_name<M> = "Laplace, with quadrature for few events";

}  // namespace bartbvm::detail
