// Simulated and emulated trials of several effects, against normal theory and one another.
#include <bartbvm/bartbvm.hpp>

#include "files/scratch.hpp"
#include "report/readers.hpp"
#include "support/catch.hpp"
#include "support/joint_trials.hpp"

#include <boost/math/distributions/normal.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace engines_test {

namespace bb = bartbvm;
using support::near;
using support::says;
using Figures = bb::JointCharacteristics;
using support::all_below;
using support::differences;
using support::quick_training;

const bb::JointEvaluateOptions quick{.points = 256, .paths = 32'768};
const bb::DesignPrior doses = differences({0, 0.2, 0.4});
const bb::JointDesign ranked{
    .sizes = {100, 200, 300}, .success = {0.999, 0.995, 0.99}, .futility = {0.3, 0.5, 0}, .keep = {2, 1, 1}};

// Twice as many controls give a correlation of a third.
const bb::JointEmulator& emulator() {
  static const auto trained = bb::emulate(support::normal_doses(3, {1, 2}), doses, quick_training({200}));
  return trained;
}

TEST_CASE("one look has Dunnett's probabilities") {
  const bb::JointDesign design{.sizes = {300}, .success = {bb::z(2)}};
  const double unit = 0.2 * std::sqrt(40.0);
  const auto check = [&](const Figures& result, double tolerance) {
    CHECK_THAT(result.any_success, near(1 - all_below({2, 2 - unit, 2 - 2 * unit}, 1.0 / 3), tolerance));
    CHECK_THAT(result.all_success, near(all_below({-2, unit - 2, 2 * unit - 2}, 1.0 / 3), tolerance / 3));
    CHECK_THAT(result.familywise_error, near(support::phi(-2), tolerance / 3));
    CHECK_THAT(result.effect("difference_3").chosen,
               near(all_below({unit * std::sqrt(3.0), unit * std::sqrt(0.75)}, 0.5), tolerance));
    CHECK(result.arm_sizes == std::vector<double>{120, 60, 60, 60});
  };
  check(bb::evaluate(emulator(), design, doses, quick), 0.003);
  check(bb::simulate(support::normal_doses(3, {1, 2}), design, doses, {.trials = 20'000}), 0.013);
}

TEST_CASE("the chosen arm's bias is that of the greater of two normal values") {
  const auto result =
      bb::simulate(support::normal_doses(2), {.sizes = {75}, .success = {1}}, differences({1, 1}), {.trials = 10'000});
  CHECK_THAT(result.chosen_bias->value, near(0.2 / std::sqrt(std::acos(-1.0)), 4 * result.chosen_bias->error));
  CHECK_THAT(result.error([](const Figures& own) { return own.effects[0].chosen; }), near(0.005, 0.0015));
}

TEST_CASE("with one effect, a joint design gives what the design gives") {
  const bb::models::Normal model{.known_sd = true};
  const bb::DesignPrior prior{{"control_mean", 0}, {"difference", 0.3}, {"sd", 1}};
  const auto single =
      bb::evaluate(bb::emulate(model, prior, quick_training({200})),
                   {.sizes = ranked.sizes, .success = ranked.success, .futility = ranked.futility}, prior);
  const auto joint = bb::evaluate(bb::emulate(support::normal_doses(1), differences({0.3}), quick_training({200})),
                                  ranked, differences({0.3}), {.paths = 131'072});
  for (std::size_t k = 0; k < 3; ++k) {
    CHECK_THAT(joint.success[k], near(single.success[k], 6e-4));
    CHECK_THAT(joint.futility[k], near(single.futility[k], 6e-4));
  }
  CHECK_THAT(joint.expected_size, near(single.expected_size, 0.1));
  const auto width = [](bb::Interval ends) { return ends.upper - ends.lower; };
  CHECK_THAT(width(joint.interval(&Figures::any_success)) / width(single.interval(&bb::Characteristics::assurance)),
             near(1, 0.25));
}

TEST_CASE("renumbering the arms permutes the results") {
  const bb::DesignPrior turned = differences({0.4, 0, 0.2});
  const auto one = bb::evaluate(emulator(), ranked, doses, quick);
  const auto other =
      bb::evaluate(bb::emulate(support::normal_doses(3, {1, 2}), turned, quick_training({200})), ranked, turned, quick);
  for (std::size_t j = 0; j < 3; ++j) {
    CHECK_THAT(other.effects[(j + 1) % 3].assurance, near(one.effects[j].assurance, 0.005));
    CHECK_THAT(other.arm_sizes[(j + 1) % 3 + 1], near(one.arm_sizes[j + 1], 0.3));
  }
}

TEST_CASE("the emulator agrees with simulation over a prior, and check says so") {
  const bb::DesignPrior prior = doses.with("difference_2", boost::math::normal{0.2, 0.08});
  const auto emulated = bb::evaluate(emulator(), ranked, prior, quick);
  const auto simulated = bb::simulate(support::normal_doses(3, {1, 2}), ranked, prior, {.trials = 15'000});
  CHECK(bb::check(emulated, simulated, {.tolerance = 0.03}).verdict == bb::Verdict::agrees);
  CHECK(emulated.interval(&Figures::best_wins).contains(*emulated.best_wins));
  CHECK(emulated.warnings.empty());

  const auto other = bb::simulate(support::normal_doses(3, {1, 2}), ranked, prior, {.trials = 100, .effect = 0});
  CHECK_THAT(bb::check(emulated, other).mismatch, says("the prior of difference_2"));
  const auto null = bb::evaluate(emulator(), ranked, prior, {.effect = 0, .intervals = false, .paths = 64});
  CHECK(bb::check(null, other).mismatch.empty());
  CHECK_THROWS_WITH(null.interval(&Figures::any_success), says("no draws"));
  CHECK_THAT(support::printed(bb::evaluate(emulator(), ranked, differences({0, 0, 3}), {.paths = 64})),
             says("Warning: for difference_3"));
}

TEST_CASE("a user's likelihood is emulated with its correlation, if its arms are separate") {
  const bb::DesignPrior prior = support::two_doses(0.2, 0.3);
  const auto trained = bb::emulate(support::TwoDoses{}, prior, quick_training({150}));
  const auto result = bb::evaluate(trained, {.sizes = {150}, .success = {bb::z(1.5)}}, prior, quick);
  CHECK_THAT(result.any_success, near(1 - all_below({0.5, 0}, 0.5), 0.002));
  CHECK_THROWS_WITH(bb::emulate(support::TwoDoses{.declared = false}, prior, {.sizes = {150}}), says("Simulator"));
  CHECK_THROWS_WITH(bb::emulate(support::TwoDoses{.pull = 30}, prior, {.sizes = {150}}),
                    says("separate must be false") && says("Simulator"));
}

// Two outcomes of one arm, whose correlation of 0.6 the library is not told.
struct Paired {
  struct Data {
    double patients = 0;
    std::array<double, 2> sums{};
  };

  static auto parameters() { return std::array{"pain", "function"}; }
  static auto effects() { return parameters(); }
  static bb::Arms arms() { return {.shares = {1}, .of_effects = {0, 0}}; }
  static double true_effect(bb::Point truth, int effect) { return truth[static_cast<std::size_t>(effect)]; }

  static void accrue(Data& data, std::span<const bb::Intake> intakes, bb::Point truth, bb::Rng& rng) {
    const double count = intakes[0].patients;
    const double shared = rng.normal(0, std::sqrt(0.6 * count));
    data.patients += count;
    for (std::size_t j = 0; j < 2; ++j) data.sums[j] += shared + rng.normal(count * truth[j], std::sqrt(0.4 * count));
  }

  static bb::JointPosterior analyse(const Data& data, bb::Rng&) {
    const double sd = 1 / std::sqrt(data.patients);
    return {{bb::Posterior{data.sums[0] * sd * sd, sd}, bb::Posterior{data.sums[1] * sd * sd, sd}}};
  }
};

const bb::DesignPrior paired{{"pain", 0.2}, {"function", 0.25}};
const bb::JointDesign both{.sizes = {100}, .success = {bb::z(2)}, .claim = bb::Claim::all};

TEST_CASE("a correlation that no formula gives is learnt, and the interval covers its noise") {
  const auto result = bb::evaluate(bb::emulate(Paired{}, paired, quick_training({50, 100}, 1000)), both, paired, quick);
  const bb::Interval interval = result.interval(&Figures::all_success, 0.999);
  CHECK(interval.contains(all_below({0, 0.5}, 0.6)));
  CHECK_FALSE(interval.contains(all_below({0, 0.5}, 0)));
  CHECK_FALSE(result.best_wins);
}

TEST_CASE("results for several effects do not depend on the threads", "[threads]") {
  const auto run = [](int threads) {
    bb::EmulateOptions options = quick_training({50, 100}, 100);
    options.threads = threads;
    const auto emulated =
        bb::evaluate(bb::emulate(Paired{}, paired, options), both, paired, {.paths = 2048, .threads = threads});
    const bb::Simulator simulator(Paired{}, {.precision = 0.02, .threads = threads});
    return support::printed(emulated) + support::printed(bb::evaluate(simulator, both, paired));
  };
  CHECK(run(1) == run(3));
}

TEST_CASE("a Simulator takes the designs of its own kind of model") {
  const bb::Simulator single(bb::models::Binary{}, {.precision = 0.1});
  const bb::DesignPrior rates{{"control_rate", 0.3}, {"difference", 0}};
  CHECK(bb::evaluate(single, {.sizes = {20}, .success = {1}}, rates).assurance == 0);
  CHECK_THROWS_WITH(bb::evaluate(single, both, rates), says("one effect"));
  CHECK_THROWS_WITH(bb::evaluate(bb::Simulator(Paired{}), {.sizes = {20}, .success = {1}}, paired),
                    says("JointDesign"));
}

TEST_CASE("a saved joint emulator loads for its own model alone") {
  const files::Scratch folder;
  const auto model = support::normal_doses(3, {1, 2});
  bb::save(emulator(), folder / "doses");
  const auto words = [](const bb::JointEmulator& own) {
    return support::printed(bb::evaluate(own, ranked, doses, {.paths = 512}));
  };
  CHECK(words(bb::load_emulator(folder / "doses", model)) == words(emulator()));
  CHECK(words(bb::load_emulator(folder / "doses", model, quick_training({}).regressor)) == words(emulator()));
  CHECK_THROWS_WITH(bb::load_emulator(folder / "doses", support::normal_doses(3)), says("shares (1, 1, 1, 1)"));
  CHECK_THROWS_WITH(bb::load_emulator(folder / "doses", support::normal_doses(2, {1, 2})), says("parameters"));
  CHECK_THROWS_WITH(bb::load_emulator(folder / "doses", bb::models::Normal{}), says("several effects"));
  CHECK_THROWS_WITH(bb::load_emulator(files::fixture("v2_corrected.emulator"), model), says("one effect"));
  const std::string edited =
      files::replaced(files::contents_of(folder / "doses"), "\ncorrelations ", "\ncorrelations 7 ");
  CHECK_THROWS_WITH(bb::load_emulator(folder.holding(files::resealed(edited)), model), says("damaged"));
}

TEST_CASE("a joint emulator in format version 2 predicts what it did when saved") {
  const auto loaded = bb::load_emulator(files::fixture("v2_joint.emulator"), Paired{});
  CHECK_THAT(bb::evaluate(loaded, both, paired, quick).all_success, near(0.38748, 2e-4));
}

TEST_CASE("the report has each design's figures, and a user's text stays text") {
  const std::string name = "=<b>Keep & see</b>";
  const bb::JointDesign design{.sizes = {150, 300}, .success = {0.999, 0.99}, .futility = {0.3, 0}};
  const auto result = bb::evaluate(emulator(), design, doses);
  const auto checked =
      bb::check(result, bb::simulate(support::normal_doses(3, {1, 2}), design, doses, {.trials = 300}));
  const bb::Report report = bb::make_report(emulator(), doses, {{name, design}}, {.checks = {{"Few", checked}}});
  CHECK(readers::has(readers::texts(report.html, "th"), name));
  CHECK(readers::lookup(report.file("comparison.csv"), {{"figure", "the best arm wins"}}) == *result.best_wins);
  CHECK_THAT(report.file("effects.csv"), says("\"'=<b>"));
  CHECK_THAT(report.html, says("difference_3 = 0 (null)") && says("undecided"));
  CHECK(readers::has(readers::texts(report.file("dropped-1.svg"), "text"), "difference_2"));
  CHECK_THROWS_WITH(bb::make_report(emulator(), doses, {{"Other", ranked}}, {.checks = {{"Few", checked}}}),
                    says("one of the report's designs"));
}

}  // namespace engines_test
