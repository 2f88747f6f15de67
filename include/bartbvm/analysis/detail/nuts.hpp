// The no-U-turn sampler (Hoffman and Gelman 2014) with multinomial selection (Betancourt 2017), for a density that
// has been whitened to a scale of about one.
#pragma once

#include <bartbvm/analysis/detail/mcmc_target.hpp>
#include <bartbvm/core/random.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

namespace bartbvm::detail::mcmc {

struct State {
  explicit State(std::size_t dimension) : position(dimension), gradient(dimension) {}

  std::vector<double> position, gradient;
  double log_density = 0;
};

struct Transition {
  double accepted = 0;  // the sum of the Metropolis probabilities along the trajectory
  int steps = 0;
  bool divergent = false;

  double acceptance() const { return accepted / steps; }
};

class Nuts {
 public:
  explicit Nuts(std::size_t dimension)
      : dimension_(dimension),
        path_(capacity * 2 * dimension),
        earliest_(dimension),
        latest_(dimension),
        proposal_(dimension) {}

  Transition advance(const LogDensity& density, State& state, double step, Rng& rng) {
    const std::span<double> momentum = momentum_at(origin);
    for (double& p : momentum) p = rng.normal();
    std::copy(state.position.begin(), state.position.end(), position_at(origin).begin());
    start_ = state.log_density - kinetic(momentum);
    earliest_ = latest_ = state;
    tally_ = {};
    std::size_t first = origin;
    std::size_t last = origin;
    double weight = 1;
    for (std::size_t size = 1; size < capacity; size *= 2) {
      const bool forward = rng.uniform() < 0.5;
      const double added = grow(density, forward ? last : first, forward, size, step, rng);
      if (added == 0) break;
      if (rng.uniform() * weight < added) state = proposal_;  // favours the far half
      weight += added;
      if (forward) {
        last += size;
      } else {
        first -= size;
      }
      if (tree_turned(first, last)) break;
    }
    return tally_;
  }

 private:
  static constexpr std::size_t capacity = 1024;  // points on a trajectory, kept in a ring by their time
  static constexpr std::size_t origin = capacity;

  std::span<double> position_at(std::size_t time) { return {&path_[time % capacity * 2 * dimension_], dimension_}; }
  std::span<double> momentum_at(std::size_t time) { return {position_at(time).data() + dimension_, dimension_}; }

  static double kinetic(std::span<const double> momentum) {
    return std::inner_product(momentum.begin(), momentum.end(), momentum.begin(), 0.0) / 2;
  }

  // Adds `size` points at one end and draws proposal_ from them. Returns their weight, or 0 if they must be discarded.
  double grow(const LogDensity& density, std::size_t time, bool forward, std::size_t size, double step, Rng& rng) {
    State& edge = forward ? latest_ : earliest_;
    double weight = 0;
    for (std::size_t count = 1; count <= size; ++count) {
      const std::size_t next = forward ? time + 1 : time - 1;
      const double change = leapfrog(density, edge, time, next, forward ? step : -step) - start_;
      time = next;
      ++tally_.steps;
      if (!(std::abs(change) < 500)) {
        tally_.divergent = std::isfinite(edge.log_density);  // to leave the support is not to diverge
        return 0;
      }
      const double leaf = std::exp(change);
      tally_.accepted += std::min(leaf, 1.0);
      weight += leaf;
      if (rng.uniform() * weight < leaf) proposal_ = edge;
      for (std::size_t span = 2; count % span == 0; span *= 2) {
        if (forward ? tree_turned(time + 1 - span, time) : tree_turned(time, time + span - 1)) return 0;
      }
    }
    return weight;
  }

  // Returns minus the energy.
  double leapfrog(const LogDensity& density, State& edge, std::size_t from, std::size_t to, double step) {
    const std::span<const double> before = momentum_at(from);
    const std::span<double> momentum = momentum_at(to);
    for (std::size_t i = 0; i < dimension_; ++i) {
      momentum[i] = before[i] + step / 2 * edge.gradient[i];
      edge.position[i] += step * momentum[i];
    }
    edge.log_density = density(edge.position, edge.gradient);
    for (std::size_t i = 0; i < dimension_; ++i) momentum[i] += step / 2 * edge.gradient[i];
    std::copy(edge.position.begin(), edge.position.end(), position_at(to).begin());
    return edge.log_density - kinetic(momentum);
  }

  bool turned(std::size_t first, std::size_t last) {
    const double* const a = position_at(first).data();
    const double* const b = position_at(last).data();
    double at_first = 0;
    double at_last = 0;
    for (std::size_t i = 0; i < dimension_; ++i) {
      at_first += (b[i] - a[i]) * a[dimension_ + i];
      at_last += (b[i] - a[i]) * b[dimension_ + i];
    }
    return at_first < 0 || at_last < 0;
  }

  // On a nearly normal density the ends alone can miss a full circle, so look across the middle too.
  bool tree_turned(std::size_t first, std::size_t last) {
    const std::size_t middle = (first + last) / 2;
    return turned(first, last) || (last - first > 1 && (turned(first, middle + 1) || turned(middle, last)));
  }

  std::size_t dimension_;
  std::vector<double> path_;
  State earliest_, latest_, proposal_;
  double start_ = 0;
  Transition tally_;
};

// Nesterov's dual averaging of the log step size, with Hoffman and Gelman's constants.
class StepTuner {
 public:
  StepTuner(double step, double target) : target_(target), centre_(std::log(2 * step)), mean_(std::log(step)) {}

  // The step to try next.
  double update(double acceptance) {
    count_ += 1;
    shortfall_ += (target_ - acceptance - shortfall_) / (count_ + 10);
    const double log_step = std::clamp(centre_ - std::sqrt(count_) / 0.05 * shortfall_, -50.0, 50.0);
    mean_ += (log_step - mean_) * std::pow(count_, -0.75);
    return std::exp(log_step);
  }

  double settled() const { return std::exp(mean_); }

 private:
  double target_, centre_, mean_;
  double count_ = 0;
  double shortfall_ = 0;
};

}  // namespace bartbvm::detail::mcmc
