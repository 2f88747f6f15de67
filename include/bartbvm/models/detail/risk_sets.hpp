// The posterior of a log hazard ratio β, given who was at risk at each event.
//
//     log likelihood = (treated events) β − Σ weight × log(control at risk + treated at risk × exp β)
//
// That is Cox's partial likelihood. With exposures for the numbers at risk and a period's events for the weight, it is
// also a piecewise exponential likelihood whose log hazards have been integrated out.
#pragma once

#include <bartbvm/analysis/detail/line_tail.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/models/detail/few_events.hpp>
#include <bartbvm/models/normal_prior.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace bartbvm::detail {

class RiskSets {
 public:
  explicit RiskSets(std::size_t most) : room_((most + lanes) / lanes * lanes), values_(3 * room_) {}

  // The set is kept only if it has an event. A branch on that would often be mispredicted.
  void add(double control, double treated, double control_events, double treated_events) {
    const double weight = control_events + treated_events;
    values_[count_] = control;
    values_[room_ + count_] = treated;
    values_[2 * room_ + count_] = weight;
    count_ += weight > 0 ? 1 : 0;
    treated_events_ += treated_events;
  }

  Fit fit(const models::NormalPrior& prior) {
    for (std::size_t i = count_; i < room_ && i < count_ + lanes; ++i) {
      values_[i] = 1;
      values_[2 * room_ + i] = 0;
    }
    // An event tells nothing if the other arm has no one at risk.
    double treated = treated_events_;
    double control = -treated_events_;
    for (std::size_t i = 0; i < count_; ++i) {
      treated -= values_[i] > 0 ? 0 : values_[2 * room_ + i];
      control += values_[room_ + i] > 0 ? values_[2 * room_ + i] : 0;
    }
    const double fewest = std::min(control, treated);
    if (std::isinf(prior.sd) && fewest < 1e-6)
      return FitFailure{"an arm has no events while the other is at risk, so a flat prior gives no posterior"};

    // Halley's method, whose error is the cube of its last step, within a bracket of the mode.
    double beta = 0;
    Interval bracket;
    for (int iteration = 0; iteration < 500; ++iteration) {
      const auto [slope, information, bend] = derivatives(beta, prior);
      (slope > 0 ? bracket.lower : bracket.upper) = beta;
      const double newton = slope / information;
      const double step =
          std::abs(newton) < 1 ? newton / (1 + newton * bend / (2 * information)) : std::copysign(1.0, slope);
      if (std::abs(step) < 1e-3) return posterior(beta + step, 1 / std::sqrt(information + step * bend), prior, fewest);
      beta = bracket.lower < beta + step && beta + step < bracket.upper ? beta + step
                                                                        : (bracket.lower + bracket.upper) / 2;
    }
    return FitFailure{"the log hazard ratio has no mode within 500 of zero"};
  }

 private:
  static constexpr std::size_t lanes = 4;

  // The log posterior's slope, minus its curvature, and the slope of that.
  std::array<double, 3> derivatives(double beta, const models::NormalPrior& prior) const {
    const double ratio = std::exp(beta);
    const double* const values = values_.data();
    std::array<double, lanes> first{};
    std::array<double, lanes> second{};
    std::array<double, lanes> third{};
    for (std::size_t i = 0; i < count_; i += lanes) {
      for (std::size_t j = 0; j < lanes; ++j) {
        const double treated = ratio * values[room_ + i + j];
        const double share = treated / (values[i + j] + treated);
        const double expected = values[2 * room_ + i + j] * share;
        first[j] += expected;
        second[j] += expected * (1 - share);
        third[j] += expected * (1 - share) * (1 - 2 * share);
      }
    }
    const auto sum = [](const std::array<double, lanes>& each) { return each[0] + each[1] + each[2] + each[3]; };
    const double precision = 1 / (prior.sd * prior.sd);
    return {treated_events_ - sum(first) - (beta - prior.mean) * precision, sum(second) + precision, sum(third)};
  }

  Fit posterior(double mode, double sd, const models::NormalPrior& prior, double fewest_events) const {
    if (fewest_events >= enough_events) return Posterior{mode, sd};
    mcmc::LineTail tail;
    const bool followed = tail.add([&](double distance) {
      const double beta = mode + distance * sd;
      const double ratio = std::exp(beta);
      double log_density = treated_events_ * beta + prior.log_density(beta);
      for (std::size_t i = 0; i < count_; ++i)
        log_density -= values_[2 * room_ + i] * std::log(values_[i] + ratio * values_[room_ + i]);
      const std::array<double, 3> own = derivatives(beta, prior);
      return mcmc::LinePoint{log_density, own[0] * sd, -own[1] * sd * sd, beta};
    });
    if (!followed) return FitFailure{"the posterior of the log hazard ratio could not be followed into its tails"};
    return Posterior{mode, sd, std::move(tail)};
  }

  std::size_t room_;
  std::vector<double> values_;  // the controls at risk, then the treated, then the weights
  std::size_t count_ = 0;
  double treated_events_ = 0;
};

}  // namespace bartbvm::detail
