#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <variant>

namespace subgroup_logistic_test {

using bartbvm::Posterior;
using bartbvm::models::SubgroupLogistic;
using support::near;
using support::says;

constexpr double flat = std::numeric_limits<double>::infinity();

TEST_CASE("the subgroup model recovers its effect with Fisher's variance") {
  const std::array truth{-0.8, 0.5, 0.4, -0.9};
  const auto v = [](double logit) { return 2 + 2 * std::cosh(logit); };  // 1 / (p (1 - p))
  for (const int treated : {1, 2}) {
    const SubgroupLogistic model{.subgroup_share = 0.3, .allocation = {treated, 1}};
    SubgroupLogistic::Data data;
    bartbvm::Rng rng(1);
    model.accrue(data, 1'000'000, truth, rng);
    model.accrue(data, 3'000'000, truth, rng);
    const auto fit = std::get<Posterior>(bartbvm::laplace(model, data));
    const double lambda = std::sqrt((treated + 1) * (v(-0.8) + v(-0.4) / treated) / 0.7);
    CHECK_THAT(2000 * fit.sd / lambda, near(1, 0.002));
    CHECK_THAT(fit.mean, near(0.4, 4 * fit.sd));
    CHECK_THAT(data.responses[3] / data.patients[3], near(1 / (1 + std::exp(0.8)), 0.003));
  }
}

TEST_CASE("the subgroup model's prior decides whether separation fails") {
  SubgroupLogistic::Data data{.patients = {10, 10, 10, 10}, .responses = {2, 5, 6, 5}};
  const auto fit = std::get<Posterior>(bartbvm::laplace(SubgroupLogistic{.prior_sd = flat}, data));
  CHECK_THAT(fit.mean, near(std::log(6.0), 1e-9));
  CHECK_THAT(fit.sd, near(std::sqrt(1 / 2.0 + 1 / 8.0 + 1 / 6.0 + 1 / 4.0), 1e-6));
  data.responses[0] = 0;
  CHECK(std::holds_alternative<bartbvm::FitFailure>(bartbvm::laplace(SubgroupLogistic{.prior_sd = flat}, data)));
  CHECK(std::holds_alternative<Posterior>(bartbvm::laplace(SubgroupLogistic{}, data)));
  CHECK_THAT(std::get<Posterior>(bartbvm::laplace(SubgroupLogistic{}, {})).sd, near(2.5, 1e-12));
}

TEST_CASE("the subgroup model refuses bad settings") {
  CHECK_THROWS_WITH(SubgroupLogistic{.prior_sd = 0}.parameters(), says("prior_sd = 0 must be positive"));
  CHECK_THROWS_WITH(SubgroupLogistic{.subgroup_share = 1}.parameters(), says("subgroup_share = 1"));
}

}  // namespace subgroup_logistic_test
