// What MCMC asks of a posterior, with the model's type erased.
#pragma once

#include <cmath>
#include <functional>
#include <span>

namespace bartbvm::detail::mcmc {

// Returns the log density at a point, and writes its gradient.
using LogDensity = std::function<double(std::span<const double> point, std::span<double> gradient)>;

// The log posterior, its first two derivatives, and the effect, at one place on a line.
struct LinePoint {
  double log_density = 0;
  double slope = 0;
  double curvature = 0;
  double effect = 0;

  bool finite() const { return std::isfinite(log_density + slope + curvature + effect); }
};

// The posterior at `draw + distance × direction`.
using AlongLine =
    std::function<LinePoint(std::span<const double> draw, std::span<const double> direction, double distance)>;

struct Target {
  LogDensity log_density;
  std::function<double(std::span<const double>)> effect;
  AlongLine along;
};

}  // namespace bartbvm::detail::mcmc
