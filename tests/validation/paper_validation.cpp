#include <bartbvm/bartbvm.hpp>

#include "bart/samples.hpp"
#include "design/reference_stopping.hpp"
#include "support/emulator_errors.hpp"
#include "support/extremes.hpp"
#include "support/paper.hpp"
#include "support/record.hpp"

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace paper_validation {

namespace bb = bartbvm;
using support::record;
using Survival = bb::models::PiecewiseExponential;

constexpr const char* brute_force = "2,000,000 trials";

struct Truth {
  std::string name;
  bb::Design design;
  std::vector<double> success;
  double size, cost, type_one_error;
};

std::vector<Truth> truths(bool whole_days) {
  if (whole_days) {
    return {{"whole days, D1", support::d1(), {0.4082, 0.6459, 0.7912}, 509.6, 511.7, 0.0312},
            {"whole days, D2", support::d2(), {0.3533, 0.4877, 0.5879, 0.8078}, 457.1, 459.0, 0.0480}};
  }
  return {{"exact times, D1", support::d1(), {0.4403, 0.6721, 0.8092}, 499.5, 501.4, 0.0369},
          {"exact times, D2", support::d2(), {0.3851, 0.5203, 0.6189, 0.8228}, 447.6, 449.4, 0.0547}};
}

void compare(const std::string& how, const bb::Characteristics& result, const Truth& truth, double tolerance) {
  const std::string name = "Survival, " + truth.name + ", " + how + ": ";
  for (std::size_t k = 0; k < truth.success.size(); ++k) {
    record(name + "success by " + std::to_string(truth.design.sizes[k]), brute_force, truth.success[k],
           result.cumulative_success[k], tolerance);
  }
  record(name + "expected size", brute_force, truth.size, result.expected_size, 3);
  record(name + "expected cost", brute_force, truth.cost, result.expected_cost({1000, 10, 1}), 3);
}

TEST_CASE("stopping probabilities") {
  const auto cases = support::stopping_cases();
  REQUIRE(cases.size() == 16);
  for (const auto& [name, entry] : cases) {
    support::record_at_most("Stopping, " + name + ": largest error", "`stopping.csv`", 0, entry.largest_error(),
                            support::stopping_tolerance);
  }
}

TEST_CASE("what the survival prior implies") {
  struct Range {
    std::size_t arm;
    double lower, upper;
  };
  for (const Range& range : {Range{0, 0.173, 0.285}, Range{1, 0.090, 0.214}}) {
    const auto share = [&](const Survival::Data& data) {
      double left = data.enrolled[range.arm];
      for (const auto& period : data.periods) left -= period.events[range.arm];
      return left / data.enrolled[range.arm];
    };
    const auto unresolved = bb::prior_predictive(Survival{}, support::survival_prior().with("dropout", 0.0), share,
                                                 {.size = 20'000, .draws = 4000, .seed = 1});
    const std::string name = std::string("Survival, unresolved at day 28 on ") + (range.arm ? "treatment" : "control");
    record(name + ": 2.5% quantile", "Golchi and Hagar", range.lower, unresolved.quantile(0.025), 0.006);
    record(name + ": 97.5% quantile", "Golchi and Hagar", range.upper, unresolved.quantile(0.975), 0.006);
  }
}

TEST_CASE("the survival study by the plain formula") {
  const auto prior = support::survival_prior();
  const auto prepared = bb::prepare(bb::emulate(Survival{}, prior, {.sizes = {350}, .seed = 1}), prior);
  for (const Truth& truth : truths(false)) compare("plain", bb::evaluate(prepared, truth.design), truth, 0.008);
  const bb::Interval interval =
      bb::evaluate(prepared, support::d1(), {.intervals = true}).interval(&bb::Characteristics::assurance);
  support::record_at_least("Survival, exact times, D1, plain: upper end of the assurance's interval", brute_force,
                           0.8092, interval.upper, 0.8092);
  CHECK(interval.lower < 0.8092);
  record("Survival, mean λ at 350", brute_force, 2.296,
         std::sqrt(350) * bb::effect_bounds(prepared, support::d1()).looks[0].posterior_sd, 0.004);

  const auto rounded = bb::emulate(Survival{.whole_days = true}, prior, {.sizes = {350}, .seed = 1});
  for (const Truth& truth : truths(true)) {
    const auto result = bb::evaluate(rounded, truth.design, prior);
    CHECK(support::close_or_warned(result, support::largest_gap(result.cumulative_success, truth.success)));
    for (const bb::Warning& warning : result.warnings) CHECK(warning.kind == bb::Warning::Kind::plain_formula);
  }
}

TEST_CASE("the survival study, corrected and simulated") {
  const auto prior = support::survival_prior();
  for (const bool whole_days : {false, true}) {
    const Survival model{.whole_days = whole_days};
    const auto emulator =
        bb::emulate(model, prior, {.sizes = {300, 700}, .points = 120, .replicates = 2000, .seed = 1});
    const auto prepared = bb::prepare(emulator, prior);
    for (const Truth& truth : truths(whole_days)) {
      compare("corrected, 120 × 2,000", bb::evaluate(prepared, truth.design), truth, 0.005);
      const std::string name = "Survival, " + truth.name;
      record(name + ", corrected, 120 × 2,000: type I error", "simulation", truth.type_one_error,
             bb::evaluate(emulator, truth.design, support::survival_null()).assurance, 0.003);
      record(name + ", simulated: assurance", brute_force, truth.success.back(),
             bb::simulate(model, truth.design, prior, {.trials = 200'000, .seed = 2}).assurance, 0.004);
    }
  }
}

TEST_CASE("the survival study stays close over ten seeds, and raises no warning") {
  const auto prior = support::survival_prior();
  for (const auto& [name, sizes] : {std::pair{"plain", std::vector{350}}, {"corrected", {300, 700}}}) {
    support::EmulatorErrors errors;
    for (std::uint64_t seed = 1; seed <= 10; ++seed) {
      const auto prepared =
          bb::prepare(bb::emulate(Survival{}, prior, {.sizes = sizes, .seed = seed}), prior, {.points = 2048});
      for (const Truth& truth : truths(false)) {
        const auto result = bb::evaluate(prepared, truth.design);
        errors.add(result, support::largest_gap(result.cumulative_success, truth.success));
      }
    }
    errors.record("Survival, exact times, " + std::string(name) + ", default training, ten seeds", brute_force);
  }
}

// With 400 patients the plain formula is itself 0.005 too high, which is where a warning starts.
TEST_CASE("the logistic study stays close over ten seeds, and only the plain formula warns") {
  const auto prior = support::logistic_prior();
  const bb::models::SubgroupLogistic model;
  std::vector<bb::Simulation> simulated;
  for (const int size : {400, 500, 800, 1200})
    simulated.push_back(
        bb::simulate(model, {.sizes = {size}, .success = {0.975}}, prior, {.trials = 400'000, .seed = 1}));
  for (const auto& [name, sizes] : {std::pair{"plain", std::vector{500}}, {"corrected", {400, 1200}}}) {
    support::EmulatorErrors errors;
    for (std::uint64_t seed = 1; seed <= 10; ++seed) {
      const auto prepared =
          bb::prepare(bb::emulate(model, prior, {.sizes = sizes, .points = 40, .seed = seed}), prior, {.points = 2048});
      for (const bb::Simulation& truth : simulated) {
        const auto result = bb::evaluate(prepared, truth.design);
        errors.add(result, support::largest_gap(result, truth));
      }
    }
    errors.record("Logistic, " + std::string(name) + ", ten seeds", "400,000 trials", {.may_warn = sizes.size() == 1});
  }
}

TEST_CASE("the logistic study") {
  const auto prior = support::logistic_prior();
  const bb::models::SubgroupLogistic model;
  const auto prepared = bb::prepare(bb::emulate(model, prior, {.sizes = {500}, .points = 40, .seed = 1}), prior);
  for (const auto& [size, assurance] : {std::pair{400, 0.198}, {500, 0.234}, {800, 0.332}, {1200, 0.436}}) {
    record("Logistic, assurance at " + std::to_string(size), "the exact λ", assurance,
           bb::evaluate(prepared, {.sizes = {size}, .success = {0.975}}).assurance, 0.005);
  }
  std::vector<double> held_out, gaps;
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const auto emulator =
        bb::emulate(model, prior, {.sizes = {500}, .points = 40, .seed = seed, .box = support::logistic_box()});
    held_out.push_back(bb::cross_validate(emulator).log_lambda_rmse);
    bb::Rng rng(seed);
    const Eigen::MatrixXd fresh = samples::hypercube(200, 4, rng);
    const Eigen::VectorXd exact = samples::logistic_log_lambda(fresh);
    for (Eigen::Index i = 0; i < fresh.rows(); ++i) {
      std::vector<double> point;
      for (const bb::Interval side : emulator.table().box)
        point.push_back(std::lerp(side.lower, side.upper, fresh(i, static_cast<Eigen::Index>(point.size()))));
      gaps.push_back(std::abs(emulator.lambda(point) / std::exp(exact[i]) - 1));
    }
  }
  // An error of e in log λ moves a power at 0.975 by at most 0.87 e, so this is the tolerance on the assurances above.
  support::record_at_most("Logistic, leave-one-out RMSE of log λ, largest of five seeds", "its own simulated λ", 0,
                          support::largest(held_out), 0.005);
  support::record_at_most("Logistic, λ at 500: largest relative gap at 200 new points, five seeds",
                          "Fisher information", 0, support::largest(gaps), 0.015);
}

}  // namespace paper_validation
