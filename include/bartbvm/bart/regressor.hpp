// Any regressor, and any surface, behind one type each.
#pragma once

#include <bartbvm/bart/concepts.hpp>
#include <bartbvm/bart/detail/inputs.hpp>
#include <bartbvm/bart/surface.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <Eigen/Core>

#include <atomic>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace bartbvm {

namespace detail {

// A name that a surface shares with this base is ambiguous, whatever its signature. That finds an optional member
// which is present but cannot be called, and would otherwise be ignored in silence.
struct SurfaceMemberNames {
  int importance, chain_means, r_hat;
};

template <class S>
struct SurfaceProbe : std::conditional_t<std::is_final_v<S>, std::false_type, S>, SurfaceMemberNames {};

template <class S>
concept GivesImportance = requires(const S& surface) {
  { surface.importance() } -> std::convertible_to<Eigen::VectorXd>;
};

template <class S>
concept GivesChainMeans = requires(const S& surface, const Eigen::MatrixXd& x) {
  { surface.chain_means(x) } -> std::convertible_to<Eigen::MatrixXd>;
};

template <class S>
concept GivesRHat = requires(const S& surface) {
  { surface.r_hat() } -> std::convertible_to<double>;
};

// Copies share the surface. What a user's surface returns is checked before anything is computed from it.
class AnySurface {
 public:
  AnySurface() = default;  // empty: any use throws

  // `inputs` is the number of columns that it was fitted to, or -1 if unknown.
  template <class S>
    requires(!std::same_as<S, AnySurface> && Surface<S>)
  AnySurface(S surface, Eigen::Index inputs = -1)
      : held_(std::make_shared<const Holder<S>>(std::move(surface))), inputs_(inputs) {}

  Eigen::VectorXd predict(const Eigen::MatrixXd& x) const {
    const Eigen::MatrixXd means = checked("predict(x)", held().predict(x), x);
    if (means.cols() != 1) fail(name, "predict(x) gave " + text(means.cols()) + " columns, and must give one");
    return means;
  }

  Eigen::MatrixXd draws(const Eigen::MatrixXd& x) const {
    Eigen::MatrixXd values = checked("draws(x)", held().draws(x), x);
    if (x.rows() == 0) return values;
    if (values.cols() == 0) fail(name, "draws(x) gave no columns, and must give at least one");
    Eigen::Index first = 0;
    if (!held().draw_count.compare_exchange_strong(first, values.cols()) && first != values.cols()) {
      fail(name, "draws(x) gave " + text(first) + " columns and then " + text(values.cols()) +
                     ", and must give the same draws in every call");
    }
    return values;
  }

  // No columns if the surface has no chains.
  Eigen::MatrixXd chain_means(const Eigen::MatrixXd& x) const {
    return checked("chain_means(x)", held().chain_means(x), x);
  }

  // Empty if the surface gives none.
  Eigen::VectorXd importance() const {
    Eigen::VectorXd shares = held().importance();
    if (shares.size() > 0) {
      check_importance(name, span_of(shares), static_cast<std::size_t>(inputs_ < 0 ? shares.size() : inputs_));
    }
    return shares;
  }

  // 1 if the surface gives none.
  double r_hat() const {
    const double value = held().r_hat();
    check_positive(name, "r_hat()", value);
    return value;
  }

  template <class S>
  const S* target() const {
    const auto* holder = dynamic_cast<const Holder<S>*>(held_.get());
    return holder ? &holder->surface : nullptr;
  }

 private:
  static constexpr std::string_view name = "the regressor's surface";

  struct Held {
    virtual ~Held() = default;
    virtual Eigen::MatrixXd predict(const Eigen::MatrixXd& x) const = 0;  // a matrix, so that any shape can be checked
    virtual Eigen::MatrixXd draws(const Eigen::MatrixXd& x) const = 0;
    virtual Eigen::MatrixXd chain_means(const Eigen::MatrixXd& x) const = 0;
    virtual Eigen::VectorXd importance() const = 0;
    virtual double r_hat() const = 0;

    mutable std::atomic<Eigen::Index> draw_count = 0;
  };

  template <class S>
  struct Holder final : Held {
    static_assert(
        GivesImportance<S> || requires { &SurfaceProbe<S>::importance; },
        "a surface's importance must be callable as: Eigen::VectorXd importance() const");
    static_assert(
        GivesChainMeans<S> || requires { &SurfaceProbe<S>::chain_means; },
        "a surface's chain_means must be callable as: Eigen::MatrixXd chain_means(const Eigen::MatrixXd&) const");
    static_assert(
        GivesRHat<S> || requires { &SurfaceProbe<S>::r_hat; },
        "a surface's r_hat must be callable as: double r_hat() const");

    explicit Holder(S given) : surface(std::move(given)) {}

    Eigen::MatrixXd predict(const Eigen::MatrixXd& x) const override { return surface.predict(x); }
    Eigen::MatrixXd draws(const Eigen::MatrixXd& x) const override { return surface.draws(x); }

    Eigen::MatrixXd chain_means(const Eigen::MatrixXd& x) const override {
      if constexpr (GivesChainMeans<S>) return surface.chain_means(x);
      return Eigen::MatrixXd::Zero(x.rows(), 0);
    }

    Eigen::VectorXd importance() const override {
      if constexpr (GivesImportance<S>) return surface.importance();
      return {};
    }

    double r_hat() const override {
      if constexpr (GivesRHat<S>) return surface.r_hat();
      return 1;
    }

    S surface;
  };

  const Held& held() const {
    if (!held_) fail(name, "it has not been fitted");
    return *held_;
  }

  static Eigen::MatrixXd checked(const std::string& call, Eigen::MatrixXd values, const Eigen::MatrixXd& x) {
    if (values.rows() != x.rows()) {
      fail(name, call + " gave " + text(values.rows()) + " rows for the " + text(x.rows()) + " of x");
    }
    for (Eigen::Index i = 0; i < values.size(); ++i) {
      if (std::isfinite(values(i))) continue;
      fail(name, call + " gave " + text(values(i)) + " at row " + text(i % values.rows()) + ", and must be finite");
    }
    return values;
  }

  std::shared_ptr<const Held> held_;
  Eigen::Index inputs_ = -1;
};

}  // namespace detail

// Any Regressor, as a field of options. By default, SoftBart{}.
class AnyRegressor {
 public:
  AnyRegressor() : AnyRegressor(SoftBart{}) {}

  template <class R>
    requires(!std::same_as<R, AnyRegressor> && Regressor<R>)
  AnyRegressor(R regressor) : held_(std::make_shared<const Holder<R>>(std::move(regressor))) {}

  detail::AnySurface fit(const RegressionData& data) const {
    if (!held_) detail::fail("AnyRegressor::fit", "the regressor has been moved from");
    detail::check_regression("AnyRegressor::fit", data.x, data.y, data.weights);
    return held_->fit(data);
  }

  // The regressor if it is an R, and null otherwise.
  template <class R>
  const R* target() const {
    const auto* holder = dynamic_cast<const Holder<R>*>(held_.get());
    return holder ? &holder->regressor : nullptr;
  }

 private:
  struct Held {
    virtual ~Held() = default;
    virtual detail::AnySurface fit(const RegressionData& data) const = 0;
  };

  template <class R>
  struct Holder final : Held {
    explicit Holder(R given) : regressor(std::move(given)) {}

    detail::AnySurface fit(const RegressionData& data) const override {
      if constexpr (std::same_as<decltype(regressor.fit(data)), detail::AnySurface>) {
        return regressor.fit(data);
      } else {
        return {regressor.fit(data), data.x.cols()};
      }
    }

    R regressor;
  };

  std::shared_ptr<const Held> held_;
};

}  // namespace bartbvm
