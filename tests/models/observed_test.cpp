// Each ready-made model's analysis of a real trial's data, against the textbook estimate.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <cmath>
#include <cstddef>
#include <variant>
#include <vector>

namespace observed_test {

namespace bb = bartbvm;
namespace models = bb::models;
using Rows = std::vector<models::Observation>;
using support::near;
using support::says;

template <class M>
void expect(const M& model, const Rows& rows, double mean, double sd, double tolerance) {
  const auto posterior = std::get<bb::Posterior>(bb::analyse(model, models::observed(model, rows)));
  CHECK_THAT(posterior.mean, near(mean, tolerance));
  CHECK_THAT(posterior.sd, near(sd, tolerance));
}

const Rows responses{{0, 1, 120}, {0, 0, 280}, {1, 1, 200}, {1, 0, 200}};
const double log_odds_ratio = std::log(280.0 / 120);
const double its_sd = std::sqrt(1 / 120.0 + 1 / 280.0 + 2 / 200.0);

TEST_CASE("responses give the beta posteriors and the log odds ratio") {
  const auto variance = [](double a, double b) { return a * b / ((a + b) * (a + b) * (a + b + 1)); };
  expect(models::Binary{}, responses, 80.0 / 402, std::sqrt(variance(121, 281) + variance(201, 201)), 1e-10);
  expect(models::SingleArmBinary{.reference = 0.2}, responses, 321.0 / 802 - 0.2, std::sqrt(variance(321, 481)), 1e-10);
  expect(models::ProportionalOdds{.categories = 2}, {{0, 2, 120}, {0, 1, 280}, {1, 2, 200}, {1, 1, 200}},
         log_odds_ratio, its_sd, 1e-3);
  Rows subgroups = responses;
  for (const int arm : {0, 1}) {
    for (const double outcome : {0, 1})
      subgroups.push_back({.arm = arm, .outcome = outcome, .count = 30, .covariate = 1});
  }
  expect(models::SubgroupLogistic{.prior_sd = 100}, subgroups, log_odds_ratio, its_sd, 1e-3);
}

TEST_CASE("normal outcomes give the t posterior, from rows, summaries or clusters") {
  const Rows rows{{0, 1, 5}, {0, 3, 5}, {1, 2, 5}, {1, 6, 5}};
  const double sd = std::sqrt(50.0 / 16 * 0.2);  // the squares sum to 50, on 18 degrees of freedom
  expect(models::Normal{}, rows, 2, sd, 1e-9);
  const auto data = models::observed(models::Normal{}, {10, 2, std::sqrt(10.0 / 9)}, {10, 4, std::sqrt(40.0 / 9)});
  CHECK_THAT(std::get<bb::Posterior>(bb::analyse(models::Normal{}, data)).sd, near(sd, 1e-9));

  Rows clustered;
  for (int cluster = 0; cluster < 20; ++cluster) {
    const models::Observation& row = rows[static_cast<std::size_t>(cluster / 5)];
    for (const double offset : {-1, 1})
      clustered.push_back({.arm = row.arm, .outcome = row.outcome + offset, .cluster = cluster});
  }
  expect(models::ClusterNormal{}, clustered, 2, sd, 1e-6);
}

TEST_CASE("a baseline that explains the difference between the arms removes it") {
  Rows rows;
  for (int i = 0; i < 40; ++i) {
    const double baseline = 50 + i % 2 + i / 4 % 2;
    rows.push_back({.arm = i % 2, .outcome = 3 * baseline + (i / 2 % 2 == 0 ? 0.1 : -0.1), .covariate = baseline});
  }
  const models::Normal model{.baseline = true};
  CHECK_THAT(std::get<bb::Posterior>(bb::analyse(model, models::observed(model, rows))).mean, near(0, 1e-9));
}

TEST_CASE("events over time give the log rate ratio") {
  const Rows times{{0, 1, 100, 2}, {0, 0, 50, 10}, {1, 1, 60, 5}, {1, 0, 90, 10}};
  const double ratio = std::log(60.0 / 1200 / (100.0 / 700));
  expect(models::Poisson{}, times, ratio, std::sqrt(1 / 100.0 + 1 / 60.0), 2e-3);
  expect(models::PiecewiseExponential{.cuts = {}}, times, ratio, std::sqrt(1 / 100.0 + 1 / 60.0), 2e-3);

  const Rows counts{{0, 0, 300}, {0, 4, 300}, {1, 0, 450}, {1, 4, 150}};
  const auto fit = std::get<bb::Posterior>(
      bb::analyse(models::NegativeBinomial{}, models::observed(models::NegativeBinomial{}, counts)));
  CHECK_THAT(fit.mean, near(std::log(0.5), 1e-3));
  const bb::Enrolment enrolment{.periods = {{0, 10}}};
  expect(models::RecurrentEvents{.patients = 1200, .enrolment = enrolment, .follow_up = 1}, counts, fit.mean, fit.sd,
         1e-4);

  // With one time of events, Efron's score is 60 less the sum over j < 160 of the treated arm's share of the risk.
  const models::Survival survival{.patients = 300, .enrolment = enrolment};
  const Rows tied{{0, 1, 100, 2}, {0, 0, 50, 10}, {1, 1, 60, 2}, {1, 0, 90, 10}};
  const double hazard_ratio =
      std::exp(std::get<bb::Posterior>(bb::analyse(survival, models::observed(survival, tied))).mean);
  double score = 60;
  for (int j = 0; j < 160; ++j) {
    const double treated = hazard_ratio * (150 - 60 * j / 160.0);
    score -= treated / (treated + 150 - 100 * j / 160.0);
  }
  CHECK_THAT(score, near(0, 0.02));
}

TEST_CASE("a row that the model cannot have seen is refused by its place") {
  CHECK_THROWS_WITH(models::observed(models::Binary{}, {{0, 1}, {2, 1}}), says("patients[1].arm = 2"));
  CHECK_THROWS_WITH(models::observed(models::Binary{}, {{0, 0.5}}), says("patients[0].outcome = 0.5"));
  CHECK_THROWS_WITH(models::observed(models::Binary{}, {{0, 1, -1}}), says("patients[0].count = -1"));
  CHECK_THROWS_WITH(models::observed(models::PiecewiseExponential{}, {{0, 1, 1, 29}}), says("follow_up = 28"));
  CHECK_THROWS_WITH(models::observed(models::NegativeBinomial{}, {{0, 1, 1, 2}}), says("exposures"));
  CHECK_THROWS_WITH(models::observed(models::Normal{.known_sd = true}, {5, 0, 1}, {5, 0, 2}), says("treated.sd = 2"));
}

}  // namespace observed_test
