// Checks on the point that a model is asked to simulate at.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>

#include <cstddef>
#include <string_view>

namespace bartbvm::detail {

inline void check_truth_length(std::string_view model, Point truth, std::size_t length) {
  if (truth.size() != length) reject(model, "the length of truth", truth.size(), "must be " + text(length));
}

// The first three parameters of a model with a normal outcome.
inline void check_normal_truth(std::string_view model, Point truth) {
  check_finite(model, "control_mean", truth[0]);
  check_finite(model, "difference", truth[1]);
  check_positive(model, "sd", truth[2]);
}

}  // namespace bartbvm::detail
