// One Markov chain that tunes its own step size and scale.
#pragma once

#include <bartbvm/analysis/detail/mcmc_target.hpp>
#include <bartbvm/analysis/detail/nuts.hpp>
#include <bartbvm/core/detail/cholesky.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/random.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace bartbvm::detail::mcmc {

// The parameters are centre + Σ z[k] axis(k). The sampler moves z.
struct Frame {
  explicit Frame(std::span<const double> point)
      : centre(point.begin(), point.end()), axes(point.size() * point.size()) {
    for (std::size_t k = 0; k < centre.size(); ++k) axis(k)[k] = 1;
  }

  std::span<double> axis(std::size_t k) { return {&axes[k * centre.size()], centre.size()}; }

  std::vector<double> centre, axes;
};

// The covariance of `draws` (one after another), packed, shrunk to the identity by as much as their noise explains.
// So a frame that was already right is not spoilt by a short warm-up.
inline std::vector<double> shrunk_covariance(std::span<const double> draws, std::size_t dimension) {
  const std::size_t count = draws.size() / dimension;
  const auto n = static_cast<double>(count);
  std::vector<double> mean(dimension);
  std::vector<double> sd(dimension);
  std::vector<double> matrix(packed(dimension));
  for (std::size_t k = 0; k < draws.size(); ++k) mean[k % dimension] += draws[k] / n;
  double scale_signal = 0;
  double correlation_signal = 0;
  for (std::size_t i = 0; i < dimension; ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      for (std::size_t first = 0; first < draws.size(); first += dimension) {
        matrix[packed(i, j)] += (draws[first + i] - mean[i]) * (draws[first + j] - mean[j]) / n;
      }
    }
    sd[i] = std::sqrt(matrix[packed(i, i)] + 1e-12);
    scale_signal += std::log(sd[i]) * std::log(sd[i]);
    for (std::size_t j = 0; j < i; ++j) {
      const double correlation = matrix[packed(i, j)] /= sd[i] * sd[j];
      correlation_signal += correlation * correlation;
    }
  }
  const auto trust = [](double signal, double noise) { return signal > noise ? 1 - noise / signal : 0; };
  const double scale_trust = trust(scale_signal, 1.5 * static_cast<double>(dimension) / n);
  const double correlation_trust = trust(correlation_signal, 2 * static_cast<double>(packed(dimension - 1)) / n);
  for (std::size_t i = 0; i < dimension; ++i) {
    sd[i] = std::pow(sd[i], scale_trust);
    for (std::size_t j = 0; j < i; ++j) matrix[packed(i, j)] *= correlation_trust * sd[i] * sd[j];
    matrix[packed(i, i)] = sd[i] * sd[i];
  }
  return matrix;
}

class Chain {
 public:
  // The density must be finite at the frame's centre, and outlive the chain.
  Chain(const LogDensity& density, Frame frame)
      : density_(&density), frame_(std::move(frame)), point_(size_), gradient_(size_) {}

  // The step size is tuned throughout, and the frame after the second and third of four stages.
  void warm_up(int iterations, double target_acceptance, Rng& rng) {
    scatter(rng);
    step_ = std::pow(static_cast<double>(size_), -0.25);
    for (const auto& [percent, reframes] : {std::pair{10, false}, {20, true}, {40, true}, {30, false}}) {
      StepTuner tuner(step_, target_acceptance);
      std::vector<double> draws;
      for (int i = 0; i < iterations * percent / 100; ++i) {
        step_ = tuner.update(advance(rng).acceptance());
        if (reframes) draws.insert(draws.end(), state_.position.begin(), state_.position.end());
      }
      step_ = tuner.settled();
      if (reframes) reframe(shrunk_covariance(draws, size_));
    }
  }

  Transition advance(Rng& rng) {
    const auto density = [this](std::span<const double> z, std::span<double> slope) { return whitened(z, slope); };
    return sampler_.advance(std::cref(density), state_, step_, rng);
  }

  std::span<const double> point() { return place(state_.position); }

 private:
  std::span<const double> place(std::span<const double> z) {
    point_ = frame_.centre;
    for (std::size_t k = 0; k < size_; ++k) {
      const std::span<const double> axis = frame_.axis(k);
      for (std::size_t i = 0; i < size_; ++i) point_[i] += z[k] * axis[i];
    }
    return point_;
  }

  double whitened(std::span<const double> z, std::span<double> slope) {
    const double value = (*density_)(place(z), gradient_);
    for (std::size_t k = 0; k < size_; ++k) {
      const std::span<const double> axis = frame_.axis(k);
      double sum = 0;
      for (std::size_t i = 0; i < size_; ++i) sum += gradient_[i] * axis[i];
      slope[k] = sum;
    }
    return value;
  }

  void refresh() { state_.log_density = whitened(state_.position, state_.gradient); }

  // Chains start twice as spread as the frame, so that R-hat can see them disagree, but not far up a steep side.
  void scatter(Rng& rng) {
    refresh();
    const double lowest = state_.log_density - 10 - 4 * static_cast<double>(size_);
    for (int attempt = 0; attempt <= 60; ++attempt) {
      for (double& z : state_.position) z = attempt < 60 ? std::ldexp(rng.normal(), 1 - attempt / 2) : 0;
      refresh();
      if (std::isfinite(state_.log_density) && state_.log_density > lowest) return;
    }
  }

  void reframe(std::span<const double> covariance) {
    Cholesky factor(size_);
    if (!factor.factor(covariance, 1e-6)) return;
    Frame next(point());
    double narrowest = 1;
    for (std::size_t k = 0; k < size_; ++k) {
      narrowest = std::min(narrowest, factor.root(k, k));
      std::ranges::fill(next.axis(k), 0.0);
      for (std::size_t j = k; j < size_; ++j) add_scaled(next.axis(k), factor.root(j, k), frame_.axis(j));
    }
    frame_ = std::move(next);
    step_ = std::min(step_ / narrowest, 1.0);
    std::fill(state_.position.begin(), state_.position.end(), 0.0);
    refresh();
  }

  const LogDensity* density_;
  Frame frame_;
  std::size_t size_ = frame_.centre.size();
  Nuts sampler_{size_};
  State state_{size_};
  std::vector<double> point_, gradient_;
  double step_ = 1;
};

}  // namespace bartbvm::detail::mcmc
