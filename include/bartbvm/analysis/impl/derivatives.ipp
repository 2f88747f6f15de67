// The bodies of derivatives.hpp.
#pragma once

#include <bartbvm/analysis/detail/derivatives.hpp>
#include <bartbvm/core/detail/cholesky.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>

#include <cmath>
#include <cstddef>

namespace bartbvm::detail {

BARTBVM_INLINE Expansion::Expansion(std::size_t dimension)
    : dimension_(dimension), numbers_(2 * dimension + packed(dimension)) {}

BARTBVM_INLINE bool Expansion::finite() const {
  return std::isfinite(value) && for_all(numbers_, [](double x) { return std::isfinite(x); });
}

}  // namespace bartbvm::detail
