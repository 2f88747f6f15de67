// The templates of mcmc.hpp.
#pragma once

#include <bartbvm/analysis/detail/derivatives.hpp>
#include <bartbvm/analysis/detail/log_posterior.hpp>
#include <bartbvm/analysis/detail/mcmc_target.hpp>
#include <bartbvm/analysis/detail/wrapped_model.hpp>
#include <bartbvm/analysis/mcmc.hpp>
#include <bartbvm/concepts/detail/dual.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/random.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {

void check_mcmc(std::string_view function, const Mcmc& options);

// All of sample_posterior that does not depend on the model's type.
McmcDraws sample_from_mode(LogPosterior& posterior, const mcmc::Target& target, const Mcmc& options, Rng& rng);

struct McmcMethod {
  Mcmc options;

  template <Likelihood M>
  Fit operator()(const M& model, const DataOf<M>& data, Rng& rng) const {
    return bartbvm::sample_posterior(model, data, rng, options).fit;
  }
};

template <class M>
inline constexpr std::string_view analysis_name<WithAnalysis<M, McmcMethod>> =
    HasLogPrior<M> ? "MCMC, the model's log_prior" : "MCMC, flat prior";

// Returns use(the model's LogPosterior, its Target).
template <Likelihood M, class Use>
auto with_mcmc_target(const M& model, const DataOf<M>& data, const Use& use) {
  const std::size_t dimension = detail::dimension_of("sample_posterior", model);
  using Sloped = Dual<dual_width<M>(32), 1>;
  using Curved = Dual<1, 2>;
  Differentiator<Sloped> differentiator(dimension);
  std::vector<Curved> on_line(dimension);
  const auto log_density = [&](std::span<const double> point, std::span<double> gradient) {
    return differentiator.gradient([&](Parameters<Sloped> p) { return detail::log_posterior(model, data, p); }, point,
                                   gradient);
  };
  const auto effect = [&](std::span<const double> point) {
    std::copy(point.begin(), point.end(), on_line.begin());
    return detail::effect_of(model, data, Parameters<Curved>(on_line)).value();
  };
  const auto along = [&](std::span<const double> draw, std::span<const double> direction, double distance) {
    for (std::size_t i = 0; i < dimension; ++i) {
      on_line[i] = draw[i] + distance * direction[i];
      on_line[i].seed(0, direction[i]);
    }
    const Parameters<Curved> p(on_line);
    const Curved density = detail::log_posterior(model, data, p);
    return mcmc::LinePoint{density.value(), density.first(0), density.second(0, 0),
                           detail::effect_of(model, data, p).value()};
  };
  return detail::with_log_posterior("sample_posterior", model, data, [&](LogPosterior& posterior) {
    return use(posterior, mcmc::Target{log_density, effect, along});
  });
}

}  // namespace detail

template <Likelihood M>
McmcDraws sample_posterior(const M& model, const typename M::Data& data, Rng& rng, const Mcmc& options) {
  detail::check_mcmc("sample_posterior", options);
  return detail::with_mcmc_target(model, data,
                                  [&](detail::LogPosterior& posterior, const detail::mcmc::Target& target) {
                                    return detail::sample_from_mode(posterior, target, options, rng);
                                  });
}

template <Likelihood M>
detail::WithAnalysis<M, detail::McmcMethod> with_analysis(M model, const Mcmc& options) {
  detail::check_mcmc("with_analysis", options);
  return {std::move(model), detail::McmcMethod{options}};
}

}  // namespace bartbvm
