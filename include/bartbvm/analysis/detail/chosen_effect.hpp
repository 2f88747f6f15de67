// A JointLikelihood as a Likelihood, so that Laplace and MCMC are written once.
#pragma once

#include <bartbvm/analysis/detail/log_posterior.hpp>
#include <bartbvm/concepts/joint_model.hpp>

#include <span>
#include <string_view>

namespace bartbvm::detail {

// A dimension that is known at compile time stays so.
template <class M, bool Constant = (constant_dimension<M>() > 0)>
struct DimensionFrom {
  const M& model;
  static constexpr int dimension = static_cast<int>(constant_dimension<M>());
};

template <class M>
struct DimensionFrom<M, false> {
  const M& model;

  long long dimension() const {
    if constexpr (HasDimensionFunction<M>) {
      return static_cast<long long>(model.dimension());
    } else {
      return static_cast<long long>(model.dimension);
    }
  }
};

// Its effect is the one that `chosen` names at the time. It is only ever analysed, so what would make data is only
// declared. It is final so that an optional member whose constraint fails counts as absent.
template <JointLikelihood M>
struct ChosenEffect final : DimensionFrom<M> {
  using Data = DataOf<M>;
  const int& chosen;

  std::span<const std::string_view> parameters() const;
  double true_effect(Point) const;
  void accrue(Data&, int, Point, Rng&) const;

  // clang-format off
  decltype(auto) start(const Data& data) const requires HasStart<M> { return this->model.start(data); }

  template <class T>
  T log_likelihood(Parameters<T> p, const Data& data) const { return this->model.log_likelihood(p, data); }

  template <class T> requires HasLogPrior<M>
  T log_prior(Parameters<T> p) const { return this->model.log_prior(p); }

  template <class T>
  T effect(Parameters<T> p, [[maybe_unused]] const Data& data) const {
    if constexpr (HasEffectByIndex<M>) {
      return this->model.effect(p, chosen);
    } else {
      return this->model.effect(p, data, chosen);
    }
  }
  // clang-format on
};

}  // namespace bartbvm::detail
