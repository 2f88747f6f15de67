// Trials in calendar time whose answers are known apart from this library, for the validations and the benchmarks.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <span>
#include <string>
#include <vector>

namespace support {

inline bartbvm::Thresholds z_values(std::initializer_list<double> values) {
  bartbvm::Thresholds thresholds;
  for (const double value : values) thresholds.push_back(bartbvm::z(value));
  return thresholds;
}

inline bartbvm::Enrolment ramp() { return {.periods = {{0, 10}, {6, 20}, {12, 30}}}; }

inline bartbvm::DesignPrior survival_at(double median, double ratio, double dropout, double onset) {
  return {
      {"control_median", median}, {"log_hazard_ratio", std::log(ratio)}, {"dropout", dropout}, {"effect_onset", onset}};
}

// The answers are from 1,000,000 trials of a program written apart from the library.
struct CoxCase {
  std::string name;
  bartbvm::models::Survival model;
  bartbvm::DesignPrior prior;
  bartbvm::Design design;
  std::vector<double> success, futility, dates;  // cumulative, cumulative, and as if no trial stopped
  double duration, enrolled, events;
};

inline std::vector<CoxCase> cox_cases() {
  const bartbvm::models::Survival model{.patients = 520, .enrolment = ramp(), .delayed_effect = true};
  const bartbvm::Design design{.sizes = {190, 285, 380},
                               .success = z_values({2.9626, 2.3590, 2.0141}),
                               .futility = {bartbvm::z(0), bartbvm::z(0.5), 0},
                               .direction = bartbvm::Direction::below};
  bartbvm::Design five{.sizes = {80, 160, 240, 320, 400},
                       .success = z_values({3.3, 2.8, 2.5, 2.3, 2.1}),
                       .futility = z_values({-0.5, 0, 0.5, 1}),
                       .direction = bartbvm::Direction::below};
  five.futility.emplace_back(0);
  auto dated = model;
  dated.size_counts = bartbvm::Unit::time;
  auto by_date = design;
  by_date.sizes = {18, 30, 48};
  auto sceptical = model;
  sceptical.effect_prior = {0, 0.35};
  const bartbvm::DesignPrior belief{{"control_median", boost::math::lognormal{std::log(12), 0.15}},
                                    {"log_hazard_ratio", boost::math::normal{std::log(0.72), 0.12}},
                                    {"dropout", 0.004},
                                    {"effect_onset", 0}};
  const auto at = [](double ratio, double onset) { return survival_at(12, ratio, 0.004, onset); };
  // clang-format off
  return {
      {"no effect", model, at(1, 0), design, {0.0015, 0.0096, 0.0247}, {0.5003, 0.7192},
       {23.05, 29.32, 39.64}, 28.97, 513.4, 263.1},
      {"proportional", model, at(0.72, 0), design, {0.2315, 0.6574, 0.8824}, {0.0120, 0.0189},
       {24.34, 31.81, 44.52}, 34.06, 519.8, 292.6},
      {"delayed", model, at(0.62, 4), design, {0.0796, 0.5533, 0.8777}, {0.0583, 0.0652},
       {24.02, 31.86, 45.64}, 35.98, 519.7, 308.1},
      {"delayed, five looks", model, at(0.55, 6), five, {0.0021, 0.0397, 0.2220, 0.6081, 0.7389},
       {0.1561, 0.2226, 0.2487, 0.2514}, {16.09, 21.96, 27.50, 36.08, 51.62}, 31.79, 481.1, 259.9},
      {"calendar looks", dated, at(0.72, 0), by_date, {0.0793, 0.6139, 0.8649}, {0.0540, 0.0622},
       {18, 30, 48}, 34.23, 498.7, 285.3},
      {"assurance", sceptical, belief, design, {0.2253, 0.5765, 0.7651}, {0.0404, 0.0681},
       {24.46, 32.07, 45.12}, 34.37, 518.7, 293.5}};
  // clang-format on
}

// The delayed effect of lrstat's vignette on non-proportional hazards.
inline bartbvm::models::Survival lrstat_model() {
  bartbvm::models::Survival model{.patients = 468, .delayed_effect = true};
  for (int month = 1; month <= 9; ++month) model.enrolment.periods.push_back({month - 1.0, 26.0 * month / 9});
  return model;
}

inline bartbvm::DesignPrior lrstat_prior() { return survival_at(13, 0.58, -std::log(0.95) / 12, 6); }

inline bartbvm::Design lrstat_design() {
  return {.sizes = {252, 315}, .success = z_values({2.250, 2.025}), .direction = bartbvm::Direction::below};
}

// Sixty outcomes are pending at each look.
inline auto pending_binary() {
  return bartbvm::with_follow_up(
      bartbvm::models::Binary{},
      {.enrolment = {.periods = {{0, 10}}, .arrivals = bartbvm::Arrivals::even}, .delay = 5.95});
}

inline bartbvm::Goldilocks goldilocks_rule() {
  return {.enrolled = {150, 200, 250, 300},
          .close = {0.9, 0.9, 0.9, 1},
          .futility = {0.05, 0.05, 0.05, 0},
          .success = 0.98};
}

// Hsiao, Liu and Mehta's (2019) promising zone, for an estimate whose information is a quarter of the size.
struct PromisingZone {
  static bartbvm::Interval hypothesis() { return {.lower = 0}; }
  static int most_looks() { return 2; }

  static bartbvm::Step next(std::span<const bartbvm::LookSeen> looks) {
    if (looks.empty()) return {.size = 140};
    const double needed = 1.959964 * std::sqrt(2) - looks[0].z;  // of the second stage alone
    if (looks.size() == 2) {
      const double second =
          (looks[1].z * std::sqrt(looks[1].size) - looks[0].z * std::sqrt(140)) / std::sqrt(looks[1].size - 140);
      return {.end = second > needed ? bartbvm::Decision::success : bartbvm::Decision::none};
    }
    const auto size_for = [&](double z) { return 140 + 4 * std::pow(std::max(0.0, needed + z) / std::log(0.75), 2); };
    if (size_for(0.841621) > 420) return {.size = 280};
    return {.size = static_cast<int>(std::lround(std::clamp(size_for(1.281552), 280.0, 420.0)))};
  }
};

}  // namespace support
