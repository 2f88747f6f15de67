// Exact against simulation and closed forms, and what it refuses.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/discrete_trials.hpp"

#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/uniform.hpp>
#include <boost/math/special_functions/beta.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace enumeration_test {

namespace bb = bartbvm;
namespace models = bb::models;
using boost::math::uniform;
using support::near;
using support::says;

// One to three looks, with any of the rules that a design can have.
bb::Design random_design(bb::Rng& rng, double scale) {
  const int kind = rng.below(6);
  bb::Design design{.margin = kind == 0 ? -3 * scale : rng.below(2) * -scale, .binding = rng.below(2) == 0};
  design.direction = kind == 0 ? bb::Direction::inside : kind == 1 ? bb::Direction::below : bb::Direction::above;
  if (kind == 0) design.upper_margin = 3 * scale;
  const int looks = 1 + rng.below(3);
  for (int k = 0, size = 3; k < looks; ++k) {
    design.sizes.push_back(size += 1 + rng.below(15));
    design.success.emplace_back(0.7 + 0.28 * rng.uniform());
    const double futility = 0.4 * rng.uniform();
    design.futility.push_back(kind % 2 == 1 && k + 1 < looks ? bb::exact_predictive(futility)
                                                             : bb::Threshold(futility));
  }
  if (kind == 2) design.success_criteria = {{bb::Thresholds(design.sizes.size(), 0.5), scale}};
  return design;
}

template <class M>
void check_against_simulation(const M& model, const bb::Design& design, const bb::DesignPrior& prior) {
  INFO(model.describe() << '\n' << design);
  const bb::Loss loss = [](double effect, bb::Decision decision, int look) {
    return decision == bb::Decision::success ? -effect : 0.1 * look;
  };
  const bb::Evaluation exact =
      bb::evaluate(bb::prepare(bb::Exact(model), prior, {.points = 512}), design, {.loss = loss});
  const bb::Simulation simulated =
      bb::simulate(model, design, prior, {.trials = 3000, .seed = 1, .threads = 1, .loss = loss});
  const auto agrees = [&](const auto& figure) {
    CHECK_THAT(figure(exact),
               near(figure(simulated), 4.5 * std::hypot(simulated.error(figure), exact.error(figure)) + 0.002));
  };
  using C = bb::Characteristics;
  for (std::size_t k = 0; k < design.sizes.size(); ++k) {
    agrees([k](const C& c) { return c.cumulative_success[k]; });
    agrees([k](const C& c) { return c.cumulative_futility[k]; });
  }
  agrees([](const C& c) { return c.false_success; });
  agrees([](const C& c) { return c.expected_loss.value(); });
  agrees([](const C& c) { return c.assurance_ignoring_futility.value_or(0); });
  CHECK_THAT(exact.assurance + exact.cumulative_futility.back() + exact.inconclusive, near(1, 1e-9));
}

TEST_CASE("Exact and simulate agree on random designs") {
  const int seed = GENERATE(range(0, 24));
  bb::Rng rng(static_cast<std::uint64_t>(seed), 13);
  const auto scale = static_cast<models::Scale>(seed % 3);
  const bb::Design design = random_design(rng, scale == models::Scale::difference ? 0.08 : 0.3);
  const models::BetaMixture prior =
      models::BetaMixture(1 + 6 * rng.uniform(), 1 + 9 * rng.uniform()).robust(0.3 * rng.below(2));
  if (seed % 4 == 0) {
    check_against_simulation(models::SingleArmBinary{0.35, scale, prior}, design, {{"rate", uniform{0.2, 0.6}}});
  } else {
    const models::Allocation allocation{1 + rng.below(3), 1 + rng.below(2),
                                        seed % 4 == 1 ? models::Randomisation::simple : models::Randomisation::blocked};
    check_against_simulation(models::Binary{scale, true, allocation, prior}, design,
                             {{"control_rate", uniform{0.2, 0.45}}, {"treated_rate", uniform{0.2, 0.7}}});
  }
}

// The same model under another type is not known to be monotone, and has every state analysed.
struct Unknown : models::Binary {};

TEST_CASE("following the boundaries decides every state as analysing it does") {
  bb::Rng rng(GENERATE(1U, 2U, 3U, 4U, 5U, 6U), 7);
  const models::Binary model{
      .by_arm = true, .allocation = {2, 1}, .control_prior = models::BetaMixture(20, 30).robust(0.1)};
  const bb::Design design = random_design(rng, 0.08);
  const bb::DesignPrior prior{{"control_rate", 0.3}, {"treated_rate", 0.5}};
  const auto counts = [&](const bb::Exact& exact) {
    return bb::counts_to_csv(bb::effect_bounds(bb::prepare(exact, prior), design));
  };
  CHECK(counts(bb::Exact(model)) == counts(bb::Exact(Unknown{model})));
}

TEST_CASE("under a beta design prior, one look's assurance is a beta-binomial tail") {
  const bb::Exact exact(models::SingleArmBinary{.reference = 0.2});
  const bb::PreparedPrior prior = bb::prepare(exact, {{"rate", boost::math::beta_distribution<>{3, 7}}});
  const bb::Design design{.sizes = {60}, .success = {0.95}};
  const double least = bb::effect_bounds(prior, design).looks[0].counts[0].success.at(0).lower;
  double tail = 0;
  for (auto x = static_cast<int>(least); x <= 60; ++x)
    tail += boost::math::beta(x + 3.0, 67.0 - x) / boost::math::beta(3.0, 7.0) /
            (61 * boost::math::beta(x + 1.0, 61.0 - x));
  const bb::Evaluation result = bb::evaluate(prior, design);
  CHECK_THAT(result.assurance, near(tail, 1e-5));
  CHECK(result.interval(&bb::Characteristics::assurance, 0.999).contains(tail));
  CHECK(result.engine == bb::EngineKind::exact);
  CHECK_THAT(support::printed(result), says("Exact enumeration"));
}

TEST_CASE("the grid of rates gives the mean over the prior's own points, at the ends of the range too") {
  const bb::Exact exact(models::Binary{.by_arm = true});
  const bb::Design design{.sizes = {20, 40}, .success = {0.9, 0.8}, .futility = {0.3, 0}};
  std::vector<bb::WeightedMarginal> parts;
  double mean = 0;
  for (int i = 0; i < 128; ++i) {
    parts.push_back({1.0 / 128, i / 127.0});
    mean += bb::evaluate(exact, design, {{"control_rate", 0.03}, {"treated_rate", i / 127.0}}).assurance / 128;
  }
  CHECK_THAT(bb::evaluate(exact, design, {{"control_rate", 0.03}, {"treated_rate", bb::mixture(parts)}}).assurance,
             near(mean, 1e-7));
}

TEST_CASE("rates of 0 and 1 are certain") {
  const bb::Exact exact(models::SingleArmBinary{.reference = 0.5});
  const bb::Design design{.sizes = {5, 10}, .success = {0.99, 0.9}, .futility = {0.1, 0}};
  CHECK(bb::evaluate(exact, design, {{"rate", 0}}).futility == std::vector<double>{1, 0});
  CHECK(bb::evaluate(exact, design, {{"rate", 1}}).success == std::vector<double>{0, 1});
}

TEST_CASE("a trial that is too large is refused, with the limit") {
  const auto evaluate = [](const models::Binary& model, const std::vector<int>& sizes) {
    bb::evaluate(bb::Exact(model), {.sizes = sizes, .success = bb::Thresholds(sizes.size(), 0.9)},
                 {{"control_rate", 0.3}, {"difference", 0}});
  };
  CHECK_THROWS_WITH(evaluate({}, {2'000'000'000}),
                    says("evaluate: sizes[0] = 2000000000 is too large to enumerate") && says("20000"));
  CHECK_THROWS_WITH(evaluate({}, {10'000}), says("20 million states"));
  CHECK_THROWS_WITH(evaluate({}, {100, 7000}), says("20,000 million states"));
  CHECK_THROWS_WITH(evaluate({.allocation = {1, 1, models::Randomisation::simple}}, {1000}), says("20 million states"));
}

struct Mistaken {
  enum Fault { other_rate, no_rate, dropout, random_analysis, no_cases } fault;
  support::Vaccine sound{};

  using Data = support::Vaccine::Data;

  auto parameters() const { return sound.parameters(); }
  double true_effect(bb::Point truth) const { return truth[0]; }
  auto rate_priors() const { return sound.rate_priors(); }

  std::array<double, 1> response_rates(bb::Point truth) const {
    return {fault == no_rate ? 1.5 : sound.response_rates(truth)[0] + (fault == other_rate ? 0.05 : 0)};
  }

  void accrue(Data& data, int count, bb::Point truth, bb::Rng& rng) const {
    sound.accrue(data, fault == dropout ? rng.binomial(count, 0.99) : count, truth, rng);
  }

  bb::Fit analyse(const Data& data, bb::Rng& rng) const {
    if (fault == random_analysis) rng.uniform();
    return fault == no_cases && data.responses == 0 ? bb::FitFailure{"no cases"} : sound.analyse(data, rng);
  }
};

TEST_CASE("a model that enumeration would misdescribe is refused") {
  const auto evaluate = [](Mistaken::Fault fault) {
    bb::evaluate(bb::Exact(Mistaken{fault}), support::vaccine_design(), {{"efficacy", 0.5}});
  };
  CHECK_THROWS_WITH(evaluate(Mistaken::other_rate), says("must be the rate that accrue draws from"));
  CHECK_THROWS_WITH(evaluate(Mistaken::no_rate), says("response_rates = 1.5 must lie in [0, 1]"));
  CHECK_THROWS_WITH(evaluate(Mistaken::dropout), says("accrue must enrol every patient"));
  CHECK_THROWS_WITH(evaluate(Mistaken::random_analysis), says("draws no random numbers"));
  STATIC_REQUIRE(!bb::Enumerable<models::Normal>);
}

TEST_CASE("a failed fit goes on to the next look, is counted at the last, and warns") {
  const bb::Design design{.sizes = {4, 8}, .success = {0.5, 0.5}};
  const bb::Evaluation result = bb::evaluate(bb::Exact(Mistaken{Mistaken::no_cases}), design, {{"efficacy", 0.75}});
  CHECK_THAT(result.failed, near(std::pow(0.8, 8), 1e-12));
  CHECK(result.warnings.at(0).kind == bb::Warning::Kind::failed_fits);
  CHECK_THAT(result.warnings[0].error, near(std::pow(0.8, 4), 1e-12));
}

TEST_CASE("threads share one Exact", "[threads]") {
  const bb::DesignPrior prior{{"control_rate", uniform{0.2, 0.4}}, {"difference", 0}};
  const auto curve = [&](int threads) {
    const bb::Design design{.sizes = {20, 40}, .success = {0.99, 0.9}, .futility = {bb::exact_predictive(0.1), 0}};
    return bb::to_csv(bb::power_curve(bb::Exact(models::Binary{}), design, prior, {0, 0.1, 0.2, 0.3},
                                      {.points = 64, .threads = threads}));
  };
  CHECK(curve(1) == curve(4));
}

}  // namespace enumeration_test
