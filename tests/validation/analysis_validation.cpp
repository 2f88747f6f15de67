// Laplace on the paper's survival trial, and MCMC against exact posteriors.
#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/normal.hpp>

#include "analysis/formula_model.hpp"
#include "support/catch.hpp"
#include "support/extremes.hpp"
#include "support/record.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>

#include <array>
#include <cmath>
#include <string>
#include <variant>

namespace analysis_validation {

namespace bb = bartbvm;
using bb::detail::normal_quantile;

std::array<double, 6> survival_truth(bb::Rng& rng) {
  const auto hazard = [&](double median) { return median * std::exp(rng.normal(0, 0.15)); };
  return {hazard(0.055),
          hazard(0.095),
          hazard(0.04),
          hazard(0.02),
          rng.normal(std::log(1.3), 0.075),
          0.01 + 0.04 * rng.uniform()};
}

// The references are 2,000,000 trials with the posterior integrated numerically. The tolerance is three combined
// standard errors, plus the 0.0012 by which Laplace is known to differ.
TEST_CASE("Laplace on the survival model reproduces design D1") {
  constexpr int trials = 200'000;
  const std::array z{normal_quantile(0.99), normal_quantile(0.98), normal_quantile(0.975)};
  for (const bool whole_days : {false, true}) {
    const bb::detail::AnyModel model("validation", bb::models::PiecewiseExponential{.whole_days = whole_days});
    std::array<double, 3> success{};
    bb::Rng rng(1);
    for (int trial = 0; trial < trials; ++trial) {
      model.run_trial(survival_truth(rng), std::array{350, 500, 700}, rng, rng,
                      [&](std::size_t look, const bb::Fit& fit, const void*) {
                        const auto& posterior = std::get<bb::Posterior>(fit);
                        if (posterior.mean <= z[look] * posterior.sd) return true;
                        for (std::size_t later = look; later < 3; ++later) success[later] += 1.0 / trials;
                        return false;
                      });
    }
    const auto reference = whole_days ? std::array{0.4082, 0.6459, 0.7912} : std::array{0.4403, 0.6721, 0.8092};
    for (std::size_t look = 0; look < 3; ++look) {
      support::record("Survival model with Laplace, " + std::string(whole_days ? "whole days" : "exact times") +
                          ", D1 success by look " + std::to_string(look + 1),
                      "2,000,000 trials", reference[look], success[look], 0.0047);
    }
  }
}

// The tail at its exact 0.995 point: its mean over runs, and the root mean square error of one run. The mean's
// tolerance is four standard errors at the largest error allowed.
template <class M>
void check_tail(const std::string& what, const M& model, double point, double largest_error) {
  constexpr int runs = 100;
  double mean = 0;
  double squared_error = 0;
  bb::Rng rng(2);
  for (int run = 0; run < runs; ++run) {
    const double tail = formula::posterior(bb::sample_posterior(model, {}, rng).fit).tail(point);
    mean += tail / runs;
    squared_error += std::pow(tail - 0.995, 2) / runs;
  }
  support::record("MCMC tail, " + what, "closed form", 0.995, mean, 0.4 * largest_error);
  support::record_at_most("MCMC tail, " + what + ": RMSE of one run", "counting 2,000 independent draws",
                          std::sqrt(0.995 * 0.005 / 2000), std::sqrt(squared_error), largest_error);
}

TEST_CASE("MCMC's tail matches exact posteriors at 0.995") {
  // With flat priors on the log rates, rate1 / (rate0 + rate1) is Beta(2, 9).
  const double share = boost::math::ibeta_inv(2.0, 9.0, 0.005);
  check_tail("log rate ratio from 9 and 2 events",
             formula::model<2>([](auto p) { return 9 * p[0] + 2 * (p[0] + p[1]) - exp(p[0]) - exp(p[0] + p[1]); },
                               [](auto p) { return p[1]; }),
             std::log(share / (1 - share)), 0.0005);

  // Six observations of mean 0 and sample variance 1, flat in the mean and log sd.
  check_tail("Student's t with 5 degrees of freedom",
             formula::model<2>([](auto p) { return -6 * p[1] - (5 + 6 * p[0] * p[0]) / 2 * exp(-2 * p[1]); }),
             quantile(boost::math::students_t(5), 0.005) / std::sqrt(6.0), 0.0015);

  const formula::Correlated25 correlated;
  check_tail("correlated normal of 25 parameters", correlated, 24 + normal_quantile(0.005) * correlated.effect_sd(),
             0.0003);
}

// Measured over runs, and not taken from the sampler's own effective size. A normal posterior is its easiest case.
TEST_CASE("MCMC's means of 25 correlated normal parameters are as precise as independent draws' would be") {
  constexpr int runs = 100;
  formula::Correlated25 model;
  model.rho = 0.99;
  bb::Rng rng(3);
  std::array<double, 25> ratios{};
  for (int run = 0; run < runs; ++run) {
    const auto sampled = bb::sample_posterior(model, {}, rng);
    for (std::size_t j = 0; j < ratios.size(); ++j) {
      const double error = (sampled.parameter_summaries.at(j).mean - static_cast<double>(j)) / model.sd(j);
      ratios[j] += error * error * static_cast<double>(sampled.effect.size()) / runs;
    }
  }
  // For independent draws, each ratio is a chi-squared variable over its degrees of freedom.
  support::record_at_most(
      "MCMC, correlated normal of 25 parameters: a mean's squared error over that of as many independent draws, "
      "largest",
      "closed form, 100 runs", 1, support::largest(ratios), 1 + 4 * std::sqrt(2.0 / runs));
}

template <class M, class Truth>
void check_failures(const std::string& what, const M& model, int size, const Truth& truth, int trials) {
  int failures = 0;
  bb::Rng rng(4);
  for (int trial = 0; trial < trials; ++trial) {
    typename M::Data data;
    model.accrue(data, size, truth(rng), rng);
    if (std::holds_alternative<bb::FitFailure>(bb::sample_posterior(model, data, rng).fit)) ++failures;
  }
  INFO(what);
  CHECK(failures <= trials / 200);
}

TEST_CASE("MCMC seldom fails on small trials with empty cells") {
  check_failures(
      "logistic", bb::models::SubgroupLogistic{}, 24, [](bb::Rng&) { return std::array{-1.5, 0.0, 1.0, 0.0}; }, 400);
  check_failures("survival", bb::models::PiecewiseExponential{}, 30, survival_truth, 200);
}

}  // namespace analysis_validation
