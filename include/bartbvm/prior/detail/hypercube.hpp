// Well-spread Latin hypercubes in the unit cube.
#pragma once

#include <bartbvm/core/random.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace bartbvm::detail {

using CubePoints = std::vector<std::vector<double>>;  // one row a point

// What point i contributes to Morris and Mitchell's maximin criterion, the sum over pairs of distance^-8.
inline double crowding(const CubePoints& points, std::size_t i) {
  double sum = 0;
  for (std::size_t other = 0; other < points.size(); ++other) {
    if (other == i) continue;
    double square = 0;
    for (std::size_t k = 0; k < points[i].size(); ++k) {
      const double difference = points[i][k] - points[other][k];
      square += difference * difference;
    }
    sum += 1 / ((square * square) * (square * square));
  }
  return sum;
}

// Each column holds the midpoints of `count` equal strata. From a random start, two points exchange a coordinate
// whenever that spreads them out, which also removes chance correlations between columns.
inline CubePoints latin_hypercube(int count, std::size_t dimension, Rng& rng) {
  const auto any_of = [&](std::size_t size) { return static_cast<std::size_t>(rng.below(static_cast<int>(size))); };
  const auto size = static_cast<std::size_t>(count);
  CubePoints points(size, std::vector<double>(dimension));
  for (std::size_t k = 0; k < dimension; ++k) {
    for (std::size_t i = 0; i < size; ++i) {
      points[i][k] = (static_cast<double>(i) + 0.5) / count;
      std::swap(points[i][k], points[any_of(i + 1)][k]);
    }
  }
  if (dimension < 2) return points;
  // A few milliseconds at any size; large hypercubes are even enough as they are.
  const std::size_t tries = std::min(6 * size * dimension, 2'000'000 / (size * dimension));
  for (std::size_t attempt = 0; attempt < tries; ++attempt) {
    const std::size_t a = any_of(size);
    const std::size_t b = any_of(size);
    const std::size_t k = any_of(dimension);
    const double before = crowding(points, a) + crowding(points, b);
    std::swap(points[a][k], points[b][k]);
    if (crowding(points, a) + crowding(points, b) >= before) std::swap(points[a][k], points[b][k]);
  }
  return points;
}

}  // namespace bartbvm::detail
