// The Laplace fit of a proportional odds model, P(category <= k) = logistic(cut k - effect × arm).
#pragma once

#include <bartbvm/analysis/functions.hpp>
#include <bartbvm/analysis/posterior.hpp>
#include <bartbvm/models/normal_prior.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// A category between logits A > B has probability F(A) (1 - F(B)) (1 - exp(B - A)). So the log likelihood is concave,
// its Hessian in the cuts is tridiagonal, and a Newton step takes time in proportion to the number of categories.
class CumulativeLogit {
 public:
  // `counts` has one entry a category, by arm: at least two, none empty in both arms.
  CumulativeLogit(std::vector<std::array<double, 2>> counts, const models::NormalPrior& prior)
      : counts_(std::move(counts)), cuts_(counts_.size() - 1), prior_(prior) {
    double all = 0;
    for (std::size_t k = 0; k < counts_.size(); ++k) all += pooled(k);
    double below = 0;
    for (std::size_t k = 0; k < cuts_.size(); ++k) {
      below += pooled(k);
      cuts_[k].at = std::log(below / (all - below));
    }
  }

  Fit fit() {
    if (std::isinf(prior_.sd) && separated()) {
      return FitFailure{"no finite mode: the arms' categories do not overlap; give the effect a proper prior"};
    }
    for (int iteration = 0; iteration < 200; ++iteration) {
      const Step step = newton_step();
      if (!(step.information > 0 && std::isfinite(step.decrement))) break;
      if (step.decrement < 1e-14)
        return Posterior{.mean = effect_ + step.effect, .sd = 1 / std::sqrt(step.information)};
      // No logit moves by more than 1, and no gap between cuts by more than half of itself. Within those limits the
      // curvature changes little, so that the damped step still climbs.
      double excess = std::max(1.0, std::abs(step.effect));
      for (std::size_t k = 0; k < cuts_.size(); ++k) {
        excess = std::max({excess, std::abs(cuts_[k].step), std::abs(cuts_[k].step - step.effect)});
        if (k > 0) excess = std::max(excess, 2 * (cuts_[k - 1].step - cuts_[k].step) / (cuts_[k].at - cuts_[k - 1].at));
      }
      for (Cut& cut : cuts_) cut.at += cut.step / excess;
      effect_ += step.effect / excess;
    }
    return FitFailure{"the search for the mode did not converge; give the effect a narrower prior"};
  }

 private:
  struct Cut {
    double at = 0, step = 0;
    double slope = 0;
    double diagonal = 0, with_previous = 0, with_effect = 0;  // of minus the Hessian
  };

  struct Step {
    double effect = 0;
    double information = 0;  // about the effect, with the cuts unknown
    double decrement = 0;    // twice the gain that the step predicts
  };

  double pooled(std::size_t k) const { return counts_[k][0] + counts_[k][1]; }

  // Whether no patient of one arm lies above any of the other.
  bool separated() const {
    std::array<bool, 2> seen{};
    std::array<bool, 2> above_other{};
    for (const auto& count : counts_) {
      for (std::size_t arm = 0; arm < 2; ++arm)
        above_other[arm] = above_other[arm] || (count[arm] > 0 && seen[1 - arm]);
      for (std::size_t arm = 0; arm < 2; ++arm) seen[arm] = seen[arm] || count[arm] > 0;
    }
    return !above_other[0] || !above_other[1];
  }

  Step newton_step() {
    Step step{.information = 1 / (prior_.sd * prior_.sd)};
    double effect_slope = (prior_.mean - effect_) * step.information;
    for (std::size_t k = 0; k < cuts_.size(); ++k) {
      Cut& cut = cuts_[k] = {.at = cuts_[k].at};
      for (std::size_t arm = 0; arm < 2; ++arm) {
        const double below = inv_logit(cut.at - (arm == 1 ? effect_ : 0));
        const double slope = counts_[k][arm] * (1 - below) - counts_[k + 1][arm] * below;
        const double curvature = (counts_[k][arm] + counts_[k + 1][arm]) * below * (1 - below);
        cut.slope += slope;
        cut.diagonal += curvature;
        if (arm == 0) continue;
        cut.with_effect = -curvature;
        effect_slope -= slope;
        step.information += curvature;
      }
      if (k == 0) continue;
      Cut& previous = cuts_[k - 1];
      const double closeness = 1 / std::expm1(cut.at - previous.at);
      const double push = pooled(k) * closeness;
      cut.slope += push;
      previous.slope -= push;
      cut.with_previous = -push * (1 + closeness);
      cut.diagonal -= cut.with_previous;
      previous.diagonal -= cut.with_previous;
    }

    // Eliminate the cuts in turn, solve for the effect, and substitute back.
    for (std::size_t k = 0; k < cuts_.size(); ++k) {
      Cut& cut = cuts_[k];
      if (k > 0) {
        const Cut& previous = cuts_[k - 1];
        const double factor = cut.with_previous / previous.diagonal;
        cut.diagonal -= factor * cut.with_previous;
        cut.slope -= factor * previous.slope;
        cut.with_effect -= factor * previous.with_effect;
      }
      step.information -= cut.with_effect * cut.with_effect / cut.diagonal;
      effect_slope -= cut.with_effect * cut.slope / cut.diagonal;
      step.decrement += cut.slope * cut.slope / cut.diagonal;
    }
    step.effect = effect_slope / step.information;
    step.decrement += effect_slope * step.effect;
    double from_next = 0;
    for (std::size_t k = cuts_.size(); k-- > 0;) {
      Cut& cut = cuts_[k];
      cut.step = (cut.slope - cut.with_effect * step.effect - from_next) / cut.diagonal;
      from_next = cut.with_previous * cut.step;
    }
    return step;
  }

  std::vector<std::array<double, 2>> counts_;
  std::vector<Cut> cuts_;
  models::NormalPrior prior_;
  double effect_ = 0;
};

}  // namespace bartbvm::detail
