#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"
#include "support/scripted.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

namespace warnings_test {

namespace bb = bartbvm;
using Kind = bb::Warning::Kind;
using Kinds = std::vector<Kind>;
using support::says;
using support::Scripted;

const bb::Design design{.sizes = {100, 200, 300}, .success = {0.99, 0.98, 0.95}};

bb::Emulator trained(const Scripted& model, const std::vector<int>& sizes, int replicates = 1000) {
  return bb::emulate(model, support::normal_trial_prior(),
                     {.sizes = sizes,
                      .points = 30,
                      .replicates = replicates,
                      .regressor = support::Quadratic{},
                      .allowed_failures = 0.2});
}

bb::Evaluation evaluated(const bb::Emulator& emulator, const bb::Design& tried = design,
                         const bb::DesignPrior& prior = support::normal_trial_prior()) {
  return bb::evaluate(bb::prepare(emulator, prior, {.points = 512}), tried);
}

Kinds kinds(const bb::Evaluation& result) {
  Kinds all;
  for (const bb::Warning& warning : result.warnings) all.push_back(warning.kind);
  return all;
}

Scripted biased(double sds) {
  return Scripted([=](bb::Posterior posterior, const Scripted::Data&, bb::Rng&) {
    posterior.mean += sds * posterior.sd;
    return posterior;
  });
}

TEST_CASE("the plain formula warns by the size of its error, not its significance") {
  const auto result = evaluated(trained(biased(0.2), {100}), design, support::fixed_at(1, 0.28));
  REQUIRE(kinds(result) == Kinds{Kind::plain_formula});
  CHECK_THAT(result.warnings[0].error, support::near(0.08, 0.015));  // 0.2 φ(0)
  CHECK_THAT(support::printed(result), says("Warning: ") && says("two sizes"));
  CHECK(kinds(evaluated(trained(biased(0.015), {100}, 10'000))).empty());  // eight standard errors
  CHECK(kinds(evaluated(trained(Scripted(), {100}, 10))).empty());         // all noise
  CHECK(kinds(evaluated(trained(biased(0.2), {100, 300}))).empty());
}

TEST_CASE("a discrete z value warns, unless the decision is foregone") {
  const Scripted coarse([](bb::Posterior posterior, const Scripted::Data&, bb::Rng&) {
    posterior.mean = std::round(posterior.mean / 0.08) * 0.08;
    return posterior;
  });
  const auto emulator = trained(coarse, {100, 300});
  CHECK(kinds(evaluated(emulator)) == Kinds{Kind::not_normal});
  CHECK(kinds(evaluated(emulator, {.sizes = {100}, .success = {bb::z(9)}})).empty());
}

TEST_CASE("a prior outside the box and a look outside the sizes warn") {
  const auto emulator = trained(Scripted(), {100, 300});
  const auto outside =
      evaluated(emulator, design, support::normal_trial_prior().with("nuisance", boost::math::uniform{1, 1.5}));
  REQUIRE(kinds(outside) == Kinds{Kind::outside_box});
  CHECK_THAT(outside.warnings[0].error, support::near(0.5, 0.03));
  CHECK_THAT(outside.warnings[0].message, says("nuisance"));
  for (const int size : {40, 900})
    CHECK(kinds(evaluated(emulator, {.sizes = {size}, .success = {0.9}})) == Kinds{Kind::outside_sizes});
  CHECK(kinds(evaluated(emulator, {.sizes = {310}, .success = {0.9}})).empty());
}

TEST_CASE("a look where the interpolated information is not positive is an error") {
  const Scripted quadratic([](const bb::Posterior& posterior, const Scripted::Data& data, bb::Rng&) {
    return bb::Posterior{posterior.mean, 10 / data.each};
  });
  CHECK_THROWS_WITH(evaluated(trained(quadratic, {100, 300}, 50), {.sizes = {20}, .success = {0.9}}),
                    says("size = 20 is too far"));
}

TEST_CASE("failed fits warn") {
  CHECK(kinds(evaluated(trained(support::failing(0.1), {100}))) == Kinds{Kind::failed_fits});
}

TEST_CASE("a skewed posterior warns at another margin") {
  const Scripted skewed([](const bb::Posterior& normal, const Scripted::Data&, bb::Rng&) {
    return bb::Posterior{normal.mean, normal.sd, [=](double x) {
                           return bb::detail::normal_cdf(std::expm1(0.15 * (normal.mean - x) / normal.sd) / 0.15);
                         }};
  });
  bb::Design moved = design;
  moved.margin = -0.2;
  CHECK(std::ranges::count(kinds(evaluated(trained(skewed, {100, 300}), moved)), Kind::other_margin) == 1);
}

TEST_CASE("under a spike at the margin trained on, a margin just beside it warns of about its real error") {
  const bb::models::Normal model{.known_sd = true, .effect_prior = {{0.8, 0, 0.05}, {0.2, 0, 1}}};
  const bb::DesignPrior prior{{"control_mean", 0}, {"difference", boost::math::normal{0.3, 0.1}}, {"sd", 1}};
  const auto emulator =
      bb::emulate(model, prior, {.sizes = {100, 300}, .points = 40, .regressor = support::Quadratic{}});
  bb::Design moved = design;
  moved.margin = -0.01;
  const bb::Evaluation result = evaluated(emulator, moved, prior);
  const double error = std::abs(result.assurance - bb::simulate(model, moved, prior, {.trials = 40'000}).assurance);
  REQUIRE(kinds(result) == Kinds{Kind::other_margin});
  CHECK(result.warnings[0].error > error / 2);
}

// The sd is estimated on as many degrees of freedom as there are patients an arm.
Scripted estimated_sd() {
  return Scripted([](bb::Posterior posterior, const Scripted::Data& data, bb::Rng& rng) {
    posterior.sd *= std::sqrt(rng.gamma(data.each / 2, 2 / data.each));
    return posterior;
  });
}

TEST_CASE("an estimated sd warns by the error that it causes in a narrow equivalence interval") {
  const auto within = [](double margin) {
    return bb::Design{.sizes = {100},
                      .success = {0.9},
                      .margin = -margin,
                      .direction = bb::Direction::inside,
                      .upper_margin = margin};
  };
  const auto emulator = trained(estimated_sd(), {100});
  const auto equal = support::fixed_at(1, 0);
  const auto narrow = evaluated(emulator, within(0.35), equal);
  const auto warning = std::ranges::find(narrow.warnings, Kind::not_normal, &bb::Warning::kind);
  REQUIRE(warning != narrow.warnings.end());
  CHECK_THAT(warning->message, says("equivalence interval"));
  const double simulated = bb::simulate(estimated_sd(), within(0.35), equal).assurance;
  CHECK_THAT(warning->error, support::near(std::abs(narrow.assurance - simulated), 0.015));
  CHECK(std::ranges::count(kinds(evaluated(emulator, within(0.7), equal)), Kind::not_normal) == 0);
  CHECK(kinds(evaluated(trained(Scripted(), {100}), within(0.35), equal)).empty());
}

TEST_CASE("a value between those of a discrete training prior is outside the box") {
  const auto prior = support::normal_trial_prior().with("nuisance", bb::mixture({{0.5, 1.0}, {0.5, 3.0}}));
  const auto emulator =
      bb::emulate(Scripted(), prior, {.sizes = {100}, .points = 30, .regressor = support::Quadratic{}});
  CHECK(kinds(evaluated(emulator, design, prior)).empty());
  const auto between = evaluated(emulator, design, prior.with("nuisance", 2));
  REQUIRE(kinds(between) == Kinds{Kind::outside_box});
  CHECK_THAT(between.warnings[0].message, says("nuisance") && says("no value between 1 and 3"));
}

// The points lie along the diagonal of their box.
struct CloseRates {
  static auto names() { return std::array{"control", "treated"}; }
  static int dimension() { return 2; }
  static void transform(std::span<const double> uniforms, std::span<double> values) {
    values[0] = uniforms[0];
    values[1] = uniforms[0] + 0.1 * (uniforms[1] - 0.2);
  }
};

struct TwoMeans : support::KnownSd {
  // NOLINTBEGIN(bugprone-derived-method-shadowing-base-method): models are not polymorphic
  auto parameters() const { return CloseRates::names(); }
  double true_effect(bb::Point truth) const { return truth[1] - truth[0]; }
  void accrue(Data& data, int count, bb::Point truth, bb::Rng& rng) const {
    KnownSd::accrue(data, count, std::array{1.0, true_effect(truth)}, rng);
  }
  // NOLINTEND(bugprone-derived-method-shadowing-base-method)
};

TEST_CASE("an effect far from every training point's warns, though each parameter is inside the box") {
  const bb::DesignPrior prior{CloseRates{}};
  const auto emulator = bb::emulate(TwoMeans{}, prior, {.sizes = {100}, .regressor = support::Quadratic{}});
  CHECK(kinds(evaluated(emulator, design, prior)).empty());
  const auto apart = evaluated(emulator, design, {{"control", 0.3}, {"treated", 0.7}});
  REQUIRE(kinds(apart) == Kinds{Kind::outside_box});
  CHECK_THAT(apart.warnings[0].message, says("the true effect"));
}

TEST_CASE("a margin or a scenario outside the box is not blamed on the design prior") {
  const auto emulator = trained(Scripted(), {100});
  bb::Design moved = design;
  moved.margin = -1;
  const auto null = bb::prepare(emulator, support::normal_trial_prior(), {.effect = -1, .points = 64});
  CHECK_THAT(support::printed(bb::evaluate(null, moved)),
             says("with the effect at the margin, -1") && says("or with that margin") && !says("design prior is"));
  CHECK_THAT(support::printed(evaluated(emulator, design, support::fixed_at(3, 0))),
             says("the scenario (nuisance = 3, effect = 0) is outside the training box in nuisance"));
}

TEST_CASE("few training points give a wide interval that covers the truth") {
  const auto prior = support::normal_trial_prior().with("nuisance", boost::math::uniform{0.5, 2});
  const auto emulator = bb::emulate(support::sceptical(0.15), prior, {.sizes = {100, 300}, .points = 5});
  const auto result = bb::evaluate(emulator, design, prior);
  INFO(result);
  CHECK(result.interval(&bb::Characteristics::assurance)
            .contains(bb::simulate(support::sceptical(0.15), design, prior, {.trials = 40'000}).assurance));
}

TEST_CASE("a plain emulator warns far below its training size") {
  const Scripted model = support::sceptical(2 / std::sqrt(12));  // worth 12 patients
  const bb::Design small{.sizes = {50}, .success = {0.975}};
  const double exact = bb::detail::normal_cdf((0.5 * 50 / 2 - 1.959964 * std::sqrt(62)) / std::sqrt(50));
  for (const int size : {2000, 20'000, 200'000}) {
    const auto result = evaluated(trained(model, {size}), small, support::fixed_at(1, 0.5));
    INFO(size << '\n' << result);
    CHECK(std::ranges::count(kinds(result), Kind::outside_sizes) == 1);
    const double error = std::abs(result.assurance - exact);
    CHECK(result.warnings.back().error > error);
  }
}

TEST_CASE("a plain emulator of a sound model is silent from a quarter of its training size upwards") {
  for (const int size : {100, 400, 20'000}) {
    const auto emulator = trained(Scripted(), {size}, 2000);  // as many fits as by default
    CHECK(kinds(evaluated(emulator, {.sizes = {size / 4, size, 50 * size}, .success = {0.99, 0.98, 0.95}})).empty());
  }
}

}  // namespace warnings_test
