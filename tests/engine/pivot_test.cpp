// What the pivot (posterior mean - true effect) / posterior sd gives: far margins, and the correlation of looks.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"
#include "support/scripted.hpp"

#include <boost/math/distributions/non_central_t.hpp>
#include <boost/math/distributions/students_t.hpp>

#include <cmath>
#include <numbers>

namespace pivot_test {

namespace bb = bartbvm;
namespace math = boost::math;
using support::near;
using support::Scripted;

TEST_CASE("a t test has its exact power at a margin many sds from the one trained on") {
  const Scripted t_test([](bb::Posterior posterior, const Scripted::Data& data, bb::Rng& rng) {
    const double freedom = 2 * data.each - 2;
    posterior.sd *= std::sqrt(rng.gamma(freedom / 2, 2 / freedom));
    posterior.tail = [freedom, mean = posterior.mean, sd = posterior.sd](double margin) {
      return cdf(math::students_t_distribution<double, bb::detail::InDouble>(freedom), (mean - margin) / sd);
    };
    return posterior;
  });
  const auto prior = support::normal_trial_prior().with("effect", math::normal{1.05, 0.1});
  const auto emulator =
      bb::emulate(t_test, prior, {.sizes = {200, 400}, .points = 30, .regressor = support::Quadratic{}});
  for (const double effect : {0.8, 1.15}) {
    const auto result = bb::evaluate(bb::prepare(emulator, support::fixed_at(1, effect), {.points = 8}),
                                     {.sizes = {200}, .success = {0.975}, .margin = 0.8});
    const math::non_central_t statistic(198, (effect - 0.8) * std::sqrt(50.0));
    const double exact = 1 - cdf(statistic, quantile(math::students_t(198), 0.975));
    INFO(result);
    CHECK_THAT(result.assurance, near(exact, effect > 1 ? 0.01 : 0.002));
    CHECK((result.warnings.empty() || std::abs(result.assurance - exact) > 0.003));
  }
}

TEST_CASE("noise in each analysis, which no clock gives, warns of about its true error") {
  const Scripted noisy([](bb::Posterior posterior, const Scripted::Data&, bb::Rng& rng) {
    posterior.mean += rng.normal(0, 0.4 * posterior.sd);
    return posterior;
  });
  const bb::EmulateOptions options{.sizes = {100, 500}, .points = 30, .regressor = support::Quadratic{}};
  const auto emulator = bb::emulate(noisy, support::normal_trial_prior(), options);
  const double correlation = std::sqrt(0.2) / 1.16;
  CHECK_THAT(emulator.table().rows[0].summaries[1].z->correlation.value_or(0), near(correlation, 0.08));

  const auto null = bb::prepare(emulator, support::fixed_at(1, 0), {.points = 8});
  const auto result = bb::evaluate(null, {.sizes = {100, 500}, .success = {0.5, 0.5}});
  const double exact = 0.5 + std::acos(correlation) / (2 * std::numbers::pi);
  REQUIRE(result.warnings.size() == 1);
  CHECK(result.warnings[0].kind == bb::Warning::Kind::correlated_looks);
  CHECK_THAT(result.warnings[0].error, near(result.assurance - exact, 0.005));
  CHECK(bb::evaluate(null, {.sizes = {500}, .success = {0.6}}).warnings.empty());
}

}  // namespace pivot_test
