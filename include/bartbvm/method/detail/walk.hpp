// The recursion of Armitage, McPherson and Rowe (1969) on a Gaussian walk without drift. A drift only moves the bounds.
#pragma once

#include <bartbvm/core/detail/gauss_legendre.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/method/detail/partition.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The trials still running, as masses at quadrature nodes of the walk B(t). Bounds are given on W = B(t) / √t.
// Probabilities are good to about 1e-11 a look.
class Walk {
 public:
  // Φ(-6.8) is 5e-12. A wider reach keeps the relative accuracy of tiny probabilities out there.
  static constexpr double usual_reach = 6.8;

  Walk() { restart(); }

  void restart(Interval reach = {-usual_reach, usual_reach}) {
    reach_ = reach;
    time_ = 0;
    nodes_.assign(1, 0.0);
    masses_.assign(1, 1.0);
  }

  bool empty() const { return nodes_.empty(); }

  // P(still running, and W in `set` at `time`).
  double mass(double time, Interval set) const {
    if (!(set.lower < set.upper)) return 0;
    if (std::isinf(set.upper)) return beyond(time, set.lower, 1);
    if (std::isinf(set.lower)) return beyond(time, set.upper, -1);
    const double difference = set.lower > 0 ? beyond(time, set.lower, 1) - beyond(time, set.upper, 1)
                                            : beyond(time, set.upper, -1) - beyond(time, set.lower, -1);
    return std::max(difference, 0.0);
  }

  // Moves to the look at `time` and keeps the trials that it lets go on. The next look sets how fine the nodes must be.
  void advance(double time, const Partition& partition, double next_time) {
    time = after(time_, time);
    next_time = after(time, next_time);
    const double resolution = 1 / std::sqrt(1 / (time - time_) + 1 / (next_time - time));
    const double root = std::sqrt(time);
    next_nodes_.clear();
    next_masses_.clear();
    for (std::size_t i = 0; i < partition.size() && !empty(); ++i) {
      if (partition.decision(i) != Decision::none) continue;
      const Interval set = partition.segment(i);
      lay_nodes(root * std::max(set.lower, reach_.lower), root * std::min(set.upper, reach_.upper), resolution);
    }
    apply_density(time);
    std::swap(nodes_, next_nodes_);
    std::swap(masses_, next_masses_);
    time_ = time;
  }

 private:
  static constexpr std::size_t width = GaussLegendre::step;
  using Packet = Eigen::Array<double, width, 1>;

  // The nodes grow in number as two times close in, and real times can round to the same. So they are kept as far
  // apart as the nearest two whole sizes can be.
  static double after(double earlier, double time) { return std::max(time, earlier * (1 + 0x1p-31)); }

  double beyond(double time, double bound, double side) const {
    time = after(time_, time);
    const double scale = side / std::sqrt(time - time_);
    const double level = bound * std::sqrt(time);
    double sum = 0;
    for (std::size_t i = 0; i < nodes_.size(); ++i) sum += masses_[i] * normal_cdf((nodes_[i] - level) * scale);
    return sum;
  }

  // The integrand is a Gaussian bump of sd `resolution`. Its quadrature error is about 2 exp(-2π² (sd / spacing)²), and
  // n Gauss-Legendre nodes are at most π / 2n of the length apart: hence 1.75 nodes an sd, and a few for the ends.
  void lay_nodes(double lower, double upper, double resolution) {
    if (!(lower < upper)) return;
    constexpr double spare = 4;
    const double wanted = 1.75 * (upper - lower) / resolution;
    const double panels = std::ceil(wanted / (GaussLegendre::most - spare));
    const std::size_t count =
        std::min(GaussLegendre::most, width * static_cast<std::size_t>(std::ceil((wanted / panels + spare) / width)));
    append_panels({lower, upper}, static_cast<std::size_t>(panels), count, next_nodes_, next_masses_);
  }

  // Turns the new nodes' weights into masses. A path that reaches y came from near y × (time_ / time), as a Brownian
  // bridge does, so only that band of old nodes counts.
  void apply_density(double time) {
    const double step = time - time_;
    const double exponent = -0.5 / step;
    const double peak = normal_peak / std::sqrt(step);
    const double shrink = time_ / time;
    const double band = usual_reach * std::sqrt(step * shrink);
    std::size_t first = 0;
    std::size_t last = 0;
    for (std::size_t j = 0; j < next_nodes_.size(); j += width) {
      const Packet targets = Packet::Map(&next_nodes_[j]);
      while (first < nodes_.size() && nodes_[first] < targets[0] * shrink - band) ++first;
      while (last < nodes_.size() && nodes_[last] <= targets[width - 1] * shrink + band) ++last;
      Packet density = Packet::Zero();
      for (std::size_t i = first; i < last; ++i)
        density += masses_[i] * ((targets - nodes_[i]).square() * exponent).exp();
      Packet::Map(&next_masses_[j]) *= peak * density;
    }
  }

  Interval reach_;
  double time_ = 0;
  std::vector<double> nodes_, masses_, next_nodes_, next_masses_;
};

}  // namespace bartbvm::detail
