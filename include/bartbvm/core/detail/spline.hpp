// Cubic spline interpolation, as weights on the values at the knots.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The second derivative is the same at each end as at the knot next to it. So two knots give a line, and three or more
// follow any parabola exactly. Beyond the ends the spline goes on straight.
class Spline {
 public:
  // At least two knots, increasing.
  BARTBVM_SET_UP explicit Spline(std::vector<double> knots)
      : knots_(std::move(knots)), curvatures_(knots_.size(), std::vector<double>(knots_.size())) {
    const std::size_t last = knots_.size() - 1;
    if (last < 2) return;
    // The usual tridiagonal system, by elimination downwards and substitution upwards.
    std::vector<double> above(last);
    for (std::size_t i = 1; i < last; ++i) {
      const double left = gap(i - 1);
      const double right = gap(i);
      std::vector<double>& row = curvatures_[i];
      row[i - 1] = 6 / left;
      row[i] = -6 / left - 6 / right;
      row[i + 1] = 6 / right;
      add_scaled(row, -left, curvatures_[i - 1]);
      const double diagonal = 2 * (left + right) + (i == 1 ? left : -left * above[i - 1]) + (i + 1 == last ? right : 0);
      scale_by(row, 1 / diagonal);
      above[i] = right / diagonal;
    }
    for (std::size_t i = last - 2; i > 0; --i) add_scaled(curvatures_[i], -above[i], curvatures_[i + 1]);
    curvatures_[0] = curvatures_[1];
    curvatures_[last] = curvatures_[last - 1];
  }

  // The spline at x is the sum of these weights times the values at the knots.
  std::vector<double> weights(double x) const {
    std::size_t i = 0;
    while (i + 2 < knots_.size() && x > knots_[i + 1]) ++i;
    const double along = (x - knots_[i]) / gap(i);
    const auto cubic = [&](double t) {
      const double within = std::clamp(t, 0.0, 1.0);
      return (within * within * (3 * t - 2 * within) - t) * gap(i) * gap(i) / 6;
    };
    std::vector<double> all(knots_.size());
    all[i] = 1 - along;
    all[i + 1] = along;
    add_scaled(all, cubic(1 - along), curvatures_[i]);
    add_scaled(all, cubic(along), curvatures_[i + 1]);
    return all;
  }

 private:
  double gap(std::size_t i) const { return knots_[i + 1] - knots_[i]; }

  std::vector<double> knots_;
  std::vector<std::vector<double>> curvatures_;  // the second derivative at each knot, as weights on the values
};

}  // namespace bartbvm::detail
