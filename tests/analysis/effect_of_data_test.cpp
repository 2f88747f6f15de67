// An effect that takes the data, as one that is averaged over covariates does.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <array>
#include <cmath>
#include <variant>

namespace effect_of_data_test {

namespace bb = bartbvm;
using support::near;

// Two means with unit variances. The effect weights them as the data say.
struct Weighted {
  struct Data {
    double share = 0.25;
  };

  static auto parameters() { return std::array{"mean"}; }
  static double true_effect(bb::Point truth) { return truth[0]; }
  static void accrue(Data& /*data*/, int /*count*/, bb::Point /*truth*/, bb::Rng& /*rng*/) {}

  static constexpr int dimension = 2;

  template <class T>
  T log_likelihood(bb::Parameters<T> p, const Data& /*data*/) const {
    return -((p[0] - 1) * (p[0] - 1) + (p[1] - 5) * (p[1] - 5)) / 2;
  }

  template <class T>
  T effect(bb::Parameters<T> p, const Data& data) const {
    return data.share * p[0] + (1 - data.share) * p[1];
  }
};

TEST_CASE("Laplace and MCMC give an effect its data") {
  for (const double share : {0.25, 0.9}) {
    const double sd = std::hypot(share, 1 - share);
    const auto laplace = std::get<bb::Posterior>(bb::analyse(Weighted{}, {share}));
    CHECK_THAT(laplace.mean, near(5 - 4 * share, 1e-6));
    CHECK_THAT(laplace.sd, near(sd, 1e-6));
    const auto sampled = std::get<bb::Posterior>(bb::analyse(bb::with_analysis(Weighted{}, bb::Mcmc{}), {share}));
    CHECK_THAT(sampled.mean, near(laplace.mean, 0.1));
    CHECK_THAT(sampled.tail(laplace.mean + sd), near(0.1587, 0.02));
  }
}

}  // namespace effect_of_data_test
