// Other packages' published designs, with the ready-made models.
#include <bartbvm/bartbvm.hpp>

#include "support/emulator_errors.hpp"
#include "support/record.hpp"

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <cmath>
#include <string>
#include <utility>

namespace published_validation {

namespace bb = bartbvm;
namespace models = bb::models;
using boost::math::normal;
using boost::math::uniform;
using support::record;

// The plain formula is exact here, so each tolerance is one in the reference's last digit.
TEST_CASE("dual criteria, as in gsbDesign") {
  const bb::Design design{.sizes = {40, 80},
                          .success = {0.975, 0.975},
                          .success_criteria = {{.thresholds = {0.5, 0.5}, .margin = 50}},
                          .futility_criteria = {{.thresholds = {0.1, 0.1}, .margin = 40}}};
  const bb::DesignPrior prior{{"control_mean", 0}, {"difference", uniform{-10, 70}}, {"sd", 88}};
  const auto emulator = bb::emulate(models::Normal{.known_sd = true}, prior, {.sizes = {40}, .seed = 1});
  const auto check = [&](int difference, double success, double futility, double size) {
    const auto result = bb::evaluate(emulator, design, prior.with("difference", difference));
    const std::string name = "Dual criteria at " + std::to_string(difference) + ": ";
    record(name + "success", "gsbDesign", success, result.assurance, 1e-5);
    record(name + "futility", "gsbDesign", futility, result.cumulative_futility.back(), 1e-5);
    record(name + "expected size", "gsbDesign", size, result.expected_size, 1e-4);
    CHECK(result.warnings.empty());
  };
  check(0, 0.02756, 0.80660, 56.5231);
  check(60, 0.76057, 0.02881, 55.9806);
}

TEST_CASE("a robust historical prior, as in RBesT") {
  const models::BetaMixture historical{{0.4612914, 33.9513487, 103.0146367},
                                       {0.1917812, 19.4400089, 41.5205219},
                                       {0.1893896, 12.2692310, 55.9202833},
                                       {0.1575378, 2.2521243, 5.4812202}};
  const models::Binary model{
      .by_arm = true, .allocation = {4, 1}, .control_prior = historical.robust(0.2), .treated_prior = {0.5, 1}};
  const bb::Design design{.sizes = {30}, .success = {0.95}};
  const auto at = [](double control, double difference) {
    return bb::DesignPrior{{"control_rate", control}, {"treated_rate", control + difference}};
  };
  // Four standard errors, and the reference's rounding.
  const auto check = [&](const std::string& figure, double reference, const bb::DesignPrior& truth) {
    constexpr int trials = 200'000;
    record("Robust prior, simulated: " + figure, "RBesT", reference,
           bb::simulate(model, design, truth, {.trials = trials, .seed = 2}).assurance,
           4 * support::binomial_error(reference, trials) + 5e-5);
  };
  check("power", 0.7999, at(0.25545885, 0.368));
  for (const auto& [rate, error] : {std::pair{0.25, 0.0179}, {0.4, 0.1253}, {0.5, 0.1899}, {0.7, 0.1870}}) {
    check("type I error at " + bb::detail::text(rate), error, at(rate, 0));
  }
  const auto emulator = bb::emulate(model, {{"control_rate", uniform{0.15, 0.4}}, {"treated_rate", uniform{0.2, 0.75}}},
                                    {.sizes = {30, 60}, .points = 40, .seed = 1});
  const auto emulated = bb::evaluate(emulator, design, at(0.25545885, 0.368));
  CHECK(support::close_or_warned(emulated, std::abs(emulated.assurance - 0.7999)));
}

TEST_CASE("an ordinal outcome, as in artcat") {
  const models::ProportionalOdds model{.categories = 6};
  const bb::Design design{.sizes = {322}, .success = {0.975}};
  const bb::DesignPrior known{{"p1", 0.018},
                              {"p2", 0.036},
                              {"p3", 0.156},
                              {"p4", 0.141},
                              {"p5", 0.390},
                              {"p6", 0.259},
                              {"log_odds_ratio", std::log(1.77)}};
  const bb::DesignPrior prior{bb::dirichlet(model.probabilities(), {3.6, 7.2, 31.2, 28.2, 78, 51.8}),
                              {"log_odds_ratio", normal{std::log(1.77), 0.15}}};
  const auto emulator = bb::emulate(model, prior, {.sizes = {200, 400}, .replicates = 4000, .seed = 1});
  record("Ordinal, corrected, 60 × 4,000: power", "artcat", 0.801, bb::evaluate(emulator, design, known).assurance,
         0.008);
  record("Ordinal, simulated: power", "artcat", 0.801,
         bb::simulate(model, design, known, {.trials = 200'000, .seed = 2}).assurance, 0.008);
}

}  // namespace published_validation
