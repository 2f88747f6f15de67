// The bodies of soft_bart_surface.hpp.
#pragma once

#include <bartbvm/bart/detail/forest.hpp>
#include <bartbvm/bart/detail/inputs.hpp>
#include <bartbvm/bart/detail/polynomial.hpp>
#include <bartbvm/bart/detail/soft_bart_surface.hpp>
#include <bartbvm/bart/detail/surface_values.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>

#include <Eigen/Core>

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace bartbvm::detail {

struct SoftBartSurface::State {
  Forest forest;
  Trend trend;
  std::vector<double> trend_draws;
  std::vector<double> importance;
  double r_hat;

  // Rows × groups: the means of consecutive, equal groups of draws.
  Eigen::MatrixXd group_means(const Eigen::MatrixXd& x, std::size_t groups) const {
    check_new_rows("SoftBart surface", x, forest.inputs());
    const std::size_t terms = trend.term_count();
    const std::size_t size = forest.draw_count() / groups;
    std::vector<double> coefficients(groups * terms);
    for (std::size_t group = 0; group < groups; ++group) {
      for (std::size_t k = 0; k < terms; ++k) {
        const double* first = &trend_draws[group * size * terms + k];
        double shift = 0;  // from the first draw, so that a constant surface stays exact
        for (std::size_t draw = 1; draw < size; ++draw) shift += first[draw * terms] - *first;
        coefficients[group * terms + k] = *first + shift / static_cast<double>(size);
      }
    }
    Eigen::MatrixXd means = forest.group_means(x, groups, 1);
    trend.add_to(means.data(), x, coefficients);
    return means;
  }
};

BARTBVM_INLINE SoftBartSurface::SoftBartSurface(SurfaceValues values)
    : state_(std::make_shared<const State>(State{Forest(std::move(values.forest)), Trend(std::move(values.trend)),
                                                 std::move(values.trend_draws), std::move(values.importance),
                                                 values.r_hat})) {}

BARTBVM_INLINE SurfaceValues SoftBartSurface::values() const {
  return {.forest = state_->forest.values(),
          .trend = state_->trend.values(),
          .trend_draws = state_->trend_draws,
          .importance = state_->importance,
          .r_hat = state_->r_hat};
}

BARTBVM_INLINE std::size_t SoftBartSurface::inputs() const { return state_->forest.inputs(); }
BARTBVM_INLINE Eigen::VectorXd SoftBartSurface::predict(const Eigen::MatrixXd& x) const {
  return state_->group_means(x, 1);
}
BARTBVM_INLINE Eigen::MatrixXd SoftBartSurface::draws(const Eigen::MatrixXd& x) const {
  return state_->group_means(x, state_->forest.draw_count());
}

BARTBVM_INLINE Eigen::MatrixXd SoftBartSurface::chain_means(const Eigen::MatrixXd& x) const {
  return state_->group_means(x, static_cast<std::size_t>(state_->forest.values().chains));
}

BARTBVM_INLINE Eigen::VectorXd SoftBartSurface::importance() const { return vector_of(state_->importance); }

BARTBVM_INLINE double SoftBartSurface::r_hat() const { return state_->r_hat; }

}  // namespace bartbvm::detail
