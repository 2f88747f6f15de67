// Emulators of a normal trial with a known sd, for which the plain formula is exact and λ is twice the sd.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include "support/hard_cases.hpp"
#include "support/quadratic.hpp"

#include <boost/math/distributions/normal.hpp>

#include <cmath>
#include <cstddef>
#include <vector>

namespace fixtures {

inline double cdf(double x) { return std::erfc(-x / std::sqrt(2)) / 2; }

inline constexpr double lambda = 2.3;

inline bartbvm::DesignPrior prior(double mean = 0.15, double sd = 0.2) {
  return {{"nuisance", lambda / 2}, {"effect", boost::math::normal{mean, sd}}};
}

inline const bartbvm::Emulator& plain() {
  static const auto emulator =
      bartbvm::emulate(support::KnownSd{}, prior(),
                       {.sizes = {200}, .points = 20, .replicates = 200, .regressor = support::Quadratic{}});
  return emulator;
}

// A quadratic with the product of the two parameters, which a sceptical analysis' shift needs.
struct Interacting {
  static Eigen::MatrixXd widened(const Eigen::MatrixXd& x) {
    Eigen::MatrixXd all(x.rows(), 3);
    all << x, x.col(0).cwiseProduct(x.col(1));
    return all;
  }
  struct Fitted {
    support::Quadratic::Fitted inner;
    Eigen::VectorXd predict(const Eigen::MatrixXd& x) const { return inner.predict(widened(x)); }
    Eigen::MatrixXd draws(const Eigen::MatrixXd& x) const { return predict(x); }
  };
  Fitted fit(bartbvm::RegressionData data) const {
    data.x = widened(data.x);
    return {support::Quadratic{}.fit(data)};
  }
};

template <class M>
bartbvm::Emulator corrected(const M& model, const std::vector<int>& sizes, int replicates, bartbvm::Interval sds) {
  return bartbvm::emulate(
      model, prior(),
      {.sizes = sizes, .points = 40, .replicates = replicates, .box = {{"nuisance", sds}}, .regressor = Interacting{}});
}

// The analysis has a sceptical N(0, 0.15²) prior, and the sd is trained on 0.9 to 1.4.
inline const bartbvm::Emulator& sceptical() {
  static const auto emulator = corrected(support::KnownSd{{}, 0.15}, {200, 600}, 4000, {0.9, 1.4});
  return emulator;
}

// The sceptical analysis shrinks every z value by a known factor, so its design is a flat one with wider thresholds.
inline bartbvm::Design as_flat(bartbvm::Design design, double sd = lambda / 2) {
  for (bartbvm::Thresholds* list : {&design.success, &design.futility}) {
    for (std::size_t k = 0; k < list->size(); ++k)
      (*list)[k] = bartbvm::z((*list)[k].z() * std::sqrt(1 + 4 * sd * sd / (0.15 * 0.15 * design.sizes[k])));
  }
  return design;
}

inline double sceptical_power(const bartbvm::Design& design, double effect, double sd = lambda / 2) {
  return bartbvm::stopping(as_flat(design, sd), {effect, 2 * sd}).power;
}

inline bartbvm::PreparedPrior prepared(const bartbvm::Emulator& emulator, const bartbvm::DesignPrior& given = prior()) {
  return bartbvm::prepare(emulator, given, {.points = 2048, .threads = 1});
}

}  // namespace fixtures
