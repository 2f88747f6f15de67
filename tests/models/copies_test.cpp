// The headers under moved/ and renamed/ are the library's own text, copied by copies.cmake.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "trials.hpp"

// The copies exist only in a build folder, so a linter sees the failing test at the bottom instead.
#if __has_include(<moved/poisson.hpp>)
#include <cmath>
#include <edited/piecewise_exponential.hpp>
#include <moved/negative_binomial.hpp>
#include <moved/piecewise_exponential.hpp>
#include <moved/poisson.hpp>
#include <renamed/negative_binomial.hpp>
#include <renamed/piecewise_exponential.hpp>
#include <renamed/poisson.hpp>
#include <vector>

namespace copies_test {

namespace bb = bartbvm;
namespace models = bb::models;
using support::near;

// A trial of 10 has few events, and so a tail by quadrature. One of 400 has none.
template <class Original, class Copy>
void check_same_fits(const Original& original, const Copy& copy, const std::vector<double>& truth) {
  for (const int size : {10, 400}) {
    const auto expected = trials::posterior(original, trials::draw(original, truth, size));
    const auto found = trials::posterior(copy, trials::draw(copy, truth, size));
    CHECK(static_cast<bool>(found.tail) == (size == 10));
    CHECK_THAT(found.mean, near(expected.mean, 1e-10));
    CHECK_THAT(found.sd, near(expected.sd, 1e-10));
    CHECK_THAT(trials::tail(found, 0), near(trials::tail(expected, 0), 1e-10));
  }
}

TEST_CASE("a copy of a model's header gives the model's own numbers") {
  check_same_fits(models::Poisson{.exposures = {1, 2}}, my_trial::Poisson{.exposures = {1, 2}}, {0.4, -0.3});
  check_same_fits(models::Poisson{}, models::MyPoisson{}, {0.4, -0.3});
  check_same_fits(models::NegativeBinomial{}, my_trial::NegativeBinomial{}, {0.4, -0.3, 0.6});
  check_same_fits(models::NegativeBinomial{}, models::MyNegativeBinomial{}, {0.4, -0.3, 0.6});
  const std::vector truth{0.02, 0.01, 0.03, 0.02, -0.3, 0.05};
  check_same_fits(models::PiecewiseExponential{}, my_trial::PiecewiseExponential{}, truth);
  check_same_fits(models::PiecewiseExponential{}, models::MyPiecewiseExponential{}, truth);
}

TEST_CASE("another effect, or a parameter added last, leaves a copy's data as they were") {
  const std::vector truth{0.02, 0.01, 0.03, 0.02, -0.3, 0.05};
  std::vector longer = truth;
  longer.push_back(0.3);
  const edited::PiecewiseExponential copy;
  CHECK_THAT(copy.true_effect(longer), near(std::expm1(-0.3), 1e-15));
  const auto expected = trials::draw(models::PiecewiseExponential{}, truth, 400);
  const auto found = trials::draw(copy, longer, 400);
  for (std::size_t j = 0; j < 4; ++j) {
    CHECK(found.periods.at(j).events == expected.periods.at(j).events);
    CHECK(found.periods.at(j).exposure == expected.periods.at(j).exposure);
  }
}

TEST_CASE("a copy describes itself, checks its settings and can be simulated") {
  CHECK(my_trial::Poisson{}.describe() == models::Poisson{}.describe());
  CHECK(my_trial::NegativeBinomial{}.describe() == models::NegativeBinomial{}.describe());
  CHECK(my_trial::PiecewiseExponential{}.describe() == models::PiecewiseExponential{}.describe());
  CHECK_THROWS_WITH(models::MyPoisson{.exposures = {-1}}.parameters(),
                    "MyPoisson: exposures = -1 must be positive and finite");

  const bb::Design design{.sizes = {20, 60}, .success = {0.99, 0.975}};
  const bb::DesignPrior truth{{"control_rate", 0.4}, {"log_rate_ratio", 0.7}};
  const auto copy = bb::simulate(my_trial::Poisson{}, design, truth, {.trials = 200, .seed = 1});
  CHECK(copy.assurance == bb::simulate(models::Poisson{}, design, truth, {.trials = 200, .seed = 1}).assurance);
  CHECK(copy.method == "the model's own");
}

}  // namespace copies_test
#else
TEST_CASE("the models were copied") { FAIL("tests/CMakeLists.txt must include models/copies.cmake"); }
#endif
