// The bodies of any_surface.hpp.
#pragma once

#include <bartbvm/bart/detail/any_surface.hpp>
#include <bartbvm/bart/detail/inputs.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <Eigen/Core>

#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>

namespace bartbvm::detail {

inline constexpr std::string_view surface_name = "the regressor's surface";

inline Eigen::MatrixXd checked_surface_values(const std::string& call, Eigen::MatrixXd values,
                                              const Eigen::MatrixXd& x) {
  if (values.rows() != x.rows()) {
    fail(surface_name, call + " gave " + text(values.rows()) + " rows for the " + text(x.rows()) + " of x");
  }
  for (Eigen::Index i = 0; i < values.size(); ++i) {
    if (std::isfinite(values(i))) continue;
    fail(surface_name,
         call + " gave " + text(values(i)) + " at row " + text(i % values.rows()) + ", and must be finite");
  }
  return values;
}

BARTBVM_INLINE Eigen::VectorXd AnySurface::predict(const Eigen::MatrixXd& x) const {
  const Eigen::MatrixXd means = checked_surface_values("predict(x)", held().predict(x), x);
  if (means.cols() != 1) fail(surface_name, "predict(x) gave " + text(means.cols()) + " columns, and must give one");
  return means;
}

BARTBVM_INLINE Eigen::MatrixXd AnySurface::draws(const Eigen::MatrixXd& x) const {
  Eigen::MatrixXd values = checked_surface_values("draws(x)", held().draws(x), x);
  if (x.rows() == 0) return values;
  if (values.cols() == 0) fail(surface_name, "draws(x) gave no columns, and must give at least one");
  Eigen::Index first = 0;
  if (!held().draw_count.compare_exchange_strong(first, values.cols()) && first != values.cols()) {
    fail(surface_name, "draws(x) gave " + text(first) + " columns and then " + text(values.cols()) +
                           ", and must give the same draws in every call");
  }
  return values;
}

BARTBVM_INLINE Eigen::MatrixXd AnySurface::chain_means(const Eigen::MatrixXd& x) const {
  return checked_surface_values("chain_means(x)", held().chain_means(x), x);
}

BARTBVM_INLINE Eigen::VectorXd AnySurface::importance() const {
  Eigen::VectorXd shares = held().importance();
  if (shares.size() > 0) {
    check_importance(surface_name, span_of(shares), static_cast<std::size_t>(inputs_ < 0 ? shares.size() : inputs_));
  }
  return shares;
}

BARTBVM_INLINE double AnySurface::r_hat() const {
  const double value = held().r_hat();
  check_positive(surface_name, "r_hat()", value);
  return value;
}

BARTBVM_INLINE const AnySurface::Held& AnySurface::held() const {
  if (!held_) fail(surface_name, "it has not been fitted");
  return *held_;
}

}  // namespace bartbvm::detail
