// The MCMC analysis of a Likelihood, for posteriors that are too far from normal for Laplace.
#pragma once

#include <bartbvm/analysis/detail/derivatives.hpp>
#include <bartbvm/analysis/detail/line_tail.hpp>
#include <bartbvm/analysis/detail/log_posterior.hpp>
#include <bartbvm/analysis/detail/mcmc_chain.hpp>
#include <bartbvm/analysis/detail/mcmc_run.hpp>
#include <bartbvm/analysis/detail/newton.hpp>
#include <bartbvm/analysis/laplace.hpp>
#include <bartbvm/analysis/with_analysis.hpp>
#include <bartbvm/concepts/detail/dual.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/random.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace bartbvm {

// Draws from the posterior for one data set, with their diagnostics.
template <Likelihood M>
McmcDraws sample_posterior(const M& model, const typename M::Data& data, Rng& rng, const Mcmc& options = {}) {
  using detail::SearchEnd;
  detail::mcmc::check_options("sample_posterior", options);
  const std::size_t dimension = detail::dimension_of("sample_posterior", model);

  // The chains start from Laplace's normal. A peak at a kink or an edge has none, but can still be sampled.
  detail::ModeSearch search(dimension);
  const SearchEnd end = detail::with_second_order<M>(dimension, [&](auto differentiator) {
    return detail::find_mode("sample_posterior", model, data, differentiator, search);
  });
  if (end == SearchEnd::non_finite_start || end == SearchEnd::unidentified || end == SearchEnd::no_finite_mode) {
    return {.fit = detail::search_failure(end)};
  }
  detail::mcmc::Frame frame(search.point());
  for (std::size_t k = 0; k < dimension && end == SearchEnd::mode; ++k) search.curvature().axis(k, frame.axis(k));

  constexpr std::size_t constant = detail::constant_dimension<M>();
  using Sloped = detail::Dual<constant == 0 ? 8 : std::min<std::size_t>(constant, 32), 1>;
  using Curved = detail::Dual<1, 2>;
  detail::Differentiator<Sloped> differentiator(dimension);
  std::vector<Curved> on_line(dimension);
  const auto log_density = [&](std::span<const double> point, std::span<double> gradient) {
    return differentiator.gradient([&](Parameters<Sloped> p) { return detail::log_posterior(model, data, p); }, point,
                                   gradient);
  };
  const auto effect = [&](std::span<const double> point) {
    std::copy(point.begin(), point.end(), on_line.begin());
    return Curved(model.effect(Parameters<Curved>(on_line))).value();
  };
  const auto along = [&](std::span<const double> draw, std::span<const double> direction, double distance) {
    for (std::size_t i = 0; i < dimension; ++i) {
      on_line[i] = draw[i] + distance * direction[i];
      on_line[i].seed(0, direction[i]);
    }
    const Parameters<Curved> p(on_line);
    const Curved density = detail::log_posterior(model, data, p);
    return detail::mcmc::LinePoint{density.value(), density.first(0), density.second(0, 0),
                                   Curved(model.effect(p)).value()};
  };
  return detail::mcmc::sample({log_density, effect, along}, frame, options, rng);
}

namespace detail {

struct McmcMethod {
  Mcmc options;

  template <Likelihood M>
  Fit operator()(const M& model, const DataOf<M>& data, Rng& rng) const {
    return bartbvm::sample_posterior(model, data, rng, options).fit;
  }
};

template <class M>
struct AnalysisName<WithAnalysis<M, McmcMethod>> {
  static std::string get() { return with_prior_name<M>("MCMC"); }
};

}  // namespace detail

// The same model, analysed by MCMC.
template <Likelihood M>
detail::WithAnalysis<M, detail::McmcMethod> with_analysis(M model, const Mcmc& options) {
  detail::mcmc::check_options("with_analysis", options);
  return {std::move(model), detail::McmcMethod{options}};
}

}  // namespace bartbvm
