// The bodies of threshold.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/design/detail/words.hpp>
#include <bartbvm/design/threshold.hpp>

#include <ostream>

namespace bartbvm {

BARTBVM_INLINE Threshold::Threshold(double probability)
    : probability_(probability), z_(probability >= 0 && probability <= 1 ? detail::normal_quantile(probability) : 0) {}

BARTBVM_INLINE Threshold z(double value) { return {detail::normal_cdf(value), value}; }

BARTBVM_INLINE Threshold predictive(double probability) {
  Threshold threshold(probability);
  threshold.predictive_ = true;
  return threshold;
}

BARTBVM_INLINE Threshold exact_predictive(double probability) {
  Threshold threshold = predictive(probability);
  threshold.exact_ = true;
  return threshold;
}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const Threshold& threshold) {
  return out << detail::describe(threshold);
}

}  // namespace bartbvm
