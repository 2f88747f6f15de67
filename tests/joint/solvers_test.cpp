// Familywise errors, thresholds and sizes for several effects, against normal theory.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/joint_trials.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <span>

namespace solvers_test {

namespace bb = bartbvm;
using support::all_below;
using support::differences;
using support::near;
using support::phi;
using support::quick_training;
using support::says;
using support::two_endpoints;

const bb::DesignPrior doses = differences({0.5, 0.2, 0.2});

const bb::JointEmulator& of_doses() {
  static const auto trained = bb::emulate(support::normal_doses(3), doses, quick_training({200}));
  return trained;
}

const bb::JointEmulator& of_endpoints() {
  static const auto trained = bb::emulate(bb::models::multi_endpoint(bb::models::Normal{.known_sd = true}),
                                          two_endpoints(0.47, 0.48, 0.8), quick_training({200}));
  return trained;
}

TEST_CASE("calibrate gives Dunnett's critical value, however small the error") {
  for (const double target : {0.025, 1e-6}) {
    const auto found = bb::calibrate(of_doses(), {.sizes = {200}}, doses, {.type_one_error = target});
    const double z = found.design.success[0].z();
    CHECK_THAT((1 - all_below({z, z, z}, 0.5)) / target, near(1, 0.004));
    CHECK(found.type_one_error.value <= target);
    CHECK(found.type_one_error.worst[2].null);
    CHECK(found.type_one_error.worst[2].effect == 0);
  }
  const bb::Simulator simulator(support::normal_doses(3), {.precision = 0.003});
  const auto simulated = bb::calibrate(simulator, bb::JointDesign{.sizes = {200}}, doses, {.type_one_error = 0.1});
  CHECK_THAT(simulated.design.success[0].z(), near(1.7335, 0.06));
}

TEST_CASE("co-primaries each get the whole error") {
  const auto found = bb::calibrate(of_endpoints(), {.sizes = {200}, .claim = bb::Claim::all}, two_endpoints(1, 1, 0.8));
  CHECK_THAT(found.design.success[0].probability(), near(0.975, 2e-5));
  CHECK(found.type_one_error.worst[0].null != found.type_one_error.worst[1].null);
  CHECK_THAT(support::printed(found), says("certain to succeed"));
}

// Hung, Wang and O'Neill (2007): a secondary that is tested at the whole error whenever the primary stops is not safe.
TEST_CASE("the worst for a secondary is at a middling effect on the primary") {
  const bb::JointDesign design{.sizes = {100, 200},
                               .success = {bb::z(2), bb::z(2)},
                               .claim = bb::Claim::in_order,
                               .effects = {{.name = "difference_1", .success = {bb::z(2.8), bb::z(2)}}}};
  // `drift` is the primary's at the first look. Given its W at the look where it passes, the secondary's W there is
  // normal, and owes nothing more to an earlier look.
  const auto error_at = [](double drift) {
    const auto above = [](double from, const auto& f) {
      double sum = 0;
      for (int i = 0; i < 300; ++i)
        sum += f(from + 0.04 * (i + 0.5)) * std::exp(-std::pow(from + 0.04 * (i + 0.5), 2) / 2);
      return sum * 0.04 / std::sqrt(2 * std::acos(-1.0));
    };
    const auto secondary = [](double w) { return phi((0.8 * w - 2) / 0.6); };
    return above(2.8 - drift, secondary) + above(2 - drift * std::sqrt(2.0), [&](double w) {
             return secondary(w) * phi((2.8 - drift) * std::sqrt(2.0) - w);
           });
  };
  double worst = 0;
  for (int step = 1; step < 60; ++step) worst = std::fmax(worst, error_at(0.05 * step));
  const auto error = bb::type_one_error(of_endpoints(), design, two_endpoints(1, 1, 0.8));
  CHECK(worst > 1.2 * phi(-2));
  CHECK_THAT(error.value, near(worst, 2e-4));
  CHECK_FALSE(error.worst[0].null);
  CHECK_THAT(error_at(*error.worst[0].effect * 5), near(worst, 2e-4));
}

TEST_CASE("an effect's lax threshold is worst when the others cannot outrank it") {
  const bb::JointDesign design{.sizes = {100, 200},
                               .success = {1, 0.9999},
                               .keep = {1, 1},
                               .effects = {{.name = "difference_2", .success = {1, 0.95}}}};
  const auto error = bb::type_one_error(of_doses(), design, doses);
  CHECK_THAT(error.value, near(0.05, 1e-4));
  CHECK_THAT(support::printed(error), says("difference_1 certain to fail, difference_2 = 0 (null)"));
}

TEST_CASE("non-binding futility is ignored in the familywise error") {
  bb::JointDesign design{.sizes = {100, 200}, .success = {1, bb::z(2)}, .futility = {0.8, 0}, .binding = false};
  const double ignored = 1 - all_below({2, 2, 2}, 0.5);
  CHECK_THAT(bb::type_one_error(of_doses(), design, doses).value, near(ignored, 2e-4));
  design.binding = true;
  CHECK(bb::type_one_error(of_doses(), design, doses).value < ignored - 0.005);
}

// The posterior that a pull of 10 gives with 50 patients an arm, which is quicker than Laplace.
struct Borrowing : support::TwoDoses {
  static bb::Arms arms() { return {.shares = {1, 1, 1}}; }

  static bb::Fit analyse(const Data& data, int effect, bb::Rng&) {
    const double pulled = (5 * data.sums[effect == 0 ? 1 : 2] + data.sums[1] + data.sums[2]) / 7;
    return bb::Posterior{.mean = (pulled - data.sums[0]) / 50, .sd = std::sqrt(13.0 / 350)};
  }
};

TEST_CASE("an arm that borrows is at its worst beside one that works") {
  const bb::Simulator simulator(Borrowing{}, {.precision = 0.01});
  const auto error =
      bb::type_one_error(simulator, bb::JointDesign{.sizes = {150}, .success = {0.975}}, support::two_doses(0, 0));
  REQUIRE(error.worst[0].null != error.worst[1].null);
  // The null dose's estimate takes a seventh of the other's mean, and has a variance of (1 + 37 / 49) / 50.
  const double other = *error.worst[error.worst[0].null ? 1 : 0].effect;
  CHECK_THAT(error.value,
             near(phi((other / 7 - 1.96 * std::sqrt(13.0 / 350)) / std::sqrt(86.0 / 2450)), 4 * error.error));
  CHECK(error.value > 0.3);
}

TEST_CASE("spending gives lrstat's bounds") {
  const auto design =
      support::lrstat_solved(bb::emulate(support::normal_doses(4), support::mams_prior(4), quick_training({200})));
  const std::array theirs{4.079348, 2.961667, 2.497765, 2.240065};
  for (std::size_t k = 0; k < 4; ++k) CHECK_THAT(design.success[k].z(), near(theirs[k], 0.005));
}

TEST_CASE("sample_size gives Sozu and others' co-primary size, and keeps to blocks and shares") {
  const bb::JointDesign both{.sizes = {200}, .success = {0.975}, .claim = bb::Claim::all};
  const auto found = bb::sample_size(of_endpoints(), both, two_endpoints(0.47, 0.48, 0.8), {.on = bb::Power::all});
  CHECK(found.size == 2 * 82);
  CHECK(found.interval.contains(found.size));
  CHECK_THROWS_WITH(bb::sample_size(of_endpoints(), both, two_endpoints(1, 1, 0.8), {.on = bb::Power::best}),
                    says("an arm for each"));
  CHECK_THROWS_WITH(bb::sample_size(of_endpoints(), both, two_endpoints(-0.3, 1, 0.8)),
                    says("out of reach") && says("direction"));
  CHECK_THROWS_WITH(bb::sample_size(of_endpoints(), both, two_endpoints(0.47, 0.48, 0.8), {.largest = 100}),
                    says("up to 100") && says("at size 100"));

  const auto staged =
      bb::sample_size(of_doses(), {.sizes = {2, 5}, .success = {1, bb::z(2.35)}}, doses, {.exact_shares = true});
  const auto power = [](double size) {
    const double root = std::sqrt(size / 8);
    return 1 - all_below({2.35 - 0.5 * root, 2.35 - 0.2 * root, 2.35 - 0.2 * root}, 0.5);
  };
  CHECK(staged.size % 20 == 0);
  CHECK(staged.design.sizes[0] * 5 == staged.size * 2);
  CHECK(power(staged.size) >= 0.8);
  CHECK(power(staged.size - 20) < 0.8);
}

// Two equal subgroups. Setting the first one's effect moves the overall one.
struct Subgroups {
  int overall = 0;  // its place among the effects

  struct Data {
    double patients = 0;
    std::array<double, 2> sums{};
  };

  static auto parameters() { return std::array{"a", "b"}; }
  auto effects() const { return overall == 0 ? std::array{"overall", "first"} : std::array{"first", "overall"}; }
  static bb::Arms arms() { return {.shares = {1}, .of_effects = {0, 0}}; }
  double true_effect(bb::Point truth, int effect) const {
    return effect == overall ? (truth[0] + truth[1]) / 2 : truth[0];
  }

  static void accrue(Data& data, std::span<const bb::Intake> intakes, bb::Point truth, bb::Rng& rng) {
    const double each = intakes[0].patients / 2.0;
    data.patients += each;
    for (std::size_t g = 0; g < 2; ++g) data.sums[g] += rng.normal(each * truth[g], std::sqrt(each));
  }

  bb::Fit analyse(const Data& data, int effect, bb::Rng& /*rng*/) const {
    const double count = effect == overall ? 2 * data.patients : data.patients;
    return bb::Posterior{(data.sums[0] + (effect == overall ? data.sums[1] : 0)) / count, 1 / std::sqrt(count)};
  }
};

TEST_CASE("effects that move each other have the same worst case in either order") {
  const bb::JointDesign design{
      .sizes = {400}, .success = {0.975}, .claim = bb::Claim::all, .effects = {{.name = "first", .success = {0.995}}}};
  for (const int overall : {0, 1}) {
    const bb::Simulator simulator(Subgroups{overall}, {.precision = 0.005});
    const auto found = bb::type_one_error(simulator, design, {{"a", 0.4}, {"b", 0}});
    CHECK_THAT(found.value, near(0.025, 4 * found.error));
  }
}

TEST_CASE("a familywise error that still rises at the end of the search says so") {
  const auto warns = [](double pull) {
    const bb::Simulator simulator(support::TwoDoses{pull, false}, {.precision = 0.01});
    const auto found =
        bb::type_one_error(simulator, bb::JointDesign{.sizes = {300}, .success = {0.99}}, support::two_doses(0.3, 0.4));
    return !found.warnings.empty() && found.warnings.back().kind == bb::Warning::Kind::worst_at_edge;
  };
  CHECK(warns(20));
  CHECK_FALSE(warns(0));
}

TEST_CASE("your own model is trained as far as the other effects' margins") {
  const auto emulator = bb::emulate(support::TwoDoses{}, support::two_doses(0.3, 0.4), quick_training({300}));
  const auto found = bb::type_one_error(emulator, {.sizes = {300}, .success = {0.99}}, support::two_doses(0.3, 0.4));
  for (const bb::Warning& warning : found.warnings) CHECK(warning.kind != bb::Warning::Kind::outside_box);
  CHECK_THAT(found.value, near(1 - all_below({2.3263, 2.3263}, 0.5), 0.001));
}

TEST_CASE("treatments are trained on the rows of a table, and not on mixtures of them") {
  Eigen::MatrixXd rows(40, 3);
  for (int i = 0; i < 40; ++i) {
    const double rate = 0.1 + 0.01 * i;
    rows.row(i) << rate, rate * (0.2 - 0.15 * (i % 5)), rate * (0.1 - 0.1 * (i % 8));
  }
  const bb::DesignPrior prior{bb::table_of_draws({"control_rate", "difference_1", "difference_2"}, rows)};
  const auto model = bb::models::multi_arm(bb::models::Binary{}, {.treatments = 2});
  const bb::JointDesign design{.sizes = {450}, .success = {0.99}, .direction = bb::Direction::below};
  CHECK_THAT(bb::evaluate(bb::emulate(model, prior, quick_training({450})), design, prior).any_success,
             near(bb::simulate(model, design, prior, {.trials = 4000}).any_success, 0.04));
}

TEST_CASE("a size in events is at most the control arm's patients, and one seldom reached is warned of") {
  const auto model = bb::models::multi_arm(
      bb::models::Survival{.patients = 150, .enrolment = {.periods = {{.from = 0, .rate = 30}}}}, {.treatments = 2});
  const bb::DesignPrior prior{
      {"control_median", 12}, {"log_hazard_ratio_1", 0.2}, {"log_hazard_ratio_2", 0.3}, {"dropout", 0.02}};
  const auto emulator = bb::emulate(model, prior, quick_training({25}));
  CHECK_THROWS_WITH(bb::evaluate(emulator, {.sizes = {51}, .success = {0.99}}, prior), says("at most 50"));
  CHECK_THROWS_WITH(bb::sample_size(emulator, {.sizes = {25}, .success = {0.99}}, prior), says("up to 50"));
  CHECK_THAT(support::printed(bb::evaluate(emulator, {.sizes = {45}, .success = {0.99}}, prior)), says("falls short"));

  const bb::DesignPrior of_two{{"control_median", 12}, {"log_hazard_ratio", 0.2}, {"dropout", 0.02}};
  const auto two_arms =
      bb::emulate(bb::models::Survival{.patients = 100, .enrolment = {.periods = {{.from = 0, .rate = 30}}}}, of_two,
                  quick_training({40}));
  CHECK_THAT(support::printed(bb::evaluate(two_arms, {.sizes = {90}, .success = {0.99}}, of_two)),
             says("fall short of the last"));
}

TEST_CASE("a familywise target that cannot be had is refused") {
  CHECK_THROWS_WITH(bb::calibrate(of_doses(), {.sizes = {100, 200}, .success = {0.9, 0.99}}, doses,
                                  {.adjust = bb::Adjust::last_look}),
                    says("cannot be met"));
  CHECK_THROWS_WITH(
      bb::calibrate(of_doses(), {.sizes = {100, 200}, .success = {1, 0.99}, .futility = {0.9999, 0}}, doses),
      says("cannot be reached"));
  CHECK_THROWS_WITH(bb::calibrate(of_doses(), {.sizes = {100}}, doses, {.region = {{"sd", {1, 2}}}}),
                    says("region must be empty"));
}

}  // namespace solvers_test
