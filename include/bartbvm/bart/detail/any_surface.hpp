// Any surface behind one type.
#pragma once

#include <bartbvm/bart/concepts.hpp>

#include <Eigen/Core>

#include <atomic>
#include <concepts>
#include <memory>
#include <type_traits>
#include <utility>

namespace bartbvm::detail {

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

  Eigen::VectorXd predict(const Eigen::MatrixXd& x) const;
  Eigen::MatrixXd draws(const Eigen::MatrixXd& x) const;
  Eigen::MatrixXd chain_means(const Eigen::MatrixXd& x) const;  // no columns if the surface has no chains
  Eigen::VectorXd importance() const;                           // empty if the surface gives none
  double r_hat() const;                                         // 1 if the surface gives none

  template <class S>
  const S* target() const {
    const auto* holder = dynamic_cast<const Holder<S>*>(held_.get());
    return holder ? &holder->surface : nullptr;
  }

 private:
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

    explicit Holder(S&& given) : surface(std::move(given)) {}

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

  const Held& held() const;

  std::shared_ptr<const Held> held_;
  Eigen::Index inputs_ = -1;
};

}  // namespace bartbvm::detail
