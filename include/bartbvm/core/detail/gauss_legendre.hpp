// Gauss-Legendre rules on [-1, 1], for node counts that fill whole vector registers.
#pragma once

#include <bartbvm/core/parameters.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

namespace bartbvm::detail {

struct GaussLegendre {
  static constexpr std::size_t step = 4;
  static constexpr std::size_t most = 64;

  std::array<double, most> nodes{};  // ascending
  std::array<double, most> weights{};

  GaussLegendre() = default;

  // Newton's method on the Legendre polynomial, from the cosine estimate of each root.
  explicit GaussLegendre(std::size_t count) {
    const auto n = static_cast<double>(count);
    for (std::size_t i = 0; i < count / 2; ++i) {
      double x = std::cos(std::numbers::pi * (static_cast<double>(i) + 0.75) / (n + 0.5));
      double slope = 1;
      for (int iteration = 0; iteration < 5; ++iteration) {
        double previous = 1;
        double value = x;
        for (std::size_t degree = 2; degree <= count; ++degree) {
          const auto d = static_cast<double>(degree);
          const double next = ((2 * d - 1) * x * value - (d - 1) * previous) / d;
          previous = value;
          value = next;
        }
        slope = n * (previous - x * value) / (1 - x * x);
        x -= value / slope;
      }
      nodes[i] = -x;
      nodes[count - 1 - i] = x;
      weights[i] = weights[count - 1 - i] = 2 / ((1 - x * x) * slope * slope);
    }
  }
};

// `count` is a multiple of GaussLegendre::step, up to GaussLegendre::most.
inline const GaussLegendre& gauss_legendre(std::size_t count) {
  static const auto rules = [] {
    std::array<GaussLegendre, GaussLegendre::most / GaussLegendre::step> all;
    for (std::size_t i = 0; i < all.size(); ++i) all[i] = GaussLegendre((i + 1) * GaussLegendre::step);
    return all;
  }();
  return rules[count / GaussLegendre::step - 1];
}

// Adds the nodes and the weights of equal panels on `range`, with `count` nodes in each.
inline void append_panels(Interval range, std::size_t panels, std::size_t count, std::vector<double>& nodes,
                          std::vector<double>& weights) {
  const GaussLegendre& rule = gauss_legendre(count);
  const double half = (range.upper - range.lower) / (2 * static_cast<double>(panels));
  std::size_t at = nodes.size();
  nodes.resize(at + count * panels);
  weights.resize(nodes.size());
  for (double centre = range.lower + half; at < nodes.size(); centre += 2 * half) {
    for (std::size_t i = 0; i < count; ++i, ++at) {
      nodes[at] = centre + half * rule.nodes[i];
      weights[at] = half * rule.weights[i];
    }
  }
}

}  // namespace bartbvm::detail
