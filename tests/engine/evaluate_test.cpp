#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/engine/detail/emulated_prior.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"
#include "support/scripted.hpp"

#include <boost/math/distributions/cauchy.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace evaluate_test {

namespace bb = bartbvm;
using bb::Characteristics;
using support::near;
using support::says;

double cdf(double x) { return std::erfc(-x / std::sqrt(2)) / 2; }

const bb::Design three_looks{.sizes = {100, 200, 300}, .success = {0.99, 0.98, 0.95}, .futility = {0.3, 0.5, 0}};

bb::Emulator emulator_of(const support::Scripted& model, const std::vector<int>& sizes, int replicates) {
  return bb::emulate(model, support::normal_trial_prior(),
                     {.sizes = sizes, .points = 40, .replicates = replicates, .seed = 1});
}

const bb::Emulator& plain() {
  static const bb::Emulator emulator = emulator_of(support::Scripted(), {100}, 100);
  return emulator;
}

bb::DesignPrior uncertain_effect() { return support::normal_trial_prior().with("nuisance", 1.0); }

TEST_CASE("at fixed parameters evaluate is stopping") {
  const auto result = bb::evaluate(plain(), three_looks, support::fixed_at(1.1, 0.25));
  const auto expected = bb::stopping(three_looks, {.effect = 0.25, .lambda = plain().lambda({1.1, 0.25})});
  for (std::size_t k = 0; k < 3; ++k) {
    CHECK_THAT(result.success[k], near(expected.success[k], 1e-10));
    CHECK_THAT(result.futility[k], near(expected.futility[k], 1e-10));
  }
  CHECK(result.futility[2] == 0);
  CHECK_THAT(result.expected_size, near(expected.expected_size, 1e-7));
  CHECK(result.error(&Characteristics::assurance) == 0);
  CHECK_FALSE(result.false_success_given_null);
  CHECK_THROWS_WITH(result.interval(&Characteristics::false_success_given_null), says("absent"));
  CHECK(bb::evaluate(plain(), three_looks, support::fixed_at(1.1, 0)).hypothesis_true == 0);
}

TEST_CASE("assurance under a normal prior has its closed form at any size") {
  const auto prepared = bb::prepare(plain(), uncertain_effect());
  for (const int size : {1, 30, 400, 150'000, 2'000'000'000}) {
    const double sd = 2 / std::sqrt(size);
    const auto result = bb::evaluate(prepared, {.sizes = {size}, .success = {0.975}});
    CHECK_THAT(result.assurance, near(cdf((0.2 - 1.959964 * sd) / std::hypot(sd, 0.15)), 3e-4));
    CHECK_THAT(result.hypothesis_true, near(cdf(0.2 / 0.15), 3e-4));
  }
}

// The plain formula at each of the prepared prior's own points, with no reduction to nodes.
struct PointByPoint {
  double assurance = 0, false_success = 0, missed_effect = 0, size = 0, loss = 0;

  PointByPoint(const bb::PreparedPrior& prepared, const bb::Design& design) {
    const auto& prior = bb::detail::emulated(prepared).prior;
    const double weight = 1 / static_cast<double>(prior.effects.size());
    for (Eigen::Index i = 0; i < prior.effects.size(); ++i) {
      const double effect = prior.effects[i];
      const auto at = bb::stopping(design, {effect, std::exp(prior.predicted.responses(i, 0))});
      const bool real = design.direction == bb::Direction::inside  ? std::abs(effect) < 0.3
                        : design.direction == bb::Direction::above ? effect > design.margin
                                                                   : effect < design.margin;
      assurance += weight * at.power;
      (real ? missed_effect : false_success) += weight * (real ? 1 - at.power : at.power);
      size += weight * at.expected_size;
      loss += weight * at.success[0] * (effect > 0.27 ? 1 : -effect);
    }
  }
};

TEST_CASE("the reduced prior gives what its points give, under every kind of rule") {
  const auto prepared = bb::prepare(plain(), support::normal_trial_prior(), {.points = 1024});
  std::vector<bb::Design> designs(4, three_looks);
  designs[1].margin = 0.35;
  designs[1].direction = bb::Direction::below;
  designs[2].margin = -0.3;
  designs[2].direction = bb::Direction::inside;
  designs[2].upper_margin = 0.3;
  designs[3].success_criteria = {{.thresholds = {0.5, 0.5, 0.5}, .margin = 0.3}};
  const bb::Loss loss = [](double effect, bb::Decision decision, int look) {
    return decision == bb::Decision::success && look == 0 ? (effect > 0.27 ? 1 : -effect) : 0;
  };
  for (std::size_t i = 0; i < designs.size(); ++i) {
    const double tolerance = i < 2 ? 2e-6 : 1e-4;
    const auto result = bb::evaluate(prepared, designs[i]);
    const PointByPoint expected(prepared, designs[i]);
    CHECK_THAT(result.assurance, near(expected.assurance, tolerance));
    CHECK_THAT(result.false_success, near(expected.false_success, tolerance));
    CHECK_THAT(result.missed_effect, near(expected.missed_effect, tolerance));
    CHECK_THAT(result.expected_size, near(expected.size, 200 * tolerance));
    CHECK_THAT(*result.false_success_given_null * (1 - result.hypothesis_true), near(result.false_success, 1e-9));
    CHECK_THAT(*bb::evaluate(prepared, designs[i], {.loss = loss}).expected_loss, near(expected.loss, 1e-4));
  }
}

TEST_CASE("the integration error is the spread over seeds") {
  double squares = 0;
  double reported = 0;
  const double limit = bb::evaluate(bb::prepare(plain(), support::normal_trial_prior()), three_looks).assurance;
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    const auto result =
        bb::evaluate(bb::prepare(plain(), support::normal_trial_prior(), {.points = 128, .seed = seed}), three_looks);
    squares += std::pow(result.assurance - limit, 2);
    reported += std::pow(result.error(&Characteristics::assurance), 2);
  }
  CHECK_THAT(std::sqrt(squares / reported), near(1, 0.35));
}

TEST_CASE("costs, duration and enrolment follow from the endings") {
  const auto result = bb::evaluate(bb::prepare(plain(), uncertain_effect(), {.points = 256}), three_looks);
  const double first = result.success[0] + result.futility[0];
  const double second = result.success[1] + result.futility[1];
  const double last = 1 - first - second;
  CHECK_THAT(result.expected_cost({.look = 7}), near(7 * (first + 2 * second + 3 * last), 1e-9));
  CHECK_THAT(result.expected_cost({1000, 10, 1}),
             near(1000 * result.false_success + 10 * result.missed_effect + result.expected_size, 1e-9));
  CHECK_THAT(result.expected_duration({.rate = 10, .delay = 12}), near(22 * first + 32 * second + 42 * last, 1e-9));
  CHECK_THAT(result.expected_enrolment({.rate = 10, .delay = 12}), near(220 * first + 300 * (1 - first), 1e-9));
  CHECK_THROWS_WITH(result.expected_cost({.patient = -1}), says("costs.patient = -1"));
  CHECK_THROWS_WITH(result.expected_duration({}), says("accrual.rate = 0"));
  CHECK_THROWS_WITH(result.interval(&Characteristics::assurance), says(".intervals = true"));
}

TEST_CASE("non-binding futility also gives the assurance of pressing on") {
  bb::Design advisory = three_looks;
  advisory.binding = false;
  const auto prepared = bb::prepare(plain(), uncertain_effect(), {.points = 256});
  const auto result = bb::evaluate(prepared, advisory);
  CHECK(result.assurance == bb::evaluate(prepared, three_looks).assurance);
  advisory.futility.clear();
  CHECK_THAT(*result.assurance_ignoring_futility, near(bb::evaluate(prepared, advisory).assurance, 1e-12));
}

TEST_CASE("a corrected emulator matches a sceptical prior's closed form, at any margin", "[threads]") {
  const auto emulator = emulator_of(support::sceptical(0.15), {100, 300}, 2000);
  for (const double margin : {0.0, -0.1, 0.05}) {
    // The posterior mean is the estimate times the data's share of the information.
    const double information = 200 / 4.0 + 1 / (0.15 * 0.15);
    const double needed = (margin + 1.644854 / std::sqrt(information)) * information / 50;
    const double exact = cdf((0.2 - needed) / std::sqrt(1 / 50.0 + 0.15 * 0.15));
    const bb::Design design{.sizes = {200}, .success = {0.95}, .margin = margin};
    const auto prepared = bb::prepare(emulator, uncertain_effect(), {.points = 2048, .threads = 3});
    const auto result = bb::evaluate(prepared, design, {.intervals = true, .threads = 3});
    CHECK_THAT(result.assurance, near(exact, 0.004));
    CHECK(result.warnings.empty());
    const bb::Interval interval = result.interval(&Characteristics::assurance, 0.99);
    CHECK(interval.contains(result.assurance));
    CHECK_THAT(interval.upper - interval.lower, near(0.01, 0.009));
    CHECK_THAT(bb::effect_bounds(prepared, design).looks[0].posterior_sd, near(1 / std::sqrt(information), 2e-4));

    const auto serial = bb::evaluate(bb::prepare(emulator, uncertain_effect(), {.points = 2048, .threads = 1}), design,
                                     {.intervals = true, .threads = 1});
    CHECK(serial.interval(&Characteristics::assurance, 0.99) == interval);
  }
}

TEST_CASE("threads may share a prepared prior", "[threads]") {
  const auto shared = bb::prepare(plain(), support::normal_trial_prior(), {.points = 256});
  const auto design = [](std::size_t i) {
    return bb::Design{.sizes = {100}, .success = {0.9}, .margin = 0.01 * std::floor(static_cast<double>(i) / 2)};
  };
  std::vector<bb::Evaluation> results(40);
  bb::detail::parallel_for(results.size(), 4, [&](std::size_t i) {
    results[i] = bb::evaluate(shared, design(i), {.intervals = true, .threads = 1});
  });
  const auto own = bb::prepare(plain(), support::normal_trial_prior(), {.points = 256});
  for (std::size_t i = 0; i < results.size(); ++i)
    CHECK(results[i].assurance == bb::evaluate(own, design(i)).assurance);
}

TEST_CASE("a power curve integrates over the nuisance prior") {
  const auto curve =
      bb::power_curve(plain(), {.sizes = {200}, .success = {0.975}}, support::normal_trial_prior(), {0, 0.3});
  double expected = 0;
  for (int i = 0; i < 100; ++i) expected += cdf(0.3 * std::sqrt(200) / (1.6 + 0.009 * (i + 0.5)) - 1.959964) / 100;
  CHECK_THAT(curve.results[0].false_success, near(0.025, 1e-9));
  CHECK_THAT(curve.results[1].assurance, near(expected, 5e-4));
  CHECK_THAT(support::printed(curve), says("power") && says("0.0250"));
}

TEST_CASE("a prior with very heavy tails is integrated") {
  const auto result = bb::evaluate(plain(), three_looks, uncertain_effect().with("effect", boost::math::cauchy{0, 1}),
                                   {.intervals = false});
  CHECK_THAT(result.hypothesis_true, near(0.5, 1e-9));
  CHECK_THAT(result.assurance + result.cumulative_futility.back() + result.inconclusive, near(1, 1e-9));
}

TEST_CASE("an evaluation prints as tables, and names itself in errors") {
  CHECK_THAT(support::printed(bb::evaluate(plain(), three_looks, uncertain_effect())),
             says("95% interval") && says("false success, given null") && says("expected size") && !says("Warning"));
  CHECK_THROWS_WITH(bb::evaluate(plain(), {.sizes = {1}, .success = {1.2}}, uncertain_effect()),
                    says("evaluate: success[0] = 1.2"));
  CHECK_THROWS_WITH(bb::evaluate(plain(), three_looks, {{"nuisance", 1.0}, {"efect", 0.1}}),
                    says("evaluate") && says("efect"));
}

TEST_CASE("the effect cannot be set by breaking a sum of probabilities") {
  bb::detail::ParameterSpace space{.names = {"win", "tie", "loss", "shift"},
                                   .ranges = std::vector<bb::Interval>(4),
                                   .true_effect = [](bb::Point truth) { return truth[0] - truth[2]; }};
  const bb::DesignPrior prior{bb::dirichlet({"win", "tie", "loss"}, {40, 35, 25}), {"shift", 0}};
  CHECK_THROWS_WITH(bb::detail::PriorPoints("prepare", prior, space, 0.1), says("loss alone, since win to loss sum"));
  space.true_effect = [](bb::Point truth) { return truth[0] - truth[2] + truth[3]; };
  CHECK_NOTHROW(bb::detail::PriorPoints("prepare", prior, space, 0.1));
}

}  // namespace evaluate_test
