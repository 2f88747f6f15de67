// The Laplace analysis: a normal posterior at the mode, carried to the effect by the delta method.
#pragma once

#include <bartbvm/analysis/detail/derivatives.hpp>
#include <bartbvm/analysis/detail/kinks.hpp>
#include <bartbvm/analysis/detail/log_posterior.hpp>
#include <bartbvm/analysis/detail/newton.hpp>
#include <bartbvm/analysis/detail/ridge_path.hpp>
#include <bartbvm/concepts/detail/dual.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/cholesky.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

namespace bartbvm {
namespace detail {

// The reasons hold no numbers, so that equal causes can be counted together.
inline FitFailure search_failure(SearchEnd end) {
  switch (end) {
    case SearchEnd::non_finite_start:
      return {
          "non-finite likelihood, prior or derivative at the start (all zeros unless the model has one); "
          "give the model a `start` where they are finite"};
    case SearchEnd::non_finite_edge:
      return {
          "non-finite likelihood right beside the best point found: the posterior peaks at the edge of a parameter's "
          "range, is unbounded, or overflows under separation; use a log or logit scale and a proper log_prior"};
    case SearchEnd::unidentified:
      return {
          "unidentified model: the posterior is flat in some direction, because a parameter is redundant or the data "
          "cannot fix it (an empty cell, separation); remove it or give it a proper log_prior. If there is a mode, "
          "give the model a `start` near it"};
    case SearchEnd::no_finite_mode:
      return {
          "no finite mode: the posterior keeps rising as a parameter grows, as with separation or no events under a "
          "flat prior; give the model a proper log_prior. If there is a mode, give the model a `start` near it"};
    case SearchEnd::kinked:
      return {
          "kinked posterior: the curvature at the mode misses kinks beside it, as from abs, so gives no sd; use Mcmc"};
    default:
      return {
          "the search for the mode did not converge: the posterior may not be smooth, or not proper; try a `start`, "
          "a proper log_prior, or Mcmc"};
  }
}

inline Fit delta_method(double effect, std::span<double> gradient, const Cholesky& curvature) {
  const double variance = curvature.solve(gradient);
  if (!std::isfinite(effect) || !std::isfinite(variance)) {
    return FitFailure{"non-finite effect, or derivative of it, at the posterior mode"};
  }
  if (variance <= 0) return FitFailure{"the effect does not vary with the parameters at the posterior mode"};
  return Posterior{.mean = effect, .sd = std::sqrt(variance)};
}

// Calls `use` with a Differentiator of second order. Each width is one more copy of the likelihood to compile.
template <Likelihood M, class Use>
auto with_second_order(std::size_t dimension, const Use& use) {
  if constexpr (constant_dimension<M>() > 0) {
    return use(Differentiator<Dual<std::min<std::size_t>(constant_dimension<M>(), 16), 2>>(dimension));
  } else {
    return dimension <= 5 ? use(Differentiator<Dual<5, 2>>(dimension)) : use(Differentiator<Dual<8, 2>>(dimension));
  }
}

// After a search that failed, or that did not go smoothly.
inline SearchEnd reconsider(SearchEnd end, const ModeSearch::Objective& objective, std::span<const double> start,
                            ModeSearch& search) {
  if (end == SearchEnd::non_finite_start) return end;
  if (end == SearchEnd::unidentified && enclosed_by_kinks(objective, search.point())) return SearchEnd::kinked;
  if (end != SearchEnd::mode && !follow_ridge_path(objective, start, search)) return end;
  return mode_hides_kinks(objective, search) ? SearchEnd::kinked : SearchEnd::mode;
}

template <Likelihood M, class T>
SearchEnd find_mode(std::string_view function, const M& model, const typename M::Data& data,
                    Differentiator<T>& differentiator, ModeSearch& search) {
  const auto objective = [&](Expansion& at) {
    differentiator.expand([&](Parameters<T> p) { return log_posterior(model, data, p); }, at);
  };
  copy_start(function, model, data, search.point());
  const SearchEnd end = search.run(std::cref(objective));
  if (end == SearchEnd::mode && search.went_smoothly()) return end;
  std::vector<double> start(search.point().size());
  copy_start(function, model, data, start);
  return reconsider(end, std::cref(objective), start, search);
}

}  // namespace detail

// The effect at the posterior mode, with its sd from the curvature there.
template <Likelihood M>
Fit laplace(const M& model, const typename M::Data& data) {
  const std::size_t dimension = detail::dimension_of("laplace", model);
  detail::ModeSearch search(dimension);
  return detail::with_second_order<M>(dimension, [&]<class T>(detail::Differentiator<T> differentiator) -> Fit {
    const detail::SearchEnd end = detail::find_mode("laplace", model, data, differentiator, search);
    if (end != detail::SearchEnd::mode) return detail::search_failure(end);
    std::vector<double> gradient(dimension);
    const double effect =
        differentiator.gradient([&](Parameters<T> p) -> T { return model.effect(p); }, search.point(), gradient);
    return detail::delta_method(effect, gradient, search.curvature());
  });
}

}  // namespace bartbvm
