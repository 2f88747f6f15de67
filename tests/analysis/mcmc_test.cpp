#include <bartbvm/analysis/detail/chain_diagnostics.hpp>
#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/normal.hpp>

#include "analysis/formula_model.hpp"
#include "support/catch.hpp"

#include <boost/math/special_functions/gamma.hpp>

#include <cmath>
#include <limits>
#include <vector>

namespace mcmc_test {

using bartbvm::detail::normal_cdf;
using bartbvm::detail::normal_quantile;
using formula::posterior;
using formula::reason;
using support::near;
using support::says;

template <class M>
bartbvm::McmcDraws sample(const M& model, const bartbvm::Mcmc& options = {}) {
  bartbvm::Rng rng(7);
  return bartbvm::sample_posterior(model, {}, rng, options);
}

const auto gamma_3 = formula::model<1>([](auto p) { return 3 * p[0] - exp(p[0]); }, [](auto p) { return exp(p[0]); });

TEST_CASE("MCMC draws have the moments of a skewed posterior") {
  const auto run = sample(gamma_3, {.draws = 10'000});
  CHECK(run.effect.size() == 20'000);
  CHECK_THAT(posterior(run.fit).mean, near(3, 4 * std::sqrt(3 / run.effect_summary.effective_size)));
  CHECK_THAT(posterior(run.fit).sd, near(std::sqrt(3.0), 0.07));
  CHECK_THAT(run.parameter_summaries[0].mean, near(0.922784, 0.03));  // digamma(3)
  CHECK(run.effect[5] == std::exp(run.parameters[0][5]));
  CHECK_THAT(support::printed(run), says("R-hat") && says("20000 draws"));
}

TEST_CASE("MCMC's tail is accurate far beyond its draws") {
  const auto tail = posterior(sample(gamma_3).fit).tail;
  for (const double x : {0.01, 0.1, 0.338, 1.0, 3.0, 9.27, 20.0, 50.0}) {
    CAPTURE(x);
    const double z = normal_quantile(boost::math::gamma_q(3.0, x));
    CHECK_THAT(normal_quantile(tail(x)), near(z, std::abs(z) < 4 ? 0.01 : 0.05));
  }
  CHECK(tail(-std::numeric_limits<double>::infinity()) == 1);
  CHECK(tail(std::numeric_limits<double>::infinity()) == 0);
  for (int i = 1; i < 300; ++i) REQUIRE(tail(0.1 * i) < tail(0.1 * (i - 1)));
}

TEST_CASE("MCMC mixes well on a correlated posterior of 25 parameters") {
  const formula::Correlated25 model;
  const auto run = sample(model, {.burn_in = 200, .draws = 500});
  for (std::size_t j = 0; j < 25; ++j) {
    const auto& summary = run.parameter_summaries[j];
    CHECK(summary.effective_size > 200);
    CHECK_THAT((summary.mean - static_cast<double>(j)) / model.sd(j), near(0, 0.15));
    CHECK_THAT(summary.sd / model.sd(j), near(1, 0.15));
  }
  CHECK_THAT(posterior(run.fit).tail(24 - 2.5758 * model.effect_sd()), near(0.995, 0.001));
}

TEST_CASE("MCMC samples posteriors that have no Laplace approximation") {
  const auto kink = sample(formula::model<1>([](auto p) { return -abs(p[0] - 1) * 100; }));
  CHECK_THAT(posterior(kink.fit).tail(1.03), near(std::exp(-3.0) / 2, 5e-4));
  CHECK_THAT(posterior(kink.fit).sd, near(std::sqrt(2.0) / 100, 0.002));
  const auto edge = sample(formula::model<1>([](auto p) { return 0 * log(p[0]) - p[0] / 20; }).from({1}));
  CHECK_THAT(posterior(edge.fit).tail(60), near(std::exp(-3.0), 5e-4));
  CHECK_THAT(posterior(edge.fit).mean, near(20, 4));
}

// The density is 1 on [-1, 1] and falls as exp(-2 d) beyond, so the mass is 3.
TEST_CASE("MCMC samples a posterior that is flat between kinks, and refuses one that is flat for ever") {
  const auto between = sample(formula::model<1>([](auto p) { return -abs(p[0] - 1) - abs(p[0] + 1); }));
  CHECK_THAT(posterior(between.fit).tail(2), near(std::exp(-2.0) / 6, 2e-3));
  const auto valley = sample(formula::model<2>([](auto p) { return -abs(p[0] + p[1] - 1) - abs(p[0] + p[1] + 1); }));
  CHECK_THAT(formula::reason(valley.fit), says("unidentified"));
}

TEST_CASE("MCMC's tail allows an effect that is not monotone") {
  const auto model = formula::model<1>([](auto p) { return -p[0] * p[0] / 2; }, [](auto p) { return p[0] * p[0]; });
  CHECK_THAT(posterior(sample(model).fit).tail(4), near(2 * normal_cdf(-2), 0.001));
}

TEST_CASE("MCMC reports what it cannot sample") {
  CHECK_THAT(reason(sample(formula::model<1>([](auto p) { return -exp(p[0]); })).fit), says("no finite mode"));
  const auto normal = [](auto p) { return -pow(p[0] - 1, 2); };
  CHECK_THAT(reason(sample(formula::model<1>(normal, [](auto p) { return log(p[0]); })).fit),
             says("non-finite effect"));
  const auto cliff = formula::model<1>([](auto p) { return -p[0] * p[0] / 2 - (p[0] > 0.5 ? 1e4 : 0); });
  const auto improper = formula::model<1>([](auto p) { return log(0.01 + exp(-p[0] * p[0])); });
  CHECK_THAT(reason(sample(cliff, {.burn_in = 50, .draws = 100}).fit), says("diverged"));
  CHECK_THAT(reason(sample(improper, {.burn_in = 100, .draws = 100}).fit), says("did not converge"));
  CHECK_THROWS_WITH(bartbvm::with_analysis(gamma_3, bartbvm::Mcmc{.draws = 0}), says("with_analysis: draws = 0"));
  CHECK_THROWS_WITH(sample(gamma_3, {.target_acceptance = 1}), says("target_acceptance = 1 must lie in (0, 1)"));
}

TEST_CASE("with_analysis gives the fit of sample_posterior, bit for bit") {
  bartbvm::Rng rng(7);
  const auto fit = bartbvm::analyse(bartbvm::with_analysis(gamma_3, bartbvm::Mcmc{}), {}, rng);
  CHECK(posterior(fit).mean == posterior(sample(gamma_3).fit).mean);
}

TEST_CASE("effective size and R-hat match an autoregression") {
  using bartbvm::detail::mcmc::summarise;
  bartbvm::Rng rng(3);
  std::vector<double> draws(80'000);
  for (const double rho : {-0.3, 0.0, 0.8}) {
    for (std::size_t i = 1; i < draws.size(); ++i) draws[i] = rho * draws[i - 1] + rng.normal();
    CHECK_THAT(summarise(draws, 4).effective_size / (80'000 * (1 - rho) / (1 + rho)), near(1, 0.1));
    CHECK_THAT(summarise(draws, 4).r_hat, near(1, 0.002));
  }
  // Two halves of one chain, two sds apart: R-hat² = 1 + 2.
  draws.resize(4000);
  for (std::size_t i = 0; i < draws.size(); ++i) draws[i] = rng.normal(i < 2000 ? 0 : 2, 1);
  CHECK_THAT(summarise(draws, 1).r_hat, near(std::sqrt(3.0), 0.06));
  CHECK(summarise(std::vector<double>(100, 1.0), 1).effective_size == 0);
}

}  // namespace mcmc_test
