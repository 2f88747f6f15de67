#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <string>
#include <variant>
#include <vector>

namespace piecewise_exponential_test {

using bartbvm::Posterior;
using bartbvm::models::Dropout;
using bartbvm::models::PiecewiseExponential;
using Data = PiecewiseExponential::Data;
using support::near;
using support::says;

Data accrued(const PiecewiseExponential& model, int count, const std::vector<double>& truth, bartbvm::Rng& rng) {
  Data data;
  model.accrue(data, count, truth, rng);
  return data;
}

// One patient's history, drawn the plain way.
void follow(const PiecewiseExponential& model, const std::vector<double>& truth, std::size_t arm, Data& data,
            bartbvm::Rng& rng) {
  const std::array bounds{0.0, model.cuts[0], model.follow_up};
  const double censored_at = model.dropout == Dropout::exponential ? rng.exponential(truth[3]) : 1e9;
  for (std::size_t j = 0; j < 2; ++j) {
    const double event_at = bounds[j] + rng.exponential(truth[j] * (arm == 1 ? std::exp(truth[2]) : 1));
    if (model.dropout == Dropout::at_visits && rng.bernoulli(truth[3])) return;
    const double end = std::min({event_at, censored_at, bounds[j + 1]});
    data.periods[j].exposure[arm] += (model.whole_days ? std::ceil(end) : end) - bounds[j];
    if (end == event_at) data.periods[j].events[arm] += 1;
    if (end < bounds[j + 1]) return;
  }
}

TEST_CASE("survival data drawn by groups match data drawn by patients") {
  bartbvm::Rng rng(1);
  constexpr int trials = 4000;
  for (const Dropout dropout : {Dropout::at_visits, Dropout::exponential, Dropout::none}) {
    for (const bool whole_days : {false, true}) {
      const PiecewiseExponential model{
          .cuts = {3}, .follow_up = 10, .dropout = dropout, .whole_days = whole_days, .allocation = {2, 1}};
      std::vector truth{0.2, 0.1, 0.4, 0.08};
      truth.resize(model.parameters().size());
      // Each period's and arm's events, exposure, and product of the two: the mean difference and its variance.
      std::array<double, 12> sum{};
      std::array<double, 12> squares{};
      for (int trial = 0; trial < trials; ++trial) {
        const Data fast = accrued(model, 18, truth, rng);
        Data plain{.periods = {{}, {}}};
        for (int patient = 0; patient < 18; ++patient) follow(model, truth, patient < 6 ? 0 : 1, plain, rng);
        for (std::size_t k = 0; k < 12; ++k) {
          const auto statistic = [k](const Data& data) {
            const auto& [events, exposure] = data.periods[k / 6];
            return std::array{events[k % 2], exposure[k % 2], events[k % 2] * exposure[k % 2]}[k / 2 % 3];
          };
          sum[k] += statistic(fast) - statistic(plain);
          squares[k] += std::pow(statistic(fast) - statistic(plain), 2);
        }
      }
      for (std::size_t k = 0; k < 12; ++k) CHECK(std::abs(sum[k]) < 4 * std::sqrt(squares[k]));
    }
  }
}

// Each period gives a log rate ratio of variance 1/d0 + 1/d1, for d expected events; their informations add.
TEST_CASE("the survival model recovers its effect with Fisher's variance") {
  for (const int treated : {1, 2}) {
    for (const std::size_t periods : {1U, 4U, 11U}) {
      PiecewiseExponential model{
          .cuts = {}, .follow_up = 2.5 * static_cast<double>(periods), .allocation = {treated, 1}};
      std::vector<double> truth;
      std::array at_risk{1.0 / (treated + 1), treated / (treated + 1.0)};
      double information = 0;
      for (std::size_t j = 0; j < periods; ++j) {
        if (j > 0) model.cuts.push_back(2.5 * static_cast<double>(j));
        truth.push_back(j % 2 == 0 ? 0.1 : 0.03);
        double variance = 0;
        for (std::size_t arm = 0; arm < 2; ++arm) {
          const double survival = std::exp(-2.5 * truth[j] * (arm == 1 ? 1.3 : 1));
          variance += 1 / (at_risk[arm] * 0.97 * (1 - survival));
          at_risk[arm] *= 0.97 * survival;
        }
        information += 1 / variance;
      }
      truth.insert(truth.end(), {std::log(1.3), 0.03});
      bartbvm::Rng rng(2);
      const auto fit = std::get<Posterior>(bartbvm::laplace(model, accrued(model, 1'000'000, truth, rng)));
      CHECK_THAT(1000 * fit.sd * std::sqrt(information), near(1, 0.005));
      CHECK_THAT(fit.mean, near(std::log(1.3), 4 * fit.sd));
    }
  }
}

TEST_CASE("the survival model's priors carry it through sparse data") {
  const PiecewiseExponential model;
  bartbvm::Rng rng(3);
  for (int i = 0; i < 2000; ++i) {
    std::vector<double> truth(6);
    for (std::size_t j = 0; j < 4; ++j) truth[j] = rng.below(5) == 0 ? 0 : std::exp(rng.normal(-3, 3));
    truth[4] = rng.normal(0, 2);
    truth[5] = rng.below(3) / 2.0;
    const int size = rng.below(i % 2 == 0 ? 6 : 2000);
    CAPTURE(truth, size);
    REQUIRE(std::holds_alternative<Posterior>(bartbvm::laplace(model, accrued(model, size, truth, rng))));
  }
  const PiecewiseExponential sceptical{.effect_prior = {0.1, 0.2}};
  const auto prior_alone = std::get<Posterior>(bartbvm::laplace(sceptical, {}));
  CHECK_THAT(prior_alone.mean, near(0.1, 1e-12));
  CHECK_THAT(prior_alone.sd, near(0.2, 1e-12));

  const PiecewiseExponential flat{.log_hazard_prior = {0, std::numeric_limits<double>::infinity()}};
  CHECK(std::holds_alternative<bartbvm::FitFailure>(
      bartbvm::laplace(flat, accrued(flat, 300, {0.1, 0.1, 0, 0.1, 0.2, 0.03}, rng))));
}

TEST_CASE("the survival model names its parameters and refuses bad settings") {
  using Names = std::vector<std::string>;
  CHECK(PiecewiseExponential{}.parameters() == Names{"h1", "h2", "h3", "h4", "beta", "dropout"});
  CHECK(PiecewiseExponential{.cuts = {}, .dropout = Dropout::none}.parameters() == Names{"h1", "beta"});
  CHECK(PiecewiseExponential{}.ranges().back() == bartbvm::Interval{0, 1});
  const auto names = [](const PiecewiseExponential& model) { return model.parameters(); };
  CHECK_THROWS_WITH(names({.cuts = {7, 7}}), says("cuts[1] = 7 must lie above"));
  CHECK_THROWS_WITH(names({.follow_up = 21}), says("cuts[2] = 21"));
  CHECK_THROWS_WITH(names({.cuts = {3.5}, .whole_days = true}), says("cuts[0] = 3.5 must be a whole number"));
  CHECK_THROWS_WITH(names({.effect_prior = {0, -1}}), says("effect_prior.sd = -1"));
  bartbvm::Rng rng;
  CHECK_THROWS_WITH(accrued({}, 5, {0.1, -0.1, 0.1, 0.1, 0, 0}, rng), says("h2 = -0.1"));
  CHECK_THROWS_WITH(accrued({}, 5, {0.1, 0.1, 0.1, 0.1, 0, 2}, rng), says("dropout = 2"));
  CHECK_THROWS_WITH(accrued({}, 5, {0.1}, rng), says("the length of truth = 1 must be 6"));
}

}  // namespace piecewise_exponential_test
