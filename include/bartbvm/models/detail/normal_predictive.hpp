// The predictive probability that a normal trial passes its last look, where the model is conjugate.
//
// Each function is for the hypothesis effect > 0: shift and reflect the estimates first.
#pragma once

#include <bartbvm/core/detail/gauss_legendre.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/models/detail/arm_sizes.hpp>
#include <bartbvm/models/detail/beta_law.hpp>
#include <bartbvm/models/mixtures.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>
#include <optional>
#include <vector>

namespace bartbvm::detail {

// An estimate of the effect and its variance, with the control mean integrated out under its normal prior.
struct EffectEstimate {
  double value = 0;
  double variance = 0;
};

// The posterior of the effect under a normal mixture.
inline std::vector<models::NormalComponent> updated(std::vector<models::NormalComponent> parts, EffectEstimate seen) {
  double largest = -infinity;
  for (auto& [weight, mean, sd] : parts) {
    const double precision = 1 / (seen.variance + sd * sd);
    const double gap = mean - seen.value;
    weight = parts.size() == 1 ? 0 : std::log(weight * std::sqrt(precision)) - gap * gap * precision / 2;
    largest = std::max(largest, weight);
    mean = seen.value + seen.variance * precision * gap;
    sd = std::sqrt(seen.variance / (1 + seen.variance / (sd * sd)));
  }
  double total = 0;
  for (auto& part : parts) total += part.weight = std::exp(part.weight - largest);
  for (auto& part : parts) part.weight /= total;
  return parts;
}

// With a known sd, the last look passes when its estimate is above one value. That estimate is the one now, with the
// weight w = variance last / variance now, and an independent one of the effect from the patients to come.
inline double predictive_with_known_sd(const std::vector<models::NormalComponent>& prior, EffectEstimate now,
                                       double last_variance, double z) {
  const double last_sd = std::sqrt(last_variance);
  const Curve shortfall = [&](double standardised) {
    const auto parts = updated(prior, {standardised * last_sd, last_variance});
    if (parts.size() == 1) return z - parts[0].mean / parts[0].sd;
    std::array<double, 2> sides{};
    for (const auto& [weight, mean, sd] : parts) {
      sides[0] += weight * normal_cdf(-mean / sd);
      sides[1] += weight * normal_cdf(mean / sd);
    }
    return z - (sides[0] < 0.5 ? -normal_quantile(sides[0]) : normal_quantile(sides[1]));
  };
  const std::optional<double> needed = falling_root(shortfall, z, {-1e12, 1e12});
  if (!needed) return shortfall(0) > 0 ? 0 : 1;
  const double kept = last_variance / now.variance;
  double sum = 0;
  for (const auto& [weight, mean, sd] : updated(prior, now)) {
    const double spread = std::sqrt(std::max((1 - kept) * (last_variance + (1 - kept) * sd * sd), 1e-300));
    sum += weight * normal_cdf((kept * now.value + (1 - kept) * mean - *needed * last_sd) / spread);
  }
  return sum;
}

// Student's t with `df` degrees of freedom, as the law of the angle atan(t / √df).
class StudentAngle {
 public:
  explicit StudentAngle(double df) : squared_sine_(0.5, df / 2) {}

  double above(double angle) const {
    if (std::abs(angle) >= std::numbers::pi / 2) return angle > 0 ? 0 : 1;
    const double half = squared_sine_.tail(Chance::of_logit(2 * std::log(std::abs(std::tan(angle)))), true) / 2;
    return angle > 0 ? half : 1 - half;
  }

  // The t / √df that has the normal quantile z, which is not negative.
  double tangent_at(double z) const {
    const double scale = std::sqrt(2 * squared_sine_.b);
    const Curve shortfall = [&](double t) { return z + normal_quantile(above(std::atan(t / scale))); };
    return falling_root(shortfall, z, {0, 1e150}).value_or(infinity) / scale;
  }

 private:
  BetaLaw squared_sine_;
};

// With flat priors on the means. Variances are in units of the residual one, whose sum of squares is `squares`.
//
// The estimate will move by √(squares × (variance now − variance last)) tan φ, where φ is Student's angle. The sum of
// squares will be squares / (B cos²φ), where B is an independent Beta((df + 1) / 2, (added − 1) / 2). So the last look
// passes when sin(φ + φ₀) > k / √B, for constants φ₀ and k. The integral over B is good to about 1e-7.
inline double predictive_with_unknown_sd(EffectEstimate now, double squares, double df, double last_variance, int added,
                                         double z) {
  if (z < 0) return 1 - predictive_with_unknown_sd({-now.value, now.variance}, squares, df, last_variance, added, -z);
  const double moves = std::sqrt(squares * std::max(0.0, now.variance - last_variance));
  const double start = std::atan2(now.value, moves);
  const double k =
      StudentAngle(df + added).tangent_at(z) * std::sqrt(squares * last_variance) / std::hypot(now.value, moves);
  if (!(k < 1)) return 0;
  const StudentAngle angle(df);
  const auto given = [&](double share) {
    const double least = std::asin(std::min(1.0, k / std::sqrt(share)));
    return angle.above(least - start) - angle.above(std::numbers::pi - least - start);
  };
  if (added == 1) return given(1);

  const BetaLaw law((df + 1) / 2, (added - 1) / 2.0);
  const double mean = law.a / (law.a + law.b);
  const double sd = std::sqrt(mean * (1 - mean) / (law.a + law.b + 1));
  const double lower = std::max(k * k, mean - (6 + 12 / std::sqrt(law.b)) * sd);
  const double upper = std::min(1.0, mean + (6 + 12 / std::sqrt(law.a)) * sd);
  if (lower >= upper) return 0;
  // B = lower + (upper − lower) sin²u removes the square roots that the integrand has at either end.
  std::vector<double> nodes;
  std::vector<double> weights;
  append_panels({0, std::numbers::pi / 2}, 1, 40, nodes, weights);
  double sum = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const double share = std::lerp(lower, upper, std::pow(std::sin(nodes[i]), 2));
    const double density = std::exp((law.a - 1) * std::log(share) + (law.b - 1) * std::log1p(-share) - law.log_norm);
    sum += weights[i] * (upper - lower) * std::sin(2 * nodes[i]) * density * given(share);
  }
  return sum;
}

// The mean of value(treated patients) at the last look. Where simple randomisation leaves many values, it changes so
// little over them that three Gauss-Hermite nodes will do.
inline double mean_over_arms(const TreatedLaw& law, const std::function<double(double)>& value) {
  double sum = 0;
  double mean = 0;
  double square = 0;
  const bool few = law.chances.size() <= 32;
  for (std::size_t i = 0; i < law.chances.size(); ++i) {
    const auto place = static_cast<double>(i);
    if (few && law.chances[i] > 1e-10) sum += law.chances[i] * value(law.first + place);
    mean += law.chances[i] * place;
    square += law.chances[i] * place * place;
  }
  if (few) return sum;
  const double apart = std::min(
      {std::sqrt(3 * std::max(0.0, square - mean * mean)), mean, static_cast<double>(law.chances.size() - 1) - mean});
  mean += law.first;
  return (value(mean - apart) + 4 * value(mean) + value(mean + apart)) / 6;
}

}  // namespace bartbvm::detail
