// The joint law of several effects over the looks.
//
// Each effect j has its own walk Bⱼ and its own clock tⱼ, with Wⱼ = Bⱼ(tⱼ) / √tⱼ as in looks.hpp. At a look the Ws have
// the correlations ρ, so
//
//     Cov(Bᵢ, Bⱼ) = ρᵢⱼ √(tᵢ tⱼ).
//
// The step to the next look is independent of the past, and has the difference of two such matrices as its covariance.
#pragma once

#include <bartbvm/core/detail/cholesky.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace bartbvm::detail::method {

// Whatever has a value for each effect at each look is laid out look after look.
class JointWalk {
 public:
  JointWalk(std::size_t effects, std::size_t looks)
      : effects_(effects),
        looks_(looks),
        factor_(effects),
        step_(packed(effects)),
        roots_(looks * packed(effects)),
        covariances_(looks * packed(effects)),
        scales_(looks * effects),
        sums_(effects) {}

  // Looks must be set in order. `correlations` is a packed triangle, whose diagonal is not read.
  void set_look(std::size_t look, std::span<const double> times, std::span<const double> correlations) {
    double* const covariance = &covariances_[look * step_.size()];
    const auto before = [&](std::size_t i, std::size_t j) {
      return look == 0 ? 0 : (covariance - step_.size())[packed(i, j)];
    };
    std::span<double> sds = sums_;
    for (std::size_t i = 0; i < effects_; ++i) {
      sds[i] = std::sqrt(std::max(times[i] - before(i, i), 1e-9 * times[i]));
      for (std::size_t j = 0; j < i; ++j) {
        const double step = correlations[packed(i, j)] * std::sqrt(times[i] * times[j]) - before(i, j);
        step_[packed(i, j)] = std::clamp(step / (sds[i] * sds[j]), -1.0, 1.0);
      }
      step_[packed(i, i)] = 1;
    }
    // Learnt correlations need not be those of any law. They are then shrunk together until they are.
    double ridge = 0;
    while (!factor_.factor(step_, ridge) && ridge < 1e3) ridge = std::max(1e-6, 1.5 * ridge);
    double* const root = &roots_[look * step_.size()];
    for (std::size_t i = 0; i < effects_; ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        root[packed(i, j)] = sds[i] * factor_.root(i, j) / std::sqrt(1 + ridge);
        covariance[packed(i, j)] = before(i, j) + sds[i] * sds[j] * (i == j ? 1 : step_[packed(i, j)] / (1 + ridge));
      }
      scales_[look * effects_ + i] = 1 / std::sqrt(covariance[packed(i, i)]);
    }
  }

  // Every W, from as many independent standard normal values.
  void walk(std::span<const double> normals, std::span<double> w) {
    std::fill(sums_.begin(), sums_.end(), 0.0);
    const double* root = roots_.data();
    for (std::size_t first = 0; first < w.size(); first += effects_) {
      for (std::size_t i = 0; i < effects_; ++i) {
        double sum = sums_[i];
        for (std::size_t j = 0; j <= i; ++j) sum += *root++ * normals[first + j];
        w[first + i] = (sums_[i] = sum) * scales_[first + i];
      }
    }
  }

  // Turns a draw of the Ws into a draw given that the one at `place` has this value.
  void condition(std::size_t place, double value, std::span<double> w) const {
    const std::size_t given = place % effects_;
    const double move = (value - w[place]) * scales_[place];
    for (std::size_t look = 0, at = 0; look < looks_; ++look) {
      const double* covariance = &covariances_[std::min(look, place / effects_) * step_.size()];
      for (std::size_t j = 0; j < effects_; ++j, ++at)
        w[at] += move * scales_[at] * covariance[packed(std::max(j, given), std::min(j, given))];
    }
  }

 private:
  std::size_t effects_;
  std::size_t looks_;
  Cholesky factor_;
  std::vector<double> step_;         // the correlations of the latest step
  std::vector<double> roots_;        // the Cholesky factor of each step's covariance
  std::vector<double> covariances_;  // of the walks at each look
  std::vector<double> scales_;       // from B to W
  std::vector<double> sums_;
};

}  // namespace bartbvm::detail::method
