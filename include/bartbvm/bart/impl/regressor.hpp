// The templates of regressor.hpp.
#pragma once

#include <bartbvm/bart/concepts.hpp>
#include <bartbvm/bart/detail/any_surface.hpp>
#include <bartbvm/bart/regressor.hpp>

#include <concepts>
#include <memory>
#include <utility>

namespace bartbvm {

struct AnyRegressor::Held {
  virtual ~Held() = default;
  virtual detail::AnySurface fit(const RegressionData& data) const = 0;
};

template <class R>
struct AnyRegressor::Holder final : Held {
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

template <class R>
  requires(!std::same_as<R, AnyRegressor> && Regressor<R>)
AnyRegressor::AnyRegressor(R regressor) : held_(std::make_shared<const Holder<R>>(std::move(regressor))) {}

template <class R>
const R* AnyRegressor::target() const {
  const auto* holder = dynamic_cast<const Holder<R>*>(held_.get());
  return holder ? &holder->regressor : nullptr;
}

}  // namespace bartbvm
