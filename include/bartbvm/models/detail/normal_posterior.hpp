// The exact posterior of a difference between two normal estimates, under normal-mixture priors on the control value
// and on the difference, with a variance that is known or has a residual sum of squares.
#pragma once

#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/models/detail/beta_law.hpp>
#include <bartbvm/models/mixtures.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The variances and the covariance are in units of the residual variance.
struct ArmEstimates {
  std::array<double, 2> value{}, variance{};
  double covariance = 0;
  double residual_variance = 0;
  double df = std::numeric_limits<double>::infinity();  // of that variance: infinite if it is known
};

class DifferencePosterior {
 public:
  DifferencePosterior(const ArmEstimates& arms, const models::NormalMixture& control_prior,
                      const models::NormalMixture& effect_prior)
      : arms_(arms), control_prior_(control_prior), effect_prior_(effect_prior) {}

  Fit fit() {
    if (!(arms_.df > 2)) return FitFailure{"too few units to estimate the variance: it needs 3 degrees of freedom"};
    if (!(arms_.residual_variance > 0)) return FitFailure{"the outcomes do not vary within the arms"};
    if (!std::isfinite(arms_.residual_variance * variance_ + difference_)) return FitFailure{"non-finite data"};
    if (std::isinf(arms_.df)) {
      add_parts(arms_.residual_variance, 0);
    } else if (flat(control_prior_) && flat(effect_prior_)) {
      return student();
    } else {
      integrate_variance();
    }
    if (!std::isfinite(largest_)) return FitFailure{"the data are impossibly far from the analysis prior"};
    return mixture();
  }

 private:
  struct Part {
    double weight, mean, sd;  // the weight is a logarithm until `mixture`
  };

  static constexpr double negligible = 48;  // a log weight this far below the largest

  static bool flat(const models::NormalMixture& prior) { return std::isinf(prior.components()[0].sd); }

  Posterior student() const {
    const double df = arms_.df;
    const double width = std::sqrt(df * arms_.residual_variance * variance_);
    return {.mean = difference_,
            .sd = width / std::sqrt(df - 2),
            .tail = [law = BetaLaw(0.5, df / 2), centre = difference_, width](double x) {
              const double half = law.tail(Chance::of_logit(2 * std::log(std::abs(x - centre) / width)), true) / 2;
              return x > centre ? half : 1 - half;
            }};
  }

  // The trapezoidal rule in the log variance, whose error falls geometrically with the step. A prior in conflict with
  // the data can add a second mode at a larger variance, so the walk ends on a bound and not on the weight itself.
  void integrate_variance() {
    const double shape = arms_.df / 2;
    const double step = 2 * std::numbers::pi / (7.5 * std::sqrt(shape + 1) + 14);
    parts_.reserve(48 * control_prior_.components().size() * effect_prior_.components().size());
    for (const int direction : {1, -1}) {
      for (int node = direction > 0 ? 0 : -1; node * step < 200; node += direction) {
        const double t = node * step;
        const double ratio = std::exp(t);
        const double bound = add_parts(arms_.residual_variance * ratio, -shape * (t + 1 / ratio - 1));
        if (!(bound > largest_ - negligible)) break;
      }
    }
  }

  // Adds the posterior given the residual variance: a normal for each pair of components, each prior acting as one
  // more observation. Returns what the largest log weight would be if no prior disagreed with the data.
  double add_parts(double residual, double log_weight) {
    const double shared = residual * (arms_.covariance - arms_.variance[0]);
    double bound = -std::numeric_limits<double>::infinity();
    for (const auto& control : control_prior_.components()) {
      const double control_gap = control.mean - arms_.value[0];
      const double control_precision = 1 / (residual * arms_.variance[0] + control.sd * control.sd);
      const double mean = difference_ + shared * control_precision * control_gap;
      const double variance = residual * variance_ - shared * control_precision * shared;
      for (const auto& effect : effect_prior_.components()) {
        const double gap = effect.mean - mean;
        const double precision = 1 / (variance + effect.sd * effect.sd);
        const double height = (control_precision > 0 ? std::sqrt(control_precision) : 1) *
                              (precision > 0 ? std::sqrt(precision) : 1) * control.weight * effect.weight;
        const double at_best = log_weight + std::log(height);
        const double weight = at_best - (control_gap * control_precision * control_gap + gap * precision * gap) / 2;
        bound = std::max(bound, at_best);
        largest_ = std::max(largest_, weight);
        if (weight < largest_ - negligible) continue;
        parts_.push_back({weight, mean + variance * precision * gap,
                          std::sqrt(variance / (1 + variance / (effect.sd * effect.sd)))});
      }
    }
    return bound;
  }

  Posterior mixture() {
    if (parts_.size() == 1) return {.mean = parts_[0].mean, .sd = parts_[0].sd};
    double total = 0;
    for (Part& part : parts_) total += part.weight = std::exp(part.weight - largest_);
    double mean = 0;
    for (Part& part : parts_) mean += (part.weight /= total) * part.mean;
    double variance = 0;
    for (const Part& part : parts_) variance += part.weight * (part.sd * part.sd + std::pow(part.mean - mean, 2));
    return {.mean = mean, .sd = std::sqrt(variance), .tail = [parts = std::move(parts_), mean](double x) {
              const double side = (x > mean ? 1 : -1) / std::numbers::sqrt2;
              double smaller = 0;
              for (const Part& part : parts) smaller += part.weight * std::erfc(side * (x - part.mean) / part.sd) / 2;
              return x > mean ? smaller : 1 - smaller;
            }};
  }

  ArmEstimates arms_;
  const models::NormalMixture& control_prior_;
  const models::NormalMixture& effect_prior_;
  double difference_ = arms_.value[1] - arms_.value[0];
  double variance_ = arms_.variance[0] + arms_.variance[1] - 2 * arms_.covariance;
  std::vector<Part> parts_;
  double largest_ = -std::numeric_limits<double>::infinity();
};

}  // namespace bartbvm::detail
