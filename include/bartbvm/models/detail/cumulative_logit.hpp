// The Laplace fit of a proportional odds model, P(category <= k) = logistic(cut k - effect × arm).
#pragma once

#include <bartbvm/analysis/functions.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/models/detail/few_events.hpp>
#include <bartbvm/models/detail/marginal_tail.hpp>
#include <bartbvm/models/normal_prior.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// A category between logits A > B has probability F(A) (1 - F(B)) (1 - exp(B - A)). So the log likelihood is concave,
// its Hessian in the cuts is tridiagonal, and a Newton step takes time in proportion to the number of categories.
// That is why it does not use ModeSearch, whose dense steps take time in proportion to the cube of that number.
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
    if (std::isinf(prior_.sd) && overlap() == 0) {
      return FitFailure{"no finite mode: the arms' categories do not overlap; give the effect a proper prior"};
    }
    for (int iteration = 0; iteration < 200; ++iteration) {
      const Step step = newton_step();
      if (!(step.information > 0 && std::isfinite(step.decrement))) break;
      if (step.decrement < 1e-14) {
        Posterior laplace{.mean = effect_ + step.effect, .sd = 1 / std::sqrt(step.information)};
        if (overlap() >= enough_events) return laplace;
        return with_marginal_tail(laplace, [copy = *this](double effect) mutable { return copy.profile(effect); });
      }
      climb(step.effect);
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
    double slope = 0;        // in the effect, with the cuts following it
    double information = 0;  // about the effect, with the cuts unknown
    double decrement = 0;    // twice the gain that the step predicts
  };

  double pooled(std::size_t k) const { return counts_[k][0] + counts_[k][1]; }

  // The fewest patients whose removal would leave none of one arm above any of the other. With two categories that is
  // the smallest cell.
  double overlap() const {
    std::array<double, 2> below{};
    std::array<double, 2> all{};
    for (const auto& count : counts_) all = {all[0] + count[0], all[1] + count[1]};
    double fewest = all[0];
    for (const auto& count : counts_) {
      const std::array through{below[0] + count[0], below[1] + count[1]};
      fewest = std::min({fewest, below[0] + (all[1] - through[1]), below[1] + (all[0] - through[0])});
      below = through;
    }
    return fewest;
  }

  // No logit moves by more than 1, and no gap between cuts by more than half of itself. Within those limits the
  // curvature changes little, so that the damped step still climbs.
  void climb(double effect_step) {
    double excess = std::max(1.0, std::abs(effect_step));
    for (std::size_t k = 0; k < cuts_.size(); ++k) {
      excess = std::max({excess, std::abs(cuts_[k].step), std::abs(cuts_[k].step - effect_step)});
      if (k > 0) excess = std::max(excess, 2 * (cuts_[k - 1].step - cuts_[k].step) / (cuts_[k].at - cuts_[k - 1].at));
    }
    for (Cut& cut : cuts_) cut.at += cut.step / excess;
    effect_ += effect_step / excess;
  }

  double log_posterior() const {
    double sum = prior_.log_density(effect_);
    for (std::size_t k = 0; k < cuts_.size(); ++k) {
      for (std::size_t arm = 0; arm < 2; ++arm) {
        const double logit = cuts_[k].at - (arm == 1 ? effect_ : 0);
        sum += counts_[k][arm] * logit - (counts_[k][arm] + counts_[k + 1][arm]) * log1p_exp(logit);
      }
      if (k > 0) sum += pooled(k) * std::log(-std::expm1(cuts_[k - 1].at - cuts_[k].at));
    }
    return sum;
  }

  // Carries the cuts along their tangent to `effect`, and maximises over them there. A failure changes nothing.
  std::optional<ProfilePoint> profile(double effect) {
    const std::vector<Cut> before = cuts_;
    const double effect_before = effect_;
    substitute_back(effect - effect_);
    effect_ = effect;
    for (Cut& cut : cuts_) cut.at += cut.step;
    const auto crossed = [](const Cut& lower, const Cut& upper) { return !(lower.at < upper.at); };
    const bool ordered = std::adjacent_find(cuts_.begin(), cuts_.end(), crossed) == cuts_.end();
    for (int iteration = 0; ordered && iteration < 50; ++iteration) {
      const Step step = newton_step(true);
      if (step.decrement < 1e-6) {
        ProfilePoint point{.value = log_posterior(), .slope = step.slope, .curvature = -step.information};
        for (std::size_t k = 0; k < cuts_.size(); ++k) {
          point.log_volume -= std::log(std::max(cuts_[k].diagonal, least_curvature(k))) / 2;
        }
        return point;
      }
      climb(0);
    }
    cuts_ = before;
    effect_ = effect_before;
    return std::nullopt;
  }

  // A cut that parts the arms lies on a plateau about as wide as the effect, however slight its curvature. This is the
  // curvature of a normal of that width. The constant keeps it below that of any other cut.
  double least_curvature(std::size_t k) const {
    return std::min({1.0, pooled(k), pooled(k + 1)}) * 2 * std::numbers::pi / (effect_ * effect_ + 25);
  }

  Step newton_step(bool hold_effect = false) {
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
      if (hold_effect) cut.diagonal = std::max(cut.diagonal, 1e-10);  // it can underflow far out
      step.information -= cut.with_effect * cut.with_effect / cut.diagonal;
      effect_slope -= cut.with_effect * cut.slope / cut.diagonal;
      step.decrement += cut.slope * cut.slope / cut.diagonal;
    }
    step.slope = effect_slope;
    step.effect = hold_effect ? 0 : effect_slope / step.information;
    step.decrement += effect_slope * step.effect;
    substitute_back(step.effect);
    return step;
  }

  // Sets the cuts' steps that go with a step in the effect.
  void substitute_back(double effect_step) {
    double from_next = 0;
    for (std::size_t k = cuts_.size(); k-- > 0;) {
      Cut& cut = cuts_[k];
      cut.step = (cut.slope - cut.with_effect * effect_step - from_next) / cut.diagonal;
      from_next = cut.with_previous * cut.step;
    }
  }

  std::vector<std::array<double, 2>> counts_;
  std::vector<Cut> cuts_;
  models::NormalPrior prior_;
  double effect_ = 0;
};

}  // namespace bartbvm::detail
