// The bodies of boundary_shape.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/boundary_shape.hpp>

#include <cmath>

namespace bartbvm {

BARTBVM_INLINE BoundaryShape wang_tsiatis(double delta) {
  if (!(std::abs(delta) <= 1)) detail::reject("wang_tsiatis", "delta", delta, "must lie in [-1, 1]");
  return {[delta](double constant, double t) { return constant * std::pow(t, delta - 0.5); }};
}

BARTBVM_INLINE BoundaryShape triangular() {
  return {[](double constant, double t) { return constant * (1 + t) / (2 * std::sqrt(t)); },
          [](double constant, double t) { return constant * (3 * t - 1) / (2 * std::sqrt(t)); }};
}

BARTBVM_INLINE BoundaryShape haybittle_peto(double interim) {
  detail::check_positive("haybittle_peto", "interim", interim);
  return {[interim](double constant, double t) { return t < 1 ? interim : constant; }};
}

}  // namespace bartbvm
