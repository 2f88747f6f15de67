// The solvers on Exact, against brute force with binomial sums.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/discrete_trials.hpp"

#include <boost/math/distributions/uniform.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace exact_solvers_test {

namespace bb = bartbvm;
namespace models = bb::models;
using boost::math::uniform;
using support::near;
using support::says;

// Counts below `low` stop for futility, and from `high` on for success.
struct Stop {
  int size, low, high;
};

struct Figures {
  double success = 0, size = 0;
};

Figures walk(const std::vector<Stop>& stops, double rate) {
  Figures found;
  std::vector<double> mass{1};
  for (const auto& [size, low, high] : stops) {
    while (std::ssize(mass) <= size) {
      mass.push_back(0);
      for (std::size_t x = mass.size() - 1; x > 0; --x) mass[x] = mass[x] * (1 - rate) + mass[x - 1] * rate;
      mass[0] *= 1 - rate;
    }
    for (int x = 0; x <= size; ++x) {
      double& own = mass[static_cast<std::size_t>(x)];
      if (x >= high) found.success += own;
      if (x < low || x >= high || size == stops.back().size) found.size += size * std::exchange(own, 0);
    }
  }
  return found;
}

std::vector<Stop> stops_of(const bb::PreparedPrior& prior, const bb::Design& design) {
  std::vector<Stop> stops;
  for (const bb::LookBounds& look : bb::effect_bounds(prior, design).looks) {
    const bb::CountBounds& at = look.counts.at(0);
    stops.push_back({look.size, at.futility.empty() ? 0 : static_cast<int>(at.futility[0].upper) + 1,
                     at.success.empty() ? look.size + 1 : static_cast<int>(at.success[0].lower)});
  }
  return stops;
}

const bb::Exact one_arm(models::SingleArmBinary{.reference = 0.2});
const bb::PreparedPrior null = bb::prepare(one_arm, {{"rate", 0.2}});

TEST_CASE("calibrate gives the largest error not above its target, at a threshold that can be written down") {
  const int size = GENERATE(15, 40, 77);
  const bb::Calibration found = bb::calibrate(null, {.sizes = {size}}, {.type_one_error = 0.05});
  int least = 0;
  while (walk({{size, 0, least}}, 0.2).success > 0.05) ++least;
  CHECK_THAT(found.type_one_error.value, near(walk({{size, 0, least}}, 0.2).success, 1e-12));
  const double written = std::round(1000 * found.design.success[0].probability()) / 1000;
  CHECK_THAT(found.design.success[0].probability(), near(written, 1e-12));
  for (const double nudge : {-0.02, 0.02})
    CHECK(stops_of(null, {.sizes = {size}, .success = {bb::z(found.design.success[0].z() + nudge)}})[0].high == least);
}

TEST_CASE("calibrate lets an exact predictive threshold follow the last one") {
  const bb::Exact exact(support::ppseq_model());
  const auto found = bb::calibrate(exact, support::ppseq_design(0.99, 0.1), {{"rate", 0.1}}, {.type_one_error = 0.065});
  CHECK_THAT(found.type_one_error.value, near(0.06220, 5e-6));
  CHECK(found.design.futility[0] == bb::exact_predictive(0.1));
}

TEST_CASE("spend keeps to the spending function at each look, and one more count would not") {
  const bb::Spending alpha = bb::pocock(0.1);
  const std::vector<Stop> stops = stops_of(null, bb::spend(one_arm, {.sizes = {20, 40, 60}}, {{"rate", 0.4}}, alpha));
  std::vector<Stop> so_far;
  for (const Stop& stop : stops) {
    so_far.push_back({stop.size, 0, stop.high - 1});
    CHECK(walk(so_far, 0.2).success > alpha(stop.size / 60.0));
    so_far.back() = stop;
    CHECK(walk(so_far, 0.2).success <= alpha(stop.size / 60.0));
  }
}

TEST_CASE("sample_size gives the first size of a saw-tooth, and the size from which all will do") {
  const bb::SampleSize found =
      bb::sample_size(null, {.sizes = {50}, .success = {0.95}}, {.target = 0.8, .effect = 0.15, .block = 1});
  const auto meets = [](int size) {
    return walk(stops_of(null, {.sizes = {size}, .success = {0.95}}), 0.35).success >= 0.8;
  };
  int first = 1;
  while (!meets(first)) ++first;
  int steady = 2 * first;
  while (meets(steady - 1)) --steady;
  REQUIRE(steady > first);
  CHECK(found.size == first);
  CHECK(found.steady_size == steady);
  CHECK(!found.interval);
  CHECK_THROWS_WITH(bb::sample_size(null, found.design, {.target = 0.8}), says("is out of reach"));
}

TEST_CASE("the worst case is the greatest over a fine grid of the whole region") {
  const bb::Exact exact(models::Binary{.control_prior = models::BetaMixture(GENERATE(1, 12), 8).robust(0.2)});
  const bb::Design design{.sizes = {24, 50}, .success = {0.99, 0.95}};
  const bb::DesignPrior prior{{"control_rate", 0.3}, {"difference", 0}};
  double greatest = 0;
  for (int i = 0; i <= 200; ++i)
    greatest = std::max(greatest, bb::evaluate(exact, design, prior.with("control_rate", i / 200.0)).assurance);
  const bb::Box region{{"control_rate", {0, 1}}};
  const bb::TypeOneError worst = bb::type_one_error(exact, design, prior, {.region = region});
  CHECK(worst.value >= greatest - 1e-9);
  CHECK_THAT(worst.value, near(greatest, 0.02 * greatest));
  const auto held = bb::calibrate(exact, design, prior, {.type_one_error = 0.04, .region = region});
  CHECK(bb::type_one_error(exact, held.design, prior, {.region = region}).value <= 0.04);
}

// The least expected size at a rate of 0.2, over every boundary through two looks.
double least_by_brute_force(const bb::DesignGoal& goal) {
  double least = 1e9;
  for (int size = 2; size <= goal.largest && !(goal.minimax && least < 1e9); ++size) {
    for (int first = 1; first < size; ++first) {
      for (int code = 0; code < (first + 1) * (first + 1) * (size + 1); ++code) {
        const int low = code % (first + 1);
        const int high = 1 + code / (first + 1) % (first + 1);
        const Stop last{size, 0, code / (first + 1) / (first + 1)};
        if (low >= high || last.high < 3 || last.high > 7) continue;
        const Figures obeyed = walk({{first, low, high}, last}, 0.2);
        if (obeyed.size >= least ||
            walk({{first, goal.binding ? low : 0, high}, last}, 0.2).success > *goal.type_one_error)
          continue;
        if (walk({{first, low, high}, last}, 0.2 + *goal.effect).success >= *goal.power) least = obeyed.size;
      }
    }
  }
  return least;
}

TEST_CASE("two looks in one arm are searched in full, with early success and non-binding futility too") {
  const bool minimax = GENERATE(false, true);
  const bb::DesignGoal goal{.type_one_error = 0.1,
                            .power = 0.85,
                            .effect = 0.4,
                            .smallest = 1,
                            .largest = 13,
                            .least_looks = 2,
                            .most_looks = 2,
                            .block = 1,
                            .binding = GENERATE(false, true),
                            .minimax = minimax};
  CHECK_THAT(bb::optimal_design(null, goal).evaluation.expected_size, near(least_by_brute_force(goal), 1e-9));
}

TEST_CASE("the hypothesis may be that the rate is lower") {
  const bb::Exact mirrored(models::SingleArmBinary{.reference = 0.95});
  bb::DesignGoal goal = support::simon_goal(-0.15, 0.1, 60);
  goal.direction = bb::Direction::below;
  CHECK(bb::optimal_design(mirrored, {{"rate", 0.95}}, goal).design.sizes == std::vector{12, 37});
}

TEST_CASE("more looks lower the expected size, and a look after every patient most") {
  bb::DesignGoal goal{
      .type_one_error = 0.1, .power = 0.8, .effect = 0.25, .smallest = 4, .largest = 24, .most_looks = 2, .block = 1};
  double before = bb::optimal_design(null, goal).evaluation.expected_size;
  goal.most_looks = 3;
  for (const bool continuous : {false, true}) {
    goal.continuous = continuous;
    const bb::Design design = bb::optimal_design(null, goal).design;
    const std::vector<Stop> stops = stops_of(null, design);
    CHECK(std::ssize(stops) == (continuous ? design.sizes.back() - 3 : 3));
    CHECK(walk(stops, 0.2).success <= 0.1);
    CHECK(walk(stops, 0.45).success >= 0.8);
    CHECK(walk(stops, 0.2).size < std::exchange(before, walk(stops, 0.2).size));
  }
}

TEST_CASE("at fixed looks, the best design is no worse than a random one whose figures are the goal") {
  const int seed = GENERATE(range(0, 12));
  bb::Rng rng(static_cast<std::uint64_t>(seed), 3);
  const bool two_arms = seed % 3 == 0;
  const bb::Exact exact = two_arms ? bb::Exact(models::Binary{}) : one_arm;
  const bb::PreparedPrior prior = two_arms ? bb::prepare(exact, {{"control_rate", 0.3}, {"difference", 0}}) : null;
  bb::Design given{.binding = seed % 2 == 0};
  for (int size = 4 + 2 * rng.below(6); std::ssize(given.sizes) < 2 + seed % 4 / 2; size += 6 + 2 * rng.below(6)) {
    given.sizes.push_back(size);
    given.success.emplace_back(0.93 + 0.06 * rng.uniform());
    given.futility.emplace_back(0.3 + 0.55 * rng.uniform());
  }
  const bb::DesignPrior hoped =
      two_arms ? bb::DesignPrior{{"control_rate", 0.3}, {"difference", 0.3}} : bb::DesignPrior{{"rate", 0.5}};
  const auto found = bb::optimal_design(prior, {.type_one_error = bb::type_one_error(prior, given).value + 1e-4,
                                                .power = bb::evaluate(exact, given, hoped).assurance - 1e-4,
                                                .effect = 0.3,
                                                .binding = given.binding,
                                                .looks = given.sizes});
  CHECK(found.evaluation.expected_size <= bb::evaluate(prior, given).expected_size + 1e-9);
}

TEST_CASE("sizes past the limit of enumeration are no obstacle to an answer within it") {
  const bb::DesignGoal goal{
      .costs = bb::Costs{.missed_effect = 500, .patient = 1}, .smallest = 5, .largest = 30'000, .most_looks = 1};
  CHECK(bb::optimal_design(one_arm, {{"rate", 0.4}}, goal).design.sizes.back() < 100);
  const auto sized = [](double effect) {
    return bb::sample_size(null, {.sizes = {1}, .success = {0.975}},
                           {.effect = effect, .block = 500, .intervals = false})
        .size;
  };
  CHECK(sized(0.0082) > 18'000);
  CHECK_THROWS_WITH(sized(0.005), says("too large to enumerate"));
}

TEST_CASE("spend leaves a non-binding exact predictive rule as it is, and refuses a binding one") {
  bb::Design design{.sizes = {20, 40}, .futility = {bb::exact_predictive(0.1), 0}, .binding = false};
  const bb::Design spent = bb::spend(null, design, bb::pocock(0.1));
  CHECK(spent.futility == design.futility);
  CHECK(spent.success == bb::spend(null, {.sizes = {20, 40}}, bb::pocock(0.1)).success);
  design.binding = true;
  CHECK_THROWS_WITH(bb::spend(null, design, bb::pocock(0.1)), says("non-binding futility"));
}

TEST_CASE("two arms get a design that keeps its worst error and its assurance") {
  const bb::Exact exact(models::Binary{});
  const bb::DesignPrior prior{{"control_rate", 0.2}, {"difference", uniform{0.4, 0.55}}};
  const bb::Box region{{"control_rate", {0.1, 0.4}}};
  bb::DesignGoal goal{
      .type_one_error = 0.1, .assurance = 0.8, .region = region, .smallest = 8, .largest = 28, .most_looks = 1};
  const bb::OptimalDesign one = bb::optimal_design(exact, prior, goal);
  goal.most_looks = 2;
  const bb::OptimalDesign two = bb::optimal_design(exact, prior, goal);
  CHECK(two.evaluation.expected_size < 0.9 * one.evaluation.expected_size);
  CHECK(bb::evaluate(exact, two.design, prior).assurance >= 0.8);
  CHECK(bb::type_one_error(exact, two.design, prior, {.region = region}).value <= 0.1);
}

TEST_CASE("optimal_thresholds has the least cost of any boundary") {
  const bb::Costs costs{.false_success = 300, .missed_effect = 200, .patient = 1};
  const bb::PreparedPrior prior = bb::prepare(one_arm, {{"rate", bb::mixture({{0.5, 0.2}, {0.5, 0.5}})}});
  double least = 1e9;
  for (int code = 0; code < 8 * 8 * 16; ++code) {
    const std::vector<Stop> stops{{6, code % 8, code / 8 % 8}, {14, 0, code / 64}};
    const Figures at_null = walk(stops, 0.2);
    const Figures powered = walk(stops, 0.5);
    least = std::min(least, (300 * at_null.success + at_null.size + 200 * (1 - powered.success) + powered.size) / 2);
  }
  CHECK_THAT(bb::evaluate(prior, bb::optimal_thresholds(prior, {.sizes = {6, 14}}, costs)).expected_cost(costs),
             near(least, 1e-9));
}

TEST_CASE("a frontier rises, and a goal out of reach is refused") {
  bb::DesignGoal goal{.type_one_error = 0.1, .smallest = 5, .largest = 30, .most_looks = 2, .block = 1};
  const bb::Frontier found = bb::frontier(one_arm, {{"rate", uniform{0.3, 0.5}}}, goal, {0.5, 0.7});
  CHECK(found.points[1].evaluation.assurance >= 0.7);
  CHECK(found.points[0].evaluation.expected_size < found.points[1].evaluation.expected_size);
  CHECK_THROWS_WITH(bb::optimal_design(null, support::simon_goal(0.1, 0.05, 30)),
                    says("power = 0.9 cannot be met within largest = 30"));
  goal.assurance = 0.5;
  goal.looks = {10, 10};
  CHECK_THROWS_WITH(bb::optimal_design(null, goal), says("looks[1] = 10"));
}

}  // namespace exact_solvers_test
