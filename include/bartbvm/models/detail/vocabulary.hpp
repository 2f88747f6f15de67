// What a report calls each ready-made model's sizes and effect.
#pragma once

#include <bartbvm/analysis/detail/trial_data.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/models/scale.hpp>

#include <concepts>

namespace bartbvm {

namespace models {
struct Binary;
struct ClusterBinary;
struct ClusterNormal;
struct NegativeBinomial;
struct Normal;
struct PiecewiseExponential;
struct Poisson;
struct ProportionalOdds;
struct RecurrentEvents;
struct SingleArmBinary;
struct SubgroupLogistic;
struct Survival;
}  // namespace models

namespace detail {

template <class M>
concept OfClusters = OneOf<M, models::ClusterNormal, models::ClusterBinary>;

template <class M>
concept OnAnyScale = OneOf<M, models::Binary, models::SingleArmBinary, models::ClusterBinary>;

template <class M>
concept OfCounts = OneOf<M, models::Poisson, models::NegativeBinomial, models::RecurrentEvents>;

template <class M>
concept OfOdds = OneOf<M, models::ProportionalOdds, models::SubgroupLogistic>;

template <class M>
concept OfTimes = OneOf<M, models::PiecewiseExponential, models::Survival>;

template <class M>
concept ReadyMadeModel =
    std::same_as<M, models::Normal> || OfClusters<M> || OnAnyScale<M> || OfCounts<M> || OfOdds<M> || OfTimes<M>;

template <ReadyMadeModel M>
struct VocabularyOf<M> {
  static Vocabulary in([[maybe_unused]] const M& model) {
    Vocabulary words{OfClusters<M> ? "clusters" : "patients"};
    if constexpr (OneOf<M, models::Normal, models::ClusterNormal>) words.difference = "difference in means";
    if constexpr (OfCounts<M>) words.ratio = "rate ratio";
    if constexpr (OfOdds<M>) words.ratio = "odds ratio";
    if constexpr (OfTimes<M>) words.ratio = "hazard ratio";
    if constexpr (std::same_as<M, models::Survival>) {
      if (model.analysis == decltype(model.analysis)::restricted_mean)
        words = {words.unit, {}, "gain in restricted mean survival"};
    }
    if constexpr (OnAnyScale<M>) {
      if constexpr (std::same_as<M, models::SingleArmBinary>) {
        const double reference = model.reference.value_or(0);
        words.difference = reference == 0 ? "rate" : "rate minus " + significant(reference, 6);
      } else {
        words.difference = "risk difference";
      }
      if (model.scale != models::Scale::difference)
        words.ratio = model.scale == models::Scale::log_odds_ratio ? "odds ratio" : "risk ratio";
    }
    return words;
  }
};

}  // namespace detail

}  // namespace bartbvm
