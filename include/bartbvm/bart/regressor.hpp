// Any regressor behind one type.
#pragma once

#include <bartbvm/bart/concepts.hpp>
#include <bartbvm/bart/detail/any_surface.hpp>

#include <concepts>
#include <memory>

namespace bartbvm {

// Any Regressor, as a field of options. Copies share the regressor.
class AnyRegressor {
 public:
  // Holds SoftBart{}.
  AnyRegressor();

  // Takes the regressor over.
  template <class R>
    requires(!std::same_as<R, AnyRegressor> && Regressor<R>)
  AnyRegressor(R regressor);

  // Fits the regressor held, after refusing the same data as fit_soft_bart. The Surface that it gives throws
  // std::runtime_error whenever the regressor's own returns the wrong shape or a value that is not finite.
  detail::AnySurface fit(const RegressionData& data) const;

  // The regressor if it is an R, and null otherwise.
  template <class R>
  const R* target() const;

 private:
  struct Held;
  template <class R>
  struct Holder;

  std::shared_ptr<const Held> held_;
};

}  // namespace bartbvm

#include <bartbvm/bart/impl/regressor.hpp>
