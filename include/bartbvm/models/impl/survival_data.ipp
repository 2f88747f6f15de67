// The bodies of survival_data.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/spread_sort.hpp>
#include <bartbvm/models/detail/cuts.hpp>
#include <bartbvm/models/detail/risk_sets.hpp>
#include <bartbvm/models/few_events.hpp>
#include <bartbvm/models/survival_data.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

[[noreturn]] inline void refuse_patient(std::string_view function, const models::SurvivalTime& patient,
                                        std::size_t index) {
  check_not_negative(function, element("patients", index) + ".time", patient.time);
  reject(function, element("patients", index) + ".arm", patient.arm, "must be 0 or 1");
}

inline void check_patient(std::string_view function, const models::SurvivalData& data, std::size_t index) {
  const models::SurvivalTime& patient = data.patients[index];
  if (!(patient.time >= 0 && patient.time < infinity) || static_cast<unsigned>(patient.arm) > 1)
    refuse_patient(function, patient, index);
}

// The patients by rising time, with events before censorings at one time. Each is one double, whose last two bits say
// whether it is censored and its arm. So times that differ only in those bits are tied.
class RisingTimes {
 public:
  std::array<double, 2> patients{};

  RisingTimes(std::string_view function, const models::SurvivalData& data) : packed_(data.patients.size()) {
    std::size_t treated = 0;
    for (std::size_t i = 0; i < packed_.size(); ++i) {
      check_patient(function, data, i);
      const auto [time, event, arm] = data.patients[i];
      // The least normal number keeps the two bits from making a subnormal one, which some builds read as 0.
      const auto bits = std::bit_cast<std::uint64_t>(std::max(time, std::numeric_limits<double>::min()));
      packed_[i] = std::bit_cast<double>((bits & ~std::uint64_t{3}) | (event ? 0U : 2U) | static_cast<unsigned>(arm));
      treated += static_cast<std::size_t>(arm);
    }
    patients = {static_cast<double>(packed_.size() - treated), static_cast<double>(treated)};
    SpreadSort()(packed_, [](double time) { return time; });
  }

  std::size_t size() const { return packed_.size(); }
  double time(std::size_t i) const { return packed_[i]; }
  int event(std::size_t i) const { return static_cast<int>(~bits(i) >> 1U & 1U); }
  int arm(std::size_t i) const { return static_cast<int>(bits(i) & 1U); }

  // Whether the next patient has the same time, and is censored or not alike.
  bool tied_with_next(std::size_t i) const { return i + 1 < size() && bits(i) >> 1U == bits(i + 1) >> 1U; }

 private:
  std::uint64_t bits(std::size_t i) const { return std::bit_cast<std::uint64_t>(packed_[i]); }

  std::vector<double> packed_;
};

// The area under one arm's Kaplan-Meier curve, and its variance. Absent if the curve stops short of the horizon.
// Greenwood's variance is the sum of (the area still to come)² / (n (n − 1)) over the events, one at a time.
inline std::optional<std::array<double, 2>> restricted_mean(const RisingTimes& times, int arm, double horizon) {
  double at_risk = times.patients[static_cast<std::size_t>(arm)];
  double survival = 1;
  double area = 0;
  double reached = 0;
  std::vector<std::array<double, 2>> events;  // the area before each, and its weight
  for (std::size_t i = 0; i < times.size() && times.time(i) < horizon * (1 - 1e-12); ++i) {
    if (times.arm(i) != arm) continue;
    area += survival * (times.time(i) - std::exchange(reached, times.time(i)));
    if (times.event(i) == 1) {
      survival *= 1 - 1 / at_risk;
      if (at_risk > 1) events.push_back({area, 1 / (at_risk * (at_risk - 1))});
    }
    --at_risk;
  }
  if (at_risk == 0 && survival > 0) return std::nullopt;
  area += survival * (horizon - reached);
  double variance = 0;
  for (const auto [before, weight] : events) variance += weight * (area - before) * (area - before);
  return std::array{area, variance};
}

}  // namespace bartbvm::detail

namespace bartbvm::models {

BARTBVM_INLINE Fit cox_posterior(const SurvivalData& data, const NormalPrior& effect_prior) {
  effect_prior.check("cox_posterior", "effect_prior");
  const detail::RisingTimes times("cox_posterior", data);
  detail::RiskSets sets(times.size());
  double control = times.patients[0];
  double treated = times.patients[1];
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double event = times.event(i);
    double tied = 1;
    double in_treated = times.arm(i);
    if (times.tied_with_next(i)) {
      // Efron: each of the tied events takes an equal part of them all out of the risk set.
      for (; times.tied_with_next(i); ++tied) in_treated += times.arm(++i);
      const double share = in_treated / tied;
      for (int j = 0; j < tied; ++j)
        sets.add(control - j * (1 - share), treated - j * share, event * (1 - share), event * share);
    } else {
      sets.add(control, treated, event * (1 - in_treated), event * in_treated);
    }
    control -= tied - in_treated;
    treated -= in_treated;
  }
  return sets.fit(effect_prior);
}

BARTBVM_INLINE Fit piecewise_posterior(const SurvivalData& data, const std::vector<double>& cuts,
                                       const NormalPrior& effect_prior) {
  constexpr std::string_view function = "piecewise_posterior";
  effect_prior.check(function, "effect_prior");
  detail::check_cuts(function, "cuts", cuts);
  std::vector<PeriodCounts> periods(cuts.size() + 1);
  for (std::size_t i = 0; i < data.patients.size(); ++i) {
    detail::check_patient(function, data, i);
    const double time = data.patients[i].time;
    const auto arm = static_cast<std::size_t>(data.patients[i].arm);
    std::size_t j = 0;
    for (; j < cuts.size() && time > cuts[j]; ++j) periods[j].exposure[arm] += cuts[j] - (j > 0 ? cuts[j - 1] : 0);
    periods[j].exposure[arm] += std::max(time - (j > 0 ? cuts[j - 1] : 0), 1e-100);
    periods[j].events[arm] += data.patients[i].event ? 1 : 0;
  }
  detail::RiskSets sets(periods.size());
  for (const auto& [events, exposure] : periods) sets.add(exposure[0], exposure[1], events[0], events[1]);
  return sets.fit(effect_prior);
}

BARTBVM_INLINE Fit restricted_mean_posterior(const SurvivalData& data, double horizon,
                                             const NormalPrior& effect_prior) {
  constexpr std::string_view function = "restricted_mean_posterior";
  effect_prior.check(function, "effect_prior");
  detail::check_positive(function, "horizon", horizon);
  const detail::RisingTimes times(function, data);
  const auto control = detail::restricted_mean(times, 0, horizon);
  const auto treated = detail::restricted_mean(times, 1, horizon);
  if (!control || !treated) return FitFailure{"an arm has no one followed up to the horizon"};
  const double variance = (*control)[1] + (*treated)[1];
  if (!(variance > 0)) return FitFailure{"there is no event before the horizon"};
  const double pull = variance / (variance + effect_prior.sd * effect_prior.sd);
  return Posterior{std::lerp((*treated)[0] - (*control)[0], effect_prior.mean, pull), std::sqrt(variance * (1 - pull))};
}

}  // namespace bartbvm::models
