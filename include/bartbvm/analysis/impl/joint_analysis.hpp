// The templates of joint_analysis.hpp.
#pragma once

#include <bartbvm/analysis/analyse.hpp>
#include <bartbvm/analysis/detail/chosen_effect.hpp>
#include <bartbvm/analysis/detail/wrapped_model.hpp>
#include <bartbvm/analysis/joint_analysis.hpp>
#include <bartbvm/analysis/mcmc.hpp>

#include <iterator>
#include <span>
#include <string_view>
#include <utility>

namespace bartbvm {

namespace detail {

// Each sets `chosen` to one effect after another, and so changes which of them the posterior or the target gives.
JointPosterior joint_laplace_fit(LogPosterior& posterior, int effects, int& chosen);
JointPosterior joint_mcmc_fit(LogPosterior& posterior, const mcmc::Target& target, const Mcmc& options, Rng& rng,
                              int effects, int& chosen);

// With a failure in place of each posterior that cannot be used.
JointPosterior usable_or_failed(JointPosterior fits, int effects);

template <JointModel M>
int effect_count(const M& model) {
  const auto& names = model.effects();
  return static_cast<int>(std::distance(std::begin(names), std::end(names)));
}

template <JointLikelihood M>
JointPosterior laplace_of(const M& model, const DataOf<M>& data, int effects) {
  int chosen = 0;
  return detail::with_log_posterior("laplace", ChosenEffect<M>{{model}, chosen}, data, [&](LogPosterior& posterior) {
    return joint_laplace_fit(posterior, effects, chosen);
  });
}

template <JointAnalysable M>
JointPosterior analysis_of(const M& model, const DataOf<M>& data, int effects, [[maybe_unused]] Rng& rng) {
  if constexpr (AnalysesJointly<M>) {
    return usable_or_failed(model.analyse(data, rng), effects);
  } else if constexpr (AnalysesEach<M>) {
    JointPosterior fits;
    for (int j = 0; j < effects; ++j) fits.effects.push_back(usable_or_failed(Fit(model.analyse(data, j, rng))));
    return fits;
  } else {
    return detail::laplace_of(model, data, effects);
  }
}

template <class M>
class JointMcmc final {
 public:
  using Data = DataOf<M>;

  JointMcmc(M model, const Mcmc& options) : model_(std::move(model)), options_(options) {}

  decltype(auto) parameters() const { return model_.parameters(); }
  decltype(auto) effects() const { return model_.effects(); }
  Arms arms() const { return model_.arms(); }
  double true_effect(Point truth, int effect) const { return model_.true_effect(truth, effect); }

  void accrue(Data& data, std::span<const Intake> intakes, Point truth, Rng& rng) const {
    model_.accrue(data, intakes, truth, rng);
  }

  // clang-format off
  decltype(auto) ranges() const requires HasRanges<M> { return model_.ranges(); }
  decltype(auto) describe() const requires HasDescribe<M> { return model_.describe(); }
  // clang-format on

  JointPosterior analyse(const Data& data, Rng& rng) const {
    int chosen = 0;
    return detail::with_mcmc_target(
        ChosenEffect<M>{{model_}, chosen}, data, [&](LogPosterior& posterior, const mcmc::Target& target) {
          return joint_mcmc_fit(posterior, target, options_, rng, detail::effect_count(model_), chosen);
        });
  }

 private:
  M model_;
  Mcmc options_;
};

// As analysis_name is for one effect.
template <class M>
inline constexpr std::string_view joint_analysis_name = AnalysesJointly<M> || AnalysesEach<M> ? "the model's own"
                                                        : HasLogPrior<M> ? "Laplace, the model's log_prior"
                                                                         : "Laplace, flat prior";

template <class M>
inline constexpr std::string_view joint_analysis_name<JointMcmc<M>> =
    analysis_name<WithAnalysis<ChosenEffect<M>, McmcMethod>>;

}  // namespace detail

template <JointLikelihood M>
JointPosterior laplace(const M& model, const typename M::Data& data) {
  return detail::laplace_of(model, data, detail::effect_count(model));
}

template <JointAnalysable M>
JointPosterior analyse(const M& model, const typename M::Data& data, Rng& rng) {
  return detail::analysis_of(model, data, detail::effect_count(model), rng);
}

template <JointLikelihood M>
detail::JointMcmc<M> with_analysis(M model, const Mcmc& options) {
  detail::check_mcmc("with_analysis", options);
  return {std::move(model), options};
}

}  // namespace bartbvm
