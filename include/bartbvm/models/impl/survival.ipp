// The bodies of survival.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/gauss_legendre.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/models/detail/cuts.hpp>
#include <bartbvm/models/detail/truth.hpp>
#include <bartbvm/models/messages.hpp>
#include <bartbvm/models/survival.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline constexpr std::string_view survival_name = "Survival";

// Where log_hazard_ratio stands among the parameters.
inline std::size_t hazard_parameters(const models::Survival& model) {
  return model.hazard == models::Hazard::piecewise ? model.cuts.size() + 1
         : model.hazard == models::Hazard::weibull ? 2
                                                   : 1;
}

inline std::size_t survival_parameters(const models::Survival& model) {
  return hazard_parameters(model) + 2 + (model.delayed_effect ? 1 : 0) + (model.cure ? 1 : 0);
}

BARTBVM_SET_UP inline void check_survival(const models::Survival& model) {
  using models::SurvivalAnalysis;
  check_cuts(survival_name, "cuts", model.cuts);
  check_cuts(survival_name, "analysis_cuts", model.analysis_cuts);
  if (!model.cuts.empty() && model.hazard != models::Hazard::piecewise)
    refuse(survival_name, "cuts need Hazard::piecewise. Those of a piecewise analysis are analysis_cuts");
  if (!model.analysis_cuts.empty() && model.analysis != SurvivalAnalysis::piecewise)
    refuse(survival_name, "analysis_cuts need SurvivalAnalysis::piecewise");
  if (model.analysis == SurvivalAnalysis::restricted_mean) {
    check_positive(survival_name, "horizon", model.horizon);
    if (model.horizon > model.follow_up)
      reject(survival_name, "horizon", model.horizon, "must be at most follow_up = " + text(model.follow_up));
  } else if (model.horizon != 0) {
    reject(survival_name, "horizon", model.horizon, "needs SurvivalAnalysis::restricted_mean");
  }
  check_count(survival_name, "effect_periods.size()", std::ssize(model.effect_periods), 0, 200);
  for (std::size_t j = 0; j < model.effect_periods.size(); ++j) {
    const auto [from, share] = model.effect_periods[j];
    const std::string name = element("effect_periods", j);
    check_not_negative(survival_name, name + ".from", from);
    if (j > 0 && from <= model.effect_periods[j - 1].from)
      reject(survival_name, name + ".from", from, "must be after the one before: periods must be in order");
    if (!(std::abs(share) <= 10)) reject(survival_name, name + ".share", share, "must lie in [-10, 10]");
  }
  model.allocation.check(survival_name);
  model.effect_prior.check(survival_name, "effect_prior");
}

BARTBVM_INLINE SurvivalLaw::SurvivalLaw(const models::Survival& model, Point truth) {
  check_truth_length(survival_name, truth, survival_parameters(model));
  std::size_t next = hazard_parameters(model);
  if (model.hazard == models::Hazard::piecewise) {
    double reached = 0;
    for (std::size_t j = 0; j < next; ++j) {
      if (!(truth[j] >= 0) || std::isinf(truth[j]))
        check_not_negative(survival_name, "hazard_" + text(j + 1), truth[j]);
      const double from = j > 0 ? model.cuts[j - 1] : 0;
      if (j > 0) reached += truth[j - 1] * (from - from_time_.back().from);
      from_time_.push_back({from, reached, truth[j]});
    }
  } else {
    check_positive(survival_name, "control_median", truth[0]);
    if (model.hazard == models::Hazard::weibull) check_positive(survival_name, "shape", shape_ = truth[1]);
    from_time_.push_back({0, 0, std::pow(std::numbers::ln2, 1 / shape_) / truth[0]});
  }
  to_time_ = mapped(from_time_, [](const Piece& piece) { return Piece{piece.value, piece.from, 1 / piece.slope}; });

  const double effect = truth[next++];
  if (!(std::abs(effect) <= 50)) reject(survival_name, "log_hazard_ratio", effect, "must lie in [-50, 50]");
  check_not_negative(survival_name, "dropout", truth[next]);
  mean_dropout_ = 1 / std::abs(truth[next++]);
  const double onset = model.delayed_effect ? truth[next++] : 0;
  check_not_negative(survival_name, "effect_onset", onset);
  if (model.cure) check_probability(survival_name, "cured_fraction", cured_ = truth[next]);

  effects_.reserve(model.effect_periods.size() + 2);
  if (onset > 0) effects_.emplace_back();
  effects_.push_back({.from = onset, .slope = std::exp(effect)});
  for (const auto [from, share] : model.effect_periods)
    effects_.push_back({.from = onset + from, .slope = std::exp(share * effect)});
  to_control_.fill(std::vector<Piece>(effects_.size()));
  double before = 0;
  for (std::size_t j = 0; j < effects_.size(); ++j) {
    const double control = control_hazard(effects_[j].from);
    if (j > 0) effects_[j].value = effects_[j - 1].value + effects_[j - 1].slope * (control - before);
    to_control_[1][j] = {effects_[j].value, before = control, 1 / effects_[j].slope};
  }
}

// It is cut off where no survival is left to a double.
BARTBVM_INLINE double SurvivalLaw::control_hazard(double time) const {
  double uncured = along(from_time_, time);
  if (shape_ != 1) uncured = std::pow(uncured, shape_);
  return cured_ > 0 ? -std::log(cured_ + (1 - cured_) * std::exp(-uncured)) : std::min(uncured, 1e30);
}

// By Gauss-Legendre between the times at which a hazard jumps. The first span is taken in the fourth root of time,
// since a Weibull curve may start with an infinite slope.
BARTBVM_INLINE double SurvivalLaw::restricted_mean(int arm, double horizon) const {
  const GaussLegendre& rule = gauss_legendre(32);
  double area = 0;
  double to = 0;
  while (to < horizon) {
    const double from = std::exchange(to, horizon);
    for (const auto* pieces : {&from_time_, &effects_}) {
      for (const Piece& piece : *pieces) to = piece.from > from ? std::min(to, piece.from) : to;
    }
    std::size_t j = 0;
    while (j + 1 < effects_.size() && effects_[j + 1].from <= from) ++j;
    for (std::size_t i = 0; i < 32; ++i) {
      const double u = (rule.nodes[i] + 1) / 2;
      const double stretch = from == 0 ? u * u * u : 1;
      double hazard = control_hazard(std::lerp(from, to, u * stretch));
      if (arm == 1) hazard = effects_[j].value + effects_[j].slope * (hazard - to_control_[1][j].value);
      area += rule.weights[i] / 2 * (to - from) * (from == 0 ? 4 * stretch : 1) * std::exp(-hazard);
    }
  }
  return area;
}

}  // namespace bartbvm::detail

namespace bartbvm::models {

BARTBVM_INLINE std::vector<std::string> Survival::parameters() const {
  detail::check_survival(*this);
  std::vector<std::string> names{"control_median"};
  if (hazard == Hazard::weibull) names.emplace_back("shape");
  if (hazard == Hazard::piecewise)
    names = detail::tabulated(cuts.size() + 1, [](std::size_t j) { return "hazard_" + detail::text(j + 1); });
  names.insert(names.end(), {"log_hazard_ratio", "dropout"});
  if (delayed_effect) names.emplace_back("effect_onset");
  if (cure) names.emplace_back("cured_fraction");
  return names;
}

BARTBVM_INLINE std::vector<Interval> Survival::ranges() const {
  std::vector<Interval> all(detail::survival_parameters(*this), {.lower = 0});
  all[detail::hazard_parameters(*this)] = {};
  if (cure) all.back().upper = 1;
  return all;
}

BARTBVM_INLINE double Survival::true_effect(Point truth) const {
  if (analysis != SurvivalAnalysis::restricted_mean) return truth[detail::hazard_parameters(*this)];
  const detail::SurvivalLaw law(*this, truth);
  return truth[detail::hazard_parameters(*this)] == 0
             ? 0
             : law.restricted_mean(1, horizon) - law.restricted_mean(0, horizon);
}

BARTBVM_INLINE std::string Survival::describe() const {
  std::string words = "Time to an event in two arms. The control hazard is ";
  words += hazard == Hazard::weibull ? "Weibull"
           : cuts.empty()            ? "constant"
                                     : in_words("constant between cuts at ", cuts);
  words += cure ? ", in those who are not cured." : ".";
  if (delayed_effect) words += " Treatment acts from effect_onset after entry.";
  for (const auto [from, share] : effect_periods)
    words += in_words(" From ", from, delayed_effect ? " after onset" : " after entry", ", the log hazard ratio is ",
                      share, " of the whole.");
  if (analysis == SurvivalAnalysis::restricted_mean) {
    words +=
        in_words(" The effect is the gain in mean survival time up to ", horizon, ", from the Kaplan-Meier curves.");
  } else {
    words += " The effect is the log hazard ratio of treatment against control, from ";
    words += analysis == SurvivalAnalysis::cox ? "Cox's partial likelihood."
             : analysis_cuts.empty() ? "an exponential model."
                                     : in_words("a piecewise exponential model with cuts at ", analysis_cuts, ".");
  }
  return in_words(words, " Dropout times are exponential. ", allocation, " Analysis prior: effect, ", effect_prior,
                  ".");
}

BARTBVM_INLINE Survival::Patient Survival::patient(int arm, Point truth, Rng& rng) const {
  detail::check_count(detail::survival_name, "arm", arm, 0, 1);
  return detail::SurvivalLaw(*this, truth)(arm, rng);
}

BARTBVM_INLINE Fit Survival::analyse(const Data& data, Rng& /*rng*/) const {
  if (analysis == SurvivalAnalysis::cox) return cox_posterior(data, effect_prior);
  if (analysis == SurvivalAnalysis::piecewise) return piecewise_posterior(data, analysis_cuts, effect_prior);
  return restricted_mean_posterior(data, horizon, effect_prior);
}

}  // namespace bartbvm::models
