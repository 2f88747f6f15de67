// What the pivot (posterior mean - true effect) / posterior sd gives: far margins, and the correlation of looks.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"
#include "support/scripted.hpp"

#include <boost/math/distributions/non_central_t.hpp>
#include <boost/math/distributions/students_t.hpp>

#include <cmath>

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
    CHECK_THAT(result.assurance, near(exact, effect > 1 ? 0.01 : 0.002));
    CHECK(result.warnings.empty());
  }
}

// One arm against 200 external controls, who are the same at every look.
struct ExternalControl : support::TwoArms {
  void accrue(Data& data, int count, bb::Point truth, bb::Rng& rng) const {
    if (data.each == 0) data.sum[0] = rng.normal(0, 1 / std::sqrt(200.0));
    data.each += count;
    data.sum[1] += rng.normal(count * truth[1], std::sqrt(count));
  }

  bb::Posterior analyse(const Data& data, bb::Rng& /*rng*/) const {
    return {data.sum[1] / data.each - data.sum[0], std::sqrt(1 / data.each + 1 / 200.0)};
  }
};

TEST_CASE("looks that share a control arm warn, of about their true error") {
  const bb::EmulateOptions options{.sizes = {100, 500}, .points = 30, .regressor = support::Quadratic{}};
  const auto emulator = bb::emulate(ExternalControl{}, support::normal_trial_prior(), options);
  const double correlation = std::sqrt((1 / 500.0 + 1 / 200.0) / (1 / 100.0 + 1 / 200.0));
  CHECK_THAT(emulator.table().rows[0].summaries[1].z->correlation.value_or(0), near(correlation, 0.06));

  const bb::Design design{.sizes = {100, 500}, .success = {0.6, 0.6}};
  const auto null = bb::prepare(emulator, support::fixed_at(1, 0), {.points = 8});
  const auto result = bb::evaluate(null, design);
  const double simulated = bb::simulate(ExternalControl{}, design, support::fixed_at(1, 0)).assurance;
  REQUIRE(result.warnings.size() == 1);
  CHECK(result.warnings[0].kind == bb::Warning::Kind::correlated_looks);
  CHECK_THAT(result.warnings[0].error, near(result.assurance - simulated, 0.01));
  CHECK(bb::evaluate(null, {.sizes = {500}, .success = {0.6}}).warnings.empty());
}

}  // namespace pivot_test
