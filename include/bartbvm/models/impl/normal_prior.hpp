// The template of normal_prior.hpp.
#pragma once

#include <bartbvm/models/normal_prior.hpp>

#include <cmath>

namespace bartbvm::models {

template <class T>
inline T NormalPrior::log_density(const T& x) const {
  using std::pow;
  return pow(x - mean, 2) * (-0.5 / (sd * sd));
}

}  // namespace bartbvm::models
