#include <bartbvm/bartbvm.hpp>

#include "support/hard_cases.hpp"
#include "support/paper.hpp"
#include "support/record.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

namespace solvers_validation {

namespace bb = bartbvm;
using bb::detail::significant;
using bb::detail::text;
using support::record;

// A normal trial whose sd is known, so that λ is twice it.
bb::DesignPrior fixed(double lambda, double effect) { return {{"nuisance", lambda / 2}, {"effect", effect}}; }

TEST_CASE("spending bounds and size ratios") {
  struct Case {
    std::string name;
    bb::Spending alpha;
    std::array<double, 4> bounds;
    double ratio;
  };
  const std::vector<Case> cases{
      {"O'Brien-Fleming", bb::obrien_fleming(0.025), {4.87688, 3.14385, 2.45154, 2.00109}, 1.01451},
      {"Pocock", bb::pocock(0.025), {2.43798, 2.37651, 2.36306, 2.32652}, 1.17191},
      {"Hwang-Shih-DeCani (−4)", bb::hwang_shih_decani(0.025, -4), {3.25267, 2.89114, 2.51866, 2.00572}, 1.01774}};
  const std::string source = "gsDesign 3.9, rpact 4.4";
  for (const auto& [name, alpha, bounds, ratio] : cases) {
    const bb::Design design = bb::spend({.sizes = {20, 45, 70, 100}}, alpha);
    for (std::size_t k = 0; k < 4; ++k)
      record(name + " spending: z at " + text(design.sizes[k]) + "%", source, bounds[k], design.success[k].z(), 1e-5);
    record(name + " spending: size ratio at 90% power", source, ratio, bb::size_ratio(design, 0.9), 1e-5);
    record(name + " spending: error given back", "alpha", 0.025, bb::stopping(design, {.lambda = 1}).power, 1e-9);
  }
  const bb::Spending alpha = cases[0].alpha;
  record("O'Brien-Fleming spending at 4%: error given back over error spent", "identity", 1,
         bb::stopping(bb::spend({.sizes = {4, 100}}, alpha), {.lambda = 1}).success[0] / alpha(0.04), 1e-5);
}

TEST_CASE("beta spending") {
  // Hwang-Shih-DeCani spending of 0.025 at γ = -4 and of 0.1 at γ = -2. The binding values are rpact's at a tolerance
  // of 1e-10. gsDesign's differ from them by 2e-5, and it gives none at so fine a tolerance.
  struct Case {
    bool binding;
    std::array<double, 4> futility;
    double ratio;
  };
  for (const auto& [binding, futility, ratio] : {Case{false, {-0.916446, 0.161850, 1.027931, 2.005722}, 1.079950},
                                                 Case{true, {-0.933011, 0.137002, 0.996921, 1.966513}, 1.056330}}) {
    const bb::Design design = bb::spend({.sizes = {20, 45, 70, 100}, .binding = binding},
                                        bb::hwang_shih_decani(0.025, -4), bb::hwang_shih_decani(0.1, -2));
    const std::string name = binding ? "Beta spending, binding: " : "Beta spending, non-binding: ";
    const std::string source = binding ? "rpact 4.4" : "gsDesign 3.9";
    for (std::size_t k = 0; k < 4; ++k) {
      record(name + "futility z at " + text(design.sizes[k]) + "%", source, futility[k], design.futility[k].z(), 1e-5);
    }
    record(name + "size ratio at 90% power", source, ratio, bb::size_ratio(design, 0.9), 1e-5);
  }
}

TEST_CASE("the thresholds of least cost") {
  const bb::DesignPrior prior = fixed(2.3, 0).with("effect", boost::math::normal{0.15, 0.2});
  const bb::Costs costs{.false_success = 20'000, .missed_effect = 5'000, .patient = 1};
  const std::string source = "induction and direct search";
  const auto plain = bb::emulate(support::KnownSd{}, prior, {.sizes = {200}, .seed = 1});
  const bb::Design best = bb::optimal_thresholds(plain, {.sizes = {200, 400, 600}}, prior, costs);
  const bb::Evaluation least = bb::evaluate(plain, best, prior);
  const double integration_error = least.error([&](const bb::Characteristics& at) { return at.expected_cost(costs); });
  // The result's own error must account for the gap, but a large one does not excuse it: the gap is also held to 0.1%.
  CHECK_THAT(least.expected_cost(costs), support::near(1432.73, 4 * integration_error + 0.005));
  record("Least cost", source, 1432.73, least.expected_cost(costs), 1.4);
  const std::array success{1.588, 1.218, 0.578};
  const std::array futility{-1.037, -0.309};
  for (std::size_t k = 0; k < 3; ++k) {
    record("Least cost: success z at " + text(best.sizes[k]), source, success[k], best.success[k].z(), 0.002);
    if (k < 2)
      record("Least cost: futility z at " + text(best.sizes[k]), source, futility[k], best.futility[k].z(), 0.002);
  }
  const auto corrected = bb::emulate(support::KnownSd{}, prior, {.sizes = {200, 600}, .seed = 1});
  const bb::Design polished = bb::optimal_thresholds(corrected, {.sizes = best.sizes}, prior, costs);
  record("Least cost: true cost of a corrected emulator's thresholds", source, 1432.73,
         bb::evaluate(plain, polished, prior).expected_cost(costs), 1.4);
}

TEST_CASE("equivalence") {
  struct Case {
    std::string name;
    std::vector<int> sizes;
    std::array<double, 3> success;
  };
  const std::vector<Case> cases{{"one look at 1000", {1000}, {0.93999, 0.61749, 0.10000}},
                                {"one look at 300", {300}, {0.25822, 0.17985, 0.06075}},
                                {"second of looks at 300 and 600", {300, 600}, {0.52568, 0.33115, 0.07273}}};
  for (const auto& [name, sizes, success] : cases) {
    const bb::Design design{.sizes = sizes,
                            .success = bb::Thresholds(sizes.size(), 0.9),
                            .margin = -0.2,
                            .direction = bb::Direction::inside,
                            .upper_margin = 0.2};
    for (std::size_t i = 0; i < 3; ++i) {
      const double effect = 0.1 * static_cast<double>(i);
      record("Equivalence, " + name + ", effect " + significant(effect), "separate calculation", success[i],
             bb::stopping(design, {effect, 2}).success.back(), 1e-5);
      CHECK_THAT(bb::simulate(support::KnownSd{}, design, fixed(2, effect), {.trials = 400'000}).success.back(),
                 support::near(success[i], 4 * support::binomial_error(success[i], 400'000)));
    }
  }
}

TEST_CASE("dual criteria") {
  const bb::Design design{.sizes = {40, 80},
                          .success = {0.975, 0.975},
                          .success_criteria = {{.thresholds = {0.5, 0.5}, .margin = 50}},
                          .futility_criteria = {{.thresholds = {0.1, 0.1}, .margin = 40}}};
  const auto emulator =
      bb::emulate(support::KnownSd{}, fixed(176, 0).with("effect", boost::math::normal{30, 20}), {.sizes = {40}});
  const std::string source = "gsbDesign's vignette";
  for (const auto& [effect, success, futility, size] :
       {std::array{0.0, 0.02756, 0.80660, 56.5231}, std::array{60.0, 0.76057, 0.02881, 55.9806}}) {
    const std::string name = "Dual criteria, effect " + text(effect) + ": ";
    const bb::Evaluation result = bb::evaluate(emulator, design, fixed(176, effect));
    record(name + "success", source, success, result.assurance, 1e-5);
    record(name + "futility", source, futility, result.cumulative_futility[1], 1e-5);
    record(name + "expected size", source, size, result.expected_size, 1e-4);
    CHECK_THAT(bb::simulate(support::KnownSd{}, design, fixed(176, effect), {.trials = 400'000}).cumulative_futility[1],
               support::near(futility, 4 * support::binomial_error(futility, 400'000)));
  }
}

TEST_CASE("looks by information") {
  const bb::Design design = bb::spend({.sizes = {400, 700, 1000}}, bb::obrien_fleming(0.025));
  const bb::Stopping result = bb::stopping(design, {std::log(0.125 / 0.0875), std::sqrt(1000 / 62.66)});
  const std::array bounds{3.3569, 2.4445, 2.0005};
  const std::array success{0.05806, 0.41033, 0.33174};
  for (std::size_t k = 0; k < 3; ++k) {
    const std::string name = "Looks by information, look " + text(k + 1) + ": ";
    record(name + "z", "gscounts' vignette", bounds[k], design.success[k].z(), 1e-4);
    record(name + "success", "gscounts' vignette", success[k], result.success[k], 1e-4);
  }
}

TEST_CASE("calibration against prior-data conflict") {
  const support::BorrowedControl model{{}, 18, 42};
  const bb::DesignPrior prior{{"nuisance", boost::math::uniform{0.2, 0.45}},
                              {"effect", boost::math::normal{0.1, 0.05}}};
  const auto emulator = bb::emulate(model, prior, {.sizes = {160, 320}, .points = 100, .replicates = 4000, .seed = 1});
  const bb::Calibration found = bb::calibrate(emulator, {.sizes = {160, 240, 320}}, prior,
                                              {.type_one_error = 0.05, .region = {{"nuisance", {0.2, 0.45}}}});
  const double worst = found.type_one_error.worst.at(0).value;
  CHECK(worst == 0.45);  // the farthest above the borrowed rate of 0.3
  CHECK(found.type_one_error.warnings.empty());
  record("60 borrowed controls, 100 × 4,000, calibrated at the worst control rate: type I error in 400,000 trials",
         "the target", 0.05,
         bb::simulate(model, found.design, {{"nuisance", worst}, {"effect", 0.0}}, {.trials = 400'000}).assurance,
         0.005);
}

TEST_CASE("the survival study's optimal design") {
  const bb::models::PiecewiseExponential model;
  const bb::DesignPrior prior = support::survival_prior();
  const auto prepared = bb::prepare(bb::emulate(model, prior, {.sizes = {350}, .seed = 1}), prior);
  const bb::OptimalDesign found =
      bb::optimal_design(prepared, {.type_one_error = bb::type_one_error(prepared, support::d1()).value,
                                    .assurance = bb::evaluate(prepared, support::d1()).assurance,
                                    .smallest = 200,
                                    .largest = 700,
                                    .binding = false});
  support::record_at_most("Survival, optimal design: expected size", "a rough search", 479,
                          found.evaluation.expected_size, 479);

  // A standard error is 0.0006 for the assurance, 0.0003 for the type I error and 0.3 for the size.
  const std::string name = "Survival, optimal design, 400,000 trials: ";
  const bb::Simulation planned = bb::simulate(model, found.design, prior, {.trials = 400'000, .seed = 2});
  const bb::Simulation null =
      bb::simulate(model, found.design, support::survival_null(), {.trials = 400'000, .seed = 3});
  record(name + "assurance", "D1, 2,000,000 trials", 0.8092, planned.assurance, 0.002);
  record(name + "type I error", "D1, simulated", 0.0369, *null.assurance_ignoring_futility, 0.001);
  record(name + "expected size", "the emulator", found.evaluation.expected_size, planned.expected_size, 2);
}

}  // namespace solvers_validation
