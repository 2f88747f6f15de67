#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace spending_test {

namespace bb = bartbvm;
using support::near;
using support::says;

double cdf(double x) { return std::erfc(-x / std::sqrt(2)) / 2; }

double fraction(const bb::Design& design, std::size_t look) { return 1.0 * design.sizes[look] / design.sizes.back(); }

bb::Stopping at_margin(bb::Design design, double lambda = 1) {
  if (!design.binding) design.futility.clear();
  return bb::stopping(design, {.effect = design.margin, .lambda = lambda});
}

void check_spent(const bb::Design& design, const std::vector<double>& stops, const bb::Spending& spending) {
  REQUIRE(stops.size() == design.sizes.size());
  double sum = 0;
  for (std::size_t k = 0; k < stops.size(); ++k) {
    sum += stops[k];
    CHECK_THAT(sum, near(spending(fraction(design, k)), 1e-9));
  }
}

TEST_CASE("the spending functions have their textbook forms") {
  CHECK_THAT(bb::obrien_fleming(0.025)(0.25), near(2 * cdf(-2 * 2.241402727604947), 1e-15));
  CHECK_THAT(bb::pocock(0.025)(0.5), near(0.025 * std::log((1 + std::exp(1)) / 2), 1e-15));
  for (const double gamma : {-4.0, 1.0}) {
    CHECK_THAT(bb::hwang_shih_decani(0.1, gamma)(0.3),
               near(0.1 * (1 - std::exp(-gamma * 0.3)) / (1 - std::exp(-gamma)), 1e-15));
  }
  CHECK_THAT(bb::hwang_shih_decani(0.1, 0)(0.3), near(0.03, 1e-15));
  CHECK_THAT(bb::hwang_shih_decani(0.1, -5000)(1), near(0.1, 1e-15));
  CHECK_THAT(bb::power_family(0.1, 3)(0.5), near(0.0125, 1e-15));
}

TEST_CASE("O'Brien-Fleming bounds and their size ratio match gsDesign") {
  const bb::Design design = bb::spend({.sizes = {20, 45, 70, 100}}, bb::obrien_fleming(0.025));
  const std::vector<double> bounds{4.87688, 3.14385, 2.45154, 2.00109};
  for (std::size_t k = 0; k < 4; ++k) CHECK_THAT(design.success[k].z(), near(bounds[k], 1e-5));
  CHECK_THAT(bb::size_ratio(design, 0.9), near(1.01451, 1e-5));
  CHECK_THAT(bb::size_ratio({.sizes = {10}, .success = {0.95}}, 0.8), near(1, 1e-9));
}

TEST_CASE("spent bounds give back alpha at every look, whatever the looks, direction and futility") {
  bb::Rng rng(1);
  for (std::size_t trial = 0; trial < 100; ++trial) {
    const double alpha = 0.001 + 0.1 * rng.uniform();
    const std::vector<bb::Spending> families{bb::obrien_fleming(alpha), bb::pocock(alpha),
                                             bb::hwang_shih_decani(alpha, -4), bb::power_family(alpha, 2),
                                             [=](double t) { return t < 0.5 ? 0 : alpha * t; }};
    bb::Design design{.margin = rng.normal(0, 1),
                      .direction = rng.bernoulli(0.5) ? bb::Direction::above : bb::Direction::below,
                      .binding = rng.bernoulli(0.5)};
    for (int looks = 1 + rng.below(7), size = 0; looks > 0; --looks) {
      design.sizes.push_back(size += 1 + rng.below(300));
      design.futility.emplace_back(0.4 * rng.uniform());
    }
    const bb::Design spent = bb::spend(design, families[trial % 5]);
    check_spent(spent, at_margin(spent).success, families[trial % 5]);
    CHECK(spent.futility == design.futility);
  }
}

TEST_CASE("tiny spends keep their relative accuracy") {
  const bb::Spending alpha = bb::obrien_fleming(0.025);
  const bb::Design design = bb::spend({.sizes = {4, 6, 100}}, alpha);
  REQUIRE(alpha(0.04) < 1e-27);
  const bb::Stopping null = at_margin(design);
  CHECK_THAT(null.success[0] / alpha(0.04), near(1, 1e-5));
  CHECK_THAT(null.success[1] / (alpha(0.06) - alpha(0.04)), near(1, 1e-5));
  CHECK_THAT(at_margin(bb::spend({.sizes = {1, 100'000}}, alpha)).power, near(0.025, 1e-9));  // the first underflows
}

TEST_CASE("an interim at 99.9% of a huge trial solves") {
  for (const bb::Spending& alpha : {bb::obrien_fleming(0.025), bb::pocock(0.025)}) {
    const bb::Design design = bb::spend({.sizes = {500'000, 999'000, 1'000'000}}, alpha);
    check_spent(design, at_margin(design).success, alpha);
  }
}

TEST_CASE("a skipped stop stays skipped, and passes its error on") {
  const bb::Spending alpha = bb::pocock(0.025);
  const bb::Design design = bb::spend({.sizes = {100, 200, 300}, .success = {1, 0.9, 0.9}}, alpha);
  CHECK(design.success[0].probability() == 1);
  CHECK_THAT(cdf(-design.success[1].z()), near(alpha(2.0 / 3), 1e-9));
  CHECK_THAT(at_margin(design).power, near(0.025, 1e-9));
}

TEST_CASE("spending allows for binding predictive futility, and for equivalence") {
  const bb::Spending alpha = bb::pocock(0.05);
  const bb::Design predicted = bb::spend({.sizes = {100, 300}, .futility = {bb::predictive(0.2), 0}}, alpha);
  CHECK(predicted.futility[0].is_predictive());
  check_spent(predicted, at_margin(predicted).success, alpha);

  const bb::Design inside{.sizes = {300, 600}, .margin = -0.2, .direction = bb::Direction::inside, .upper_margin = 0.2};
  const bb::Design spent = bb::spend(inside, alpha, {.lambda = 2});
  check_spent(spent, at_margin(spent, 2).success, alpha);
  CHECK_THROWS_WITH(bb::spend(inside, alpha), says("lambda must be given"));
}

TEST_CASE("non-binding predictive futility has no say in the spending") {
  const auto early = [](double t) { return 0.025 * std::min(1.0, t / 0.6); };
  bb::Design design{.sizes = {100, 200, 300}, .futility = {bb::predictive(0), bb::predictive(0), 0}, .binding = false};
  CHECK(bb::spend(design, early).success == bb::spend({.sizes = design.sizes}, early).success);
  design.futility[0] = bb::predictive(0.05);
  CHECK_THROWS_WITH(bb::spend(design, early), says("success[2] = 1 must lie in (0, 1)"));
}

TEST_CASE("beta spending gives back both errors, binding or not") {
  const bb::Spending alpha = bb::hwang_shih_decani(0.025, -4);
  const bb::Spending beta = bb::hwang_shih_decani(0.1, -2);
  for (const bool binding : {false, true}) {
    const bb::Design design = bb::spend({.sizes = {100, 250, 390, 400}, .binding = binding}, alpha, beta);
    check_spent(design, at_margin(design).success, alpha);
    const double drift = (1.959963984540054 + 1.281551565544600) * std::sqrt(bb::size_ratio(design, 0.9));
    check_spent(design, bb::stopping(design, {.effect = drift, .lambda = 20}).futility, beta);
    CHECK(design.futility.back() == design.success.back());
  }
}

TEST_CASE("binding beta spending solves with an interim just before the end") {
  const bb::Spending alpha = bb::obrien_fleming(0.025);
  for (const bb::Spending& beta : {bb::pocock(0.2), bb::obrien_fleming(0.2)}) {
    for (const int late : {9900, 9990, 9999}) {
      const bb::Design design = bb::spend({.sizes = {5000, late, 10'000}}, alpha, beta);
      check_spent(design, at_margin(design).success, alpha);
      const double drift = (1.959963984540054 + 0.841621233572914) * std::sqrt(bb::size_ratio(design, 0.8));
      check_spent(design, bb::stopping(design, {.effect = drift, .lambda = 100}).futility, beta);
    }
  }
}

TEST_CASE("re-spending keeps the looks that are past, and the whole error") {
  const bb::Spending alpha = bb::obrien_fleming(0.025);
  const bb::Design planned = bb::spend({.sizes = {100, 200, 300, 400}}, alpha);

  const bb::Design late = bb::respend(planned, alpha, {.look = 1, .size = 230});
  CHECK(late.sizes == std::vector{100, 230, 300, 400});
  check_spent(late, at_margin(late).success, alpha);
  CHECK(bb::respend(planned, alpha, {.look = 1, .size = 310}).sizes == std::vector{100, 310, 400});

  for (const int size : {350, 460}) {
    const bb::Design ended = bb::respend(planned, alpha, {.look = 3, .size = size});
    for (std::size_t k = 0; k < 3; ++k) CHECK(ended.success[k] == planned.success[k]);
    CHECK_THAT(at_margin(ended).power, near(0.025, 1e-9));
  }
  CHECK_THROWS_WITH(bb::respend(planned, alpha, {.look = 2, .size = 200}), says("size = 200 must be above 200"));
  CHECK_THROWS_WITH(bb::respend(planned, bb::pocock(0.001), {.look = 3, .size = 400}), says("already spent"));
}

TEST_CASE("re-spending beta too keeps the looks that are past, and gives back both errors from then on") {
  const bb::Spending alpha = bb::obrien_fleming(0.025);
  const bb::Spending beta = bb::obrien_fleming(0.1);
  for (const bool binding : {false, true}) {
    const bb::Design planned = bb::spend({.sizes = {200, 400, 600}, .binding = binding}, alpha, beta);
    for (const bb::ActualLook actual : {bb::ActualLook{0, 150}, {1, 300}, {1, 590}, {1, 620}, {2, 500}, {2, 700}}) {
      const bb::Design design = bb::respend(planned, alpha, beta, actual);
      const double drift = (1.959963984540054 + 1.281551565544600) * std::sqrt(bb::size_ratio(design, 0.9));
      const bb::Stopping null = at_margin(design);
      const bb::Stopping powered = bb::stopping(design, {.effect = drift, .lambda = std::sqrt(design.sizes.back())});
      double rejected = 0;
      double missed = 0;
      for (std::size_t k = 0; k < design.sizes.size(); ++k) {
        rejected += null.success[k];
        missed += powered.futility[k];
        if (k < static_cast<std::size_t>(actual.look)) {
          CHECK(design.success[k] == planned.success[k]);
          CHECK(design.futility[k] == planned.futility[k]);
        } else {
          CHECK_THAT(rejected, near(alpha(fraction(design, k)), 1e-9));
          CHECK_THAT(missed, near(beta(fraction(design, k)), 1e-7));
        }
      }
      CHECK(design.futility.back() == design.success.back());
    }
    CHECK_THROWS_WITH(bb::respend(planned, bb::pocock(0.001), beta, {2, 600}), says("already spent"));
  }
}

TEST_CASE("spending that cannot be done is refused with its cause") {
  const bb::Design design{.sizes = {100, 200}};
  CHECK_THROWS_WITH(bb::obrien_fleming(0), says("error = 0 must lie in (0, 1)"));
  CHECK_THROWS_WITH(bb::power_family(0.025, -1), says("exponent = -1"));
  CHECK_THROWS_WITH(bb::spend(design, bb::Spending{}), says("is empty"));
  CHECK_THROWS_WITH(bb::spend(design, [](double t) { return 0.05 - 0.02 * t; }), says("never falls"));
  CHECK_THROWS_WITH(bb::spend(design, [](double) { return std::nan(""); }), says("alpha(0.5) = nan"));
  CHECK_THROWS_WITH(bb::spend({.sizes = {100, 200}, .futility = {0.98, 0}}, bb::pocock(0.025)), says("too few trials"));
  CHECK_THROWS_WITH(bb::spend({.sizes = {100, 200}, .futility = {0.999, 0}, .binding = false}, bb::pocock(0.025)),
                    says("the thresholds cross"));
  CHECK_THROWS_WITH(bb::spend(design, bb::pocock(0.5), bb::pocock(0.6)), says("must be below 1 - alpha(1)"));
  CHECK_THROWS_WITH(bb::spend(design, bb::pocock(0.025), [](double) { return 0.1; }), says("meet before"));
}

}  // namespace spending_test
