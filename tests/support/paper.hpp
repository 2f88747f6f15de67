// The design priors and designs of Golchi and Hagar's two studies.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <cmath>

namespace support {

inline bartbvm::DesignPrior survival_prior() {
  const auto hazard = [](double median) { return boost::math::lognormal{std::log(median), 0.15}; };
  return {{"h1", hazard(0.055)},
          {"h2", hazard(0.095)},
          {"h3", hazard(0.04)},
          {"h4", hazard(0.02)},
          {"beta", boost::math::normal{std::log(1.3), 0.075}},
          {"dropout", boost::math::uniform{0.01, 0.05}}};
}

inline bartbvm::DesignPrior survival_null() {
  return {{"h1", 0.055}, {"h2", 0.095}, {"h3", 0.04}, {"h4", 0.02}, {"beta", 0.0}, {"dropout", 0.03}};
}

inline bartbvm::Design d1() { return {.sizes = {350, 500, 700}, .success = {0.99, 0.98, 0.975}}; }
inline bartbvm::Design d2() { return {.sizes = {300, 400, 500, 600}, .success = {0.99, 0.99, 0.99, 0.95}}; }

inline bartbvm::DesignPrior logistic_prior() {
  using boost::math::normal;
  return {
      {"beta0", normal{0, 0.6}}, {"beta1", normal{0, 0.075}}, {"psi0", normal{0.3, 0.15}}, {"psi1", normal{0, 0.05}}};
}

inline bartbvm::Box logistic_box() {
  return {{"beta0", {-1.2, 1.2}}, {"beta1", {-0.15, 0.15}}, {"psi0", {0, 0.6}}, {"psi1", {-0.1, 0.1}}};
}

}  // namespace support
