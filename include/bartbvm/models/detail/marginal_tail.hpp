// The tail of an effect whose posterior is far from normal, as when an arm has no events. The other parameters are
// integrated out by Laplace's method at each value of the effect (Tierney and Kadane 1986), and the effect by
// quadrature.
#pragma once

#include <bartbvm/analysis/detail/derivatives.hpp>
#include <bartbvm/analysis/detail/line_tail.hpp>
#include <bartbvm/analysis/detail/log_posterior.hpp>
#include <bartbvm/analysis/detail/mcmc_target.hpp>
#include <bartbvm/analysis/detail/newton.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/cholesky.hpp>
#include <bartbvm/core/detail/normal.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <optional>
#include <utility>
#include <variant>
#include <vector>

namespace bartbvm::detail {

// The log posterior at one effect, maximised over the other parameters.
struct ProfilePoint {
  double value = 0, slope = 0, curvature = 0;
  double log_volume = 0;  // minus half the log determinant of their curvature
};

// Empty where there is no maximum. It may remember its last point, to start the next search from.
using Profile = std::function<std::optional<ProfilePoint>(double effect)>;

// One side of the mode.
class MarginalSide {
 public:
  explicit MarginalSide(Profile profile) : profile_(std::move(profile)) {}

  mcmc::LinePoint at(const Posterior& laplace, double distance) {
    const double effect = laplace.mean + distance * laplace.sd;
    const bool past_the_end = depth_ > deepest && std::abs(distance) > std::abs(distance_);
    const auto point = past_the_end ? std::nullopt : profile_(effect);
    if (!point) return {.log_density = std::numeric_limits<double>::quiet_NaN()};
    // The volume's slope only guides the steps, so a secant will do.
    const double run = (distance - distance_) * laplace.sd;
    const double secant = std::isinf(top_) || run == 0 ? 0 : (point->log_volume - log_volume_) / run;
    const double log_density = point->value + point->log_volume;
    top_ = std::max(top_, log_density);
    depth_ = top_ - log_density;
    distance_ = distance;
    log_volume_ = point->log_volume;
    return {log_density, (point->slope + std::clamp(secant, -2.0, 2.0)) * laplace.sd,
            point->curvature * laplace.sd * laplace.sd, effect};
  }

  // A side cut short would overstate the evidence.
  bool complete() const { return depth_ > deepest / 2; }

 private:
  static constexpr double deepest = 42;  // below the top, in log density: past |γ| = 8

  Profile profile_;
  double top_ = -std::numeric_limits<double>::infinity();
  double depth_ = 0, distance_ = 0, log_volume_ = 0;
};

inline FitFailure integration_failure() {
  return {"too few events to integrate the posterior; give the effect a narrower prior"};
}

inline Fit with_marginal_tail(Fit laplace, const Profile& profile) {
  auto* posterior = std::get_if<Posterior>(&laplace);
  if (posterior == nullptr) return laplace;
  MarginalSide upper(profile);
  if (!upper.at(*posterior, 0).finite()) return integration_failure();
  MarginalSide lower = upper;
  mcmc::LineTail tail;
  const bool followed =
      tail.add([&](double distance) { return (distance < 0 ? lower : upper).at(*posterior, distance); });
  if (!followed || !lower.complete() || !upper.complete()) return integration_failure();
  posterior->tail = std::move(tail);
  return laplace;
}

// The Profile of a log posterior that has the effect as one of its parameters.
class ParameterProfile {
 public:
  // `prior` is an expansion of the log prior. The posterior must outlive the profile.
  ParameterProfile(LogPosterior& posterior, Expansion prior, std::size_t effect)
      : posterior_(&posterior),
        prior_(std::move(prior)),
        effect_(effect),
        last_(posterior.dimension()),
        tangent_(last_.size() - 1),
        all_(last_.size()) {
    posterior.copy_start("laplace", last_);
  }

  std::optional<ProfilePoint> operator()(double effect) {
    const std::size_t others = tangent_.size();
    ModeSearch search(others);
    for (std::size_t i = 0; i < others; ++i)
      search.point()[i] = last_[place(i)] + tangent_[i] * (effect - last_[effect_]);
    all_.point()[effect_] = effect;
    if (search.run([this](Expansion& at) { expand_others(at); }) != SearchEnd::mode) return std::nullopt;

    ProfilePoint point{.value = all_.value, .slope = all_.gradient()[effect_]};
    last_[effect_] = effect;
    for (std::size_t i = 0; i < others; ++i) {
      last_[place(i)] = search.point()[i];
      tangent_[i] = -all_.curvature()[packed(std::max(place(i), effect_), std::min(place(i), effect_))];
      // Where two maxima merge the curvature vanishes, but the posterior is still no wider than the prior.
      const double prior_precision = prior_.curvature()[packed(place(i), place(i))];
      point.log_volume -= std::log(std::max(search.curvature().pivot(i), prior_precision)) / 2;
    }
    point.curvature = std::min(search.curvature().solve(tangent_) - all_.curvature()[packed(effect_, effect_)], 0.0);
    return point;
  }

 private:
  std::size_t place(std::size_t other) const { return other < effect_ ? other : other + 1; }

  void expand_others(Expansion& at) {
    for (std::size_t i = 0; i < tangent_.size(); ++i) all_.point()[place(i)] = at.point()[i];
    posterior_->expand(all_);
    at.value = all_.value;
    for (std::size_t i = 0; i < tangent_.size(); ++i) {
      at.gradient()[i] = all_.gradient()[place(i)];
      for (std::size_t j = 0; j <= i; ++j) at.curvature()[packed(i, j)] = all_.curvature()[packed(place(i), place(j))];
    }
  }

  LogPosterior* posterior_;
  Expansion prior_;
  std::size_t effect_;
  std::vector<double> last_;
  std::vector<double> tangent_;  // how the others' best values move with the effect
  Expansion all_;
};

}  // namespace bartbvm::detail
