// The surface that the default regressor fits.
#pragma once

#include <Eigen/Core>

#include <cstddef>
#include <memory>

namespace bartbvm::detail {

struct SurfaceValues;

// It never changes, so copies and threads share it. Moving copies too, so that it is never empty.
class SoftBartSurface {
 public:
  // For numbers that SoftBart::fit made. Any others go through make_surface.
  explicit SoftBartSurface(SurfaceValues values);
  SoftBartSurface(const SoftBartSurface&) = default;
  SoftBartSurface& operator=(const SoftBartSurface&) = default;

  SurfaceValues values() const;
  std::size_t inputs() const;
  Eigen::VectorXd predict(const Eigen::MatrixXd& x) const;
  Eigen::MatrixXd draws(const Eigen::MatrixXd& x) const;
  Eigen::MatrixXd chain_means(const Eigen::MatrixXd& x) const;
  Eigen::VectorXd importance() const;
  double r_hat() const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace bartbvm::detail
