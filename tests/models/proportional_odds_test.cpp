#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "trials.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

namespace proportional_odds_test {

namespace bb = bartbvm;
using bb::models::ProportionalOdds;
using support::near;
using support::says;

constexpr bb::models::NormalPrior flat{0, std::numeric_limits<double>::infinity()};

// The same model as a plain likelihood, for the library's general Laplace analysis.
struct FourCategories {
  using Data = ProportionalOdds::Data;
  static constexpr int dimension = 4;
  auto parameters() const { return std::array{"effect"}; }
  double true_effect(bb::Point truth) const { return truth[0]; }
  void accrue(Data& /*data*/, int /*count*/, bb::Point /*truth*/, bb::Rng& /*rng*/) const {}
  std::array<double, 4> start(const Data& /*data*/) const { return {-1, 0, 1, 0}; }

  template <class T>
  T log_likelihood(bb::Parameters<T> p, const Data& data) const {
    using std::log;
    T sum = -(p[3] - 0.3) * (p[3] - 0.3) / 2;
    for (std::size_t arm = 0; arm < 2; ++arm) {
      T below = 0.0;
      for (std::size_t k = 0; k < 4; ++k) {
        const T at_most = k < 3 ? bb::inv_logit(p[k] - p[3] * static_cast<double>(arm)) : T(1.0);
        sum += data.counts[k][arm] * log(at_most - below);
        below = at_most;
      }
    }
    return sum;
  }

  template <class T>
  T effect(bb::Parameters<T> p) const {
    return p[3];
  }
};

TEST_CASE("the ordinal fit is the Laplace fit, whatever categories are empty") {
  const auto expected = trials::posterior(FourCategories{}, {.counts = {{4, 0}, {10, 7}, {3, 12}, {0, 5}}});
  const auto check = [&](const ProportionalOdds& model, const ProportionalOdds::Data& data) {
    const auto posterior = trials::posterior(model, data);
    CHECK_THAT(posterior.mean, near(expected.mean, 1e-5));
    CHECK_THAT(posterior.sd, near(expected.sd, 1e-5));
  };
  check({.categories = 7, .effect_prior = {0.3, 1}},
        {.counts = {{0, 0}, {4, 0}, {10, 7}, {0, 0}, {3, 12}, {0, 5}, {0, 0}}});
  check({.categories = 4, .effect_prior = {0.3, 1}, .control_prior = {4, 1, 2, 0}},
        {.counts = {{0, 0}, {9, 7}, {1, 12}, {0, 5}}});
}

TEST_CASE("two categories give the log odds ratio and Woolf's error") {
  const auto posterior =
      trials::posterior(ProportionalOdds{.categories = 2, .effect_prior = flat}, {.counts = {{30, 15}, {10, 20}}});
  CHECK_THAT(posterior.mean, near(std::log(4), 1e-8));
  CHECK_THAT(posterior.sd, near(std::sqrt(1.0 / 30 + 1.0 / 15 + 1.0 / 10 + 1.0 / 20), 1e-7));
}

TEST_CASE("ordinal data have proportional odds") {
  const auto data = trials::draw(ProportionalOdds{.categories = 5}, {0, 0.2, 0.3, 0.5, 0, std::log(2)}, 20'000'000);
  const std::array<std::array<double, 2>, 5> expected{{{0, 0}, {0.2, 1.0 / 9}, {0.3, 2.0 / 9}, {0.5, 2.0 / 3}, {0, 0}}};
  for (std::size_t k = 0; k < 5; ++k) {
    for (std::size_t arm = 0; arm < 2; ++arm) CHECK_THAT(data.counts[k][arm] / 1e7, near(expected[k][arm], 6e-4));
  }
}

TEST_CASE("sparse and separated ordinal data always have a posterior under the default prior") {
  const ProportionalOdds model{.categories = 6};
  bb::Rng rng(4);
  int failures = 0;
  for (int i = 0; i < 20'000; ++i) {
    const std::vector<double> truth{0.01, 0.04, 0.6, 0.001, 0.3, 0.049, rng.normal(0, 6)};
    if (trials::fails(model, trials::draw(model, truth, {rng.below(2 << rng.below(14))}, rng))) ++failures;
  }
  CHECK(failures == 0);
  const ProportionalOdds::Data separated{.counts = {{5, 0}, {3, 4}, {0, 6}}};
  CHECK(trials::fails(ProportionalOdds{.categories = 3, .effect_prior = flat}, separated));
  CHECK(trials::posterior(ProportionalOdds{.categories = 2}, {.counts = {{9, 9}, {0, 0}}}).sd == 10);
}

TEST_CASE("bad ordinal input is refused") {
  CHECK_THROWS_WITH(trials::draw(ProportionalOdds{.categories = 2}, {0.5, 0.7, 0}, 10), says("dirichlet"));
  CHECK_THROWS_WITH(trials::draw(ProportionalOdds{.categories = 2}, {-0.1, 1, 0}, 10), says("p1 = -0.1"));
  CHECK_THROWS_WITH(ProportionalOdds{.categories = 1}.parameters(), says("categories = 1"));
  CHECK_THROWS_WITH(ProportionalOdds{.control_prior = {1}}.parameters(), says("control_prior.size() = 1"));
}

}  // namespace proportional_odds_test
