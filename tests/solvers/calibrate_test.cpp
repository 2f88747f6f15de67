#include <bartbvm/bartbvm.hpp>

#include "solvers/fixtures.hpp"
#include "support/catch.hpp"

#include <boost/math/distributions/uniform.hpp>

#include <cmath>
#include <cstddef>
#include <vector>

namespace calibrate_test {

namespace bb = bartbvm;
using namespace fixtures;
using support::near;
using support::says;

const bb::Design three{.sizes = {200, 400, 600}, .success = {0.995, 0.99, 0.975}, .futility = {0.3, 0.5, 0}};
const bb::Design equivalence{.sizes = {400, 800},
                             .success = {0.9, 0.9},
                             .margin = -0.2,
                             .direction = bb::Direction::inside,
                             .upper_margin = 0.2};

TEST_CASE("thresholds left out are calibrated to Pocock's constant") {
  // 2.413 for five looks at a two-sided 0.05: Pocock (1977).
  const bb::Design design = bb::calibrate(plain(), {.sizes = {100, 200, 300, 400, 500}}, prior()).design;
  REQUIRE(design.success.size() == 5);
  for (const bb::Threshold& threshold : design.success) CHECK_THAT(threshold.z(), near(2.413, 5e-4));
}

TEST_CASE("calibration meets the type I error, counting futility only if it binds") {
  for (const bool binding : {true, false}) {
    bb::Design design = three;
    design.binding = binding;
    const bb::Calibration found = bb::calibrate(prepared(plain()), design, {.type_one_error = 0.02});
    CHECK(found.design.futility == three.futility);
    CHECK_THAT(found.design.success[0].z() - three.success[0].z(),
               near(found.design.success[2].z() - three.success[2].z(), 1e-12));
    design = found.design;
    if (!binding) design.futility.clear();
    CHECK_THAT(bb::stopping(design, {.lambda = lambda}).power, near(0.02, 1e-9));
    CHECK_THAT(found.type_one_error.value, near(0.02, 1e-9));
  }
  const bb::Design last = bb::calibrate(prepared(plain()), three, {.adjust = bb::Adjust::last_look}).design;
  CHECK(last.success[1] == three.success[1]);
  CHECK_THAT(bb::stopping(last, {.lambda = lambda}).power, near(0.025, 1e-9));
}

TEST_CASE("equivalence is calibrated at its margins") {
  const bb::Design design = bb::calibrate(prepared(plain()), equivalence, {.type_one_error = 0.05}).design;
  for (const double margin : {-0.2, 0.2}) CHECK_THAT(bb::stopping(design, {margin, lambda}).power, near(0.05, 1e-6));
}

TEST_CASE("a corrected emulator gives the type I error of a sceptical analysis, on average and at its worst") {
  const bb::Design one{.sizes = {300}, .success = {0.975}};
  const bb::DesignPrior spread = prior().with("nuisance", boost::math::uniform{0.9, 1.4});
  double average = 0;
  for (int i = 0; i < 100; ++i) average += sceptical_power(one, 0, 0.9 + 0.005 * (i + 0.5)) / 100;
  CHECK_THAT(bb::type_one_error(sceptical(), one, spread).value, near(average, 5e-4));

  // The less the data's sd, the less the prior holds the posterior back.
  const bb::Calibration worst = bb::calibrate(sceptical(), one, spread, {.region = {{"nuisance", {0.95, 1.35}}}});
  CHECK(worst.type_one_error.worst == std::vector<bb::NamedValue>{{"nuisance", 0.95}});
  CHECK_THAT(sceptical_power(worst.design, 0, 0.95), near(0.025, 0.002));
  CHECK(sceptical_power(worst.design, 0, 1.35) < 0.015);
  CHECK_THAT(support::printed(worst), says("worst at nuisance = 0.95"));
}

TEST_CASE("a worst case inside the region is found") {
  // Success needs a posterior mean from 0.2 to 0.3. With no effect, that is likeliest when the mean's variance is
  // (0.3² - 0.2²) / (2 log 1.5).
  const bb::Design window{
      .sizes = {100},
      .success = {0.5},
      .success_criteria = {{.thresholds = {0.5}, .margin = 0.2},
                           {.thresholds = {0.5}, .margin = 0.3, .direction = bb::Direction::below}}};
  const bb::DesignPrior spread = prior().with("nuisance", boost::math::uniform{0.9, 1.4});
  const bb::Emulator emulator =
      bb::emulate(support::KnownSd{}, spread, {.sizes = {100}, .replicates = 20, .regressor = support::Quadratic{}});
  const bb::TypeOneError worst = bb::type_one_error(emulator, window, spread, {.region = {{"nuisance", {0.9, 1.4}}}});
  const double error = std::sqrt(0.05 / (2 * std::log(1.5)));
  CHECK_THAT(worst.worst.at(0).value, near(5 * error, 0.003));
  CHECK_THAT(worst.value, near(cdf(0.3 / error) - cdf(0.2 / error), 1e-6));
  for (const bb::Warning& warning : worst.warnings) CHECK(warning.kind != bb::Warning::Kind::outside_box);
}

TEST_CASE("spending by a plain emulator is spending by the formula") {
  bb::Design predicted = three;
  predicted.futility = {bb::predictive(0.1), 0, 0};
  for (const bb::Design& design : {three, predicted, equivalence, bb::Design{.sizes = {24, 599, 600}}}) {
    const bb::Spending alpha = bb::obrien_fleming(0.025);
    const bb::Design emulated = bb::spend(prepared(plain()), design, alpha);
    const bb::Design formula = bb::spend(design, alpha, {.lambda = lambda});
    for (std::size_t k = 0; k < design.sizes.size(); ++k)
      CHECK_THAT(emulated.success[k].z(), near(formula.success[k].z(), 1e-5));
  }
}

TEST_CASE("an emulator spends with binding predictive futility just before the end") {
  const bb::Spending alpha = bb::obrien_fleming(0.025);
  for (const int late : {760, 799}) {
    const bb::Design design{.sizes = {100, late, 800}, .futility = {bb::predictive(0.1), bb::predictive(0.2), 0}};
    const bb::Design emulated = bb::spend(prepared(plain()), design, alpha);
    CHECK_THAT(emulated.success[2].z(), near(bb::spend(design, alpha).success[2].z(), 1e-5));
    CHECK_THAT(bb::stopping(emulated, {.lambda = lambda}).power, near(0.025, 1e-7));
  }
}

TEST_CASE("spending by a corrected emulator allows for the analysis prior") {
  const bb::Spending alpha = bb::pocock(0.025);
  const bb::Design design = bb::spend(prepared(sceptical()), three, alpha);
  const bb::Stopping truth = bb::stopping(as_flat(design), {.lambda = lambda});
  CHECK_THAT(truth.success[0], near(alpha(1.0 / 3), 0.001));
  CHECK_THAT(truth.power, near(0.025, 0.002));
  CHECK(sceptical_power(bb::spend(three, alpha), 0) < 0.005);

  const bb::Design late = bb::respend(prepared(sceptical()), design, alpha, {.look = 1, .size = 500});
  CHECK(late.success[0] == design.success[0]);
  const bb::Stopping held = bb::stopping(as_flat(late), {.lambda = lambda});
  CHECK_THAT(held.success[0] + held.success[1], near(alpha(5.0 / 6), 0.001));
  CHECK_THAT(bb::type_one_error(prepared(sceptical()), late).value, near(0.025, 1e-9));
}

TEST_CASE("a type I error that cannot be had is refused with what binds") {
  const bb::PreparedPrior ready = prepared(plain());
  CHECK_THROWS_WITH(bb::calibrate(ready, three, {.type_one_error = 0.005, .adjust = bb::Adjust::last_look}),
                    says("the success thresholds that do not move already give"));
  const bb::Design timid{.sizes = {100, 200}, .success = {1, 0.975}, .futility = {0.99, 0}};
  CHECK_THROWS_WITH(bb::calibrate(ready, timid), says("hold it to at most 0.01"));
  CHECK_THROWS_WITH(bb::spend(ready, timid, bb::pocock(0.025)), says("no threshold at sizes[1] = 200 spends 0.025"));
  CHECK_THROWS_WITH(bb::calibrate(ready, {.sizes = {100}, .success = {1}}), says("among those that are to move"));
  CHECK_THROWS_WITH(bb::calibrate(ready, three, {.type_one_error = 0}), says("type_one_error = 0 must lie in"));
  CHECK_THROWS_WITH(bb::calibrate(ready, three, {.region = {{"nuisance", {1, 2}}}}), says("not a prepared prior"));
  const auto over = [&](const bb::Box& region) { return bb::type_one_error(plain(), three, prior(), {region}); };
  CHECK_THROWS_WITH(over({{"effect", {0, 1}}}), says("puts the effect on the margin"));
  CHECK_THROWS_WITH(over({{"nuisance", {2, 1}}}), says("the lower one first"));
  CHECK_THROWS_WITH(over({{"nuisanse", {1, 2}}}), says("nuisanse"));
}

}  // namespace calibrate_test
