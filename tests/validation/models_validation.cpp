// The ready-made models through the emulator and the simulator. Their λ is in models_information_validation.cpp.
#include <bartbvm/bartbvm.hpp>

#include "support/emulator_errors.hpp"
#include "support/extremes.hpp"
#include "support/record.hpp"

#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>
#include <boost/math/special_functions/digamma.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

namespace models_validation {

namespace bb = bartbvm;
namespace models = bb::models;
using boost::math::normal;
using boost::math::uniform;
using models::Scale;
using support::largest_gap;
using support::record;
using Beta = boost::math::beta_distribution<>;

bb::Marginal about(double median) { return boost::math::lognormal{std::log(median), 0.15}; }

bb::Design three_looks(int first, bb::Direction direction = bb::Direction::above) {
  return {.sizes = {first, 2 * first, 3 * first},
          .success = {0.99, 0.98, 0.975},
          .futility = {0.2, 0.4, 0.0},
          .direction = direction};
}

bool warns(const bb::Evaluation& result) {
  return std::ranges::count(result.warnings, bb::Warning::Kind::not_normal, &bb::Warning::kind) > 0;
}

// A trial that nearly always ends one way would be followed by any emulator.
void check_every_ending_is_common(const bb::Simulation& simulated) {
  CHECK_THAT(simulated.assurance, support::near(0.7, 0.2));
  const double first = simulated.success[0] + simulated.futility[0];
  const double second = simulated.success[1] + simulated.futility[1];
  CHECK(support::least({first, second, 1 - first - second}) >= 0.1);
}

// The null keeps the nuisance parameters' design prior.
template <class M>
void check_emulator(const std::string& name, const M& model, const bb::DesignPrior& prior, const bb::Design& design) {
  constexpr int trials = 100'000;
  const std::string source = "100,000 trials";
  const std::vector sizes{design.sizes[0], design.sizes[2]};
  const auto by_default = bb::emulate(model, prior, {.sizes = sizes, .seed = 1});
  const auto longer = bb::emulate(model, prior, {.sizes = sizes, .points = 80, .replicates = 2500, .seed = 1});
  // Equal arms put a binary trial's γ on a lattice near 0, so that its futility stops may rightly warn at the null.
  constexpr bool on_lattice = std::is_same_v<M, models::Binary>;
  support::EmulatorErrors default_errors;
  for (const bool null : {false, true}) {
    const bb::DesignPrior truth = null ? prior.with(model.effect_parameter(), 0.0) : prior;
    const auto simulated = bb::simulate(model, design, truth, {.trials = trials, .seed = 2});
    const auto rough = bb::evaluate(bb::prepare(by_default, truth, {.points = 2048}), design);
    default_errors.add(rough, largest_gap(rough, simulated));

    const auto emulated = bb::evaluate(bb::prepare(longer, truth, {.points = 2048}), design);
    INFO(emulated << simulated);
    support::record_at_most(name + ", 80 × 2,500: largest error " + (null ? "at the null" : "under a design prior"),
                            source, 0, largest_gap(emulated, simulated), on_lattice ? 0.01 : 0.006);
    for (const bb::Evaluation* result : {&rough, &emulated}) {
      const bool lattice_warning = on_lattice && warns(*result);
      CHECK(result->warnings.size() == (lattice_warning ? 1U : 0U));
    }
    if (null) {
      // That limit would be a large part of this figure.
      record(name + ", 80 × 2,500: type I error", source, simulated.assurance, emulated.assurance,
             0.003 + 3 * support::binomial_error(simulated.assurance, trials));
    } else {
      check_every_ending_is_common(simulated);
    }
  }
  default_errors.record(name + ", default training", source, {.may_warn = on_lattice});
}

TEST_CASE("the emulator follows the normal models") {
  const bb::DesignPrior prior{{"control_mean", normal{10, 2}}, {"difference", normal{1.3, 0.35}}, {"sd", about(4)}};
  check_emulator("Normal, known sd", models::Normal{.known_sd = true}, prior, three_looks(100));
  check_emulator("Normal", models::Normal{}, prior, three_looks(100));
  check_emulator(
      "Normal, baseline", models::Normal{.baseline = true},
      {{"control_mean", 10}, {"difference", normal{1.1, 0.3}}, {"sd", about(4)}, {"correlation", uniform{0.4, 0.7}}},
      three_looks(100));
}

TEST_CASE("the emulator follows the binary models") {
  const auto prior = [](const char* effect, double mean) {
    return bb::DesignPrior{{"control_rate", Beta{30, 70}},
                           {effect, bb::truncated(normal{mean, mean / 4}, -mean, 2 * mean)}};
  };
  check_emulator("Binary, difference", models::Binary{}, prior("difference", 0.09), three_looks(300));
  check_emulator("Binary, log odds ratio", models::Binary{.scale = Scale::log_odds_ratio}, prior("log_odds_ratio", 0.4),
                 three_looks(300));
  check_emulator("Binary, log risk ratio", models::Binary{.scale = Scale::log_risk_ratio},
                 prior("log_risk_ratio", 0.26), three_looks(300));
  check_emulator(
      "SubgroupLogistic", models::SubgroupLogistic{},
      {{"beta0", normal{0, 0.4}}, {"beta1", normal{0, 0.1}}, {"psi0", normal{0.5, 0.12}}, {"psi1", normal{0, 0.05}}},
      three_looks(350));
}

TEST_CASE("the emulator follows the models of counts and times") {
  const auto fewer = three_looks(150, bb::Direction::below);
  check_emulator("Poisson", models::Poisson{.exposures = {0.5, 1, 2}},
                 {{"control_rate", about(1.2)}, {"log_rate_ratio", normal{-0.24, 0.06}}}, fewer);
  check_emulator("NegativeBinomial", models::NegativeBinomial{.exposures = {0.5, 1, 2}},
                 {{"control_rate", about(1.2)}, {"log_rate_ratio", normal{-0.33, 0.08}}, {"dispersion", about(0.6)}},
                 fewer);
  check_emulator(
      "PiecewiseExponential",
      models::PiecewiseExponential{.cuts = {6}, .follow_up = 24, .dropout = models::Dropout::exponential},
      {{"h1", about(0.08)}, {"h2", about(0.04)}, {"beta", normal{-0.35, 0.09}}, {"dropout", uniform{0.005, 0.02}}},
      fewer);
}

TEST_CASE("the emulator follows the ordinal model") {
  const models::ProportionalOdds model;
  check_emulator("ProportionalOdds", model,
                 {bb::dirichlet(model.probabilities(), {1, 8, 20, 15, 6}), {"log_odds_ratio", normal{0.5, 0.12}}},
                 three_looks(140));
}

TEST_CASE("the emulator follows the cluster models") {
  const models::ClusterSizes sizes{.mean = 20, .cv = 0.5};
  check_emulator("ClusterNormal", models::ClusterNormal{.cluster_sizes = sizes},
                 {{"control_mean", 0}, {"difference", normal{0.17, 0.04}}, {"sd", about(1)}, {"icc", Beta{5, 95}}},
                 three_looks(40));
  check_emulator("ClusterBinary", models::ClusterBinary{.cluster_sizes = sizes},
                 {{"control_rate", Beta{30, 70}}, {"difference", uniform{0.045, 0.115}}, {"icc", Beta{5, 95}}},
                 three_looks(40));
}

TEST_CASE("one-arm binary trials come closer as they grow, and warn") {
  const models::SingleArmBinary model{.reference = 0.3};
  for (const auto& [first, limit] : {std::pair{20, 0.1}, {50, 0.07}, {100, 0.035}, {200, 0.02}, {400, 0.015}}) {
    const bb::DesignPrior prior{{"rate", uniform{0.3 + 0.4 / std::sqrt(first), 0.3 + 1.1 / std::sqrt(first)}}};
    const bb::Design design = three_looks(first);
    const auto emulator = bb::emulate(model, prior, {.sizes = {first, 3 * first}, .seed = 1});
    support::EmulatorErrors errors;
    for (const auto& truth : {prior, prior.with("rate", 0.3)}) {
      const auto emulated = bb::evaluate(bb::prepare(emulator, truth, {.points = 512}), design);
      errors.add(emulated, largest_gap(emulated, bb::simulate(model, design, truth, {.trials = 100'000, .seed = 2})));
    }
    errors.record("SingleArmBinary, first look at " + std::to_string(first) + ", default training", "100,000 trials",
                  {.error = limit, .may_warn = true, .silent_error = support::warning_level});
  }
}

// The control arm's truth runs from the prior's centre to where the data overrule it. `others` fixes the rest.
// The limit is the one that docs/models.md gives.
template <class M>
void check_conflict(const std::string& name, const M& model, const bb::DesignPrior& others,
                    const std::vector<double>& controls, double effect, int first) {
  const std::string control = model.parameters()[0];
  const bb::DesignPrior range =
      others.with(control, uniform{controls.front(), controls.back()}).with("difference", uniform{0, effect});
  const double room = (controls.back() - controls.front()) / 10;
  const bb::Box box{{control, {controls.front() - room, controls.back() + room}},
                    {"difference", {-effect / 10, 1.1 * effect}}};
  std::vector<bb::Emulator> emulators;
  for (std::uint64_t seed = 1; seed <= 3; ++seed)
    emulators.push_back(bb::emulate(model, range, {.sizes = {first, 3 * first}, .seed = seed, .box = box}));
  const bb::Design design = three_looks(first);
  support::EmulatorErrors errors;
  support::Coverage coverage;
  for (const double value : controls) {
    for (const double difference : {0.0, effect}) {
      const bb::DesignPrior truth = others.with(control, value).with("difference", difference);
      const auto simulated = bb::simulate(model, design, truth, {.trials = 50'000, .seed = 2});
      for (const bb::Emulator& emulator : emulators) {
        const auto emulated = bb::evaluate(bb::prepare(emulator, truth, {.points = 64}), design, {.intervals = true});
        errors.add(emulated, largest_gap(emulated, simulated));
        coverage.add(emulated, simulated);
      }
    }
  }
  const std::string row = name + " in conflict, 60 × 1,000 in a wider box, three seeds";
  errors.record(row, "50,000 trials", {.error = 0.05, .may_warn = true});
  coverage.record(row, "50,000 trials", 0.8);
}

TEST_CASE("a mixture prior in conflict with the data is off by under 0.05 in any one scenario, at default training") {
  const bb::DesignPrior binary{{"control_rate", 0.3}, {"difference", 0}};
  const std::vector rates{0.2, 0.3, 0.38, 0.46, 0.54, 0.62};
  check_conflict("Robust Beta(18, 42)", models::Binary{.control_prior = models::BetaMixture(18, 42).robust(0.2)},
                 binary, rates, 0.12, 150);
  check_conflict("Robust Beta(45, 105)",
                 models::Binary{.allocation = {2, 1}, .control_prior = models::BetaMixture(45, 105).robust(0.2)},
                 binary, rates, 0.12, 150);
  check_conflict("Robust N(0, 0.1²)", models::Normal{.known_sd = true, .control_prior = {{0.8, 0, 0.1}, {0.2, 0, 1}}},
                 {{"control_mean", 0}, {"difference", 0}, {"sd", 1}}, {-0.6, -0.4, -0.2, 0, 0.2, 0.4, 0.6}, 0.25, 100);
}

TEST_CASE("a mixture prior that is only starting to let go is off by under 0.04") {
  const models::Binary model{.allocation = {3, 1}, .control_prior = models::BetaMixture(20, 80).robust(0.1)};
  const bb::Design design{.sizes = {200, 400, 600},
                          .success = {0.995, 0.99, 0.975},
                          .futility = {0.3, 0.6, 0},
                          .direction = bb::Direction::below};
  const bb::DesignPrior truth{{"control_rate", 0.33}, {"difference", -0.08}};
  const bb::DesignPrior range{{"control_rate", uniform{0.14, 0.34}}, {"difference", uniform{-0.12, -0.06}}};
  const auto simulated = bb::simulate(model, design, truth, {.trials = 100'000, .seed = 2});
  support::EmulatorErrors errors;
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const auto emulated = bb::evaluate(bb::emulate(model, range, {.sizes = {200, 600}, .seed = seed}), design, truth);
    errors.add(emulated, largest_gap(emulated, simulated));
  }
  errors.record("Robust Beta(20, 80) starting to let go, default training, five seeds", "100,000 trials",
                {.error = 0.04, .may_warn = true});
}

// Here the hazard ratio is a ratio of gamma variables, and Laplace's mode misses the mean of its log by 0.26.
TEST_CASE("MCMC replaces a ready-made model's own analysis") {
  constexpr models::NormalPrior flat{0, std::numeric_limits<double>::infinity()};
  const auto model = bb::with_analysis(
      models::PiecewiseExponential{.cuts = {}, .log_hazard_prior = flat, .effect_prior = flat}, bb::Mcmc{});
  CHECK(bb::detail::AnyModel("f", model).analysis() == "MCMC, the model's log_prior");
  bb::Rng rng(1);
  const auto posterior = std::get<bb::Posterior>(bb::analyse(model, {.periods = {{{40, 2}, {100, 100}}}}, rng));
  CHECK_THAT(posterior.mean, support::near(boost::math::digamma(2.0) - boost::math::digamma(40.0), 0.1));
}

// What `simulate` does with data that say nothing: each trial is decided, undecided or a counted failure.
template <class M>
void check_accounted_for(const M& model, const bb::DesignPrior& truth) {
  const auto result = bb::simulate(model, three_looks(12), truth, {.trials = 500});
  CHECK_THAT(result.assurance + result.cumulative_futility.back() + result.inconclusive + result.failed,
             support::near(1, 1e-12));
  CHECK_THAT(support::printed(result), !support::says("nan"));
}

TEST_CASE("no events, all events and no variance between clusters give no NaN") {
  for (const double rate : {0.0, 1.0}) {
    check_accounted_for(models::Binary{.scale = Scale::log_odds_ratio},
                        {{"control_rate", rate}, {"log_odds_ratio", 0}});
    check_accounted_for(models::SingleArmBinary{.reference = 0.5}, {{"rate", rate}});
    check_accounted_for(models::ClusterBinary{}, {{"control_rate", rate}, {"difference", 0}, {"icc", 0}});
    check_accounted_for(models::ProportionalOdds{.categories = 2},
                        {{"p1", rate}, {"p2", 1 - rate}, {"log_odds_ratio", 1}});
    check_accounted_for(models::PiecewiseExponential{.cuts = {}}, {{"h1", 100 * rate}, {"beta", 0}, {"dropout", 0}});
  }
  check_accounted_for(models::Poisson{}, {{"control_rate", 0}, {"log_rate_ratio", 0}});
  check_accounted_for(models::NegativeBinomial{}, {{"control_rate", 0}, {"log_rate_ratio", 0}, {"dispersion", 0}});
  check_accounted_for(models::ClusterNormal{}, {{"control_mean", 0}, {"difference", 0}, {"sd", 1}, {"icc", 0}});
}

TEST_CASE("a design prior that can leave a parameter's range is refused") {
  const auto refused = [](const auto& model, const bb::DesignPrior& prior, const std::string& name) {
    CHECK_THROWS_WITH(bb::emulate(model, prior, {.sizes = {100}}), support::says(name) && support::says("truncate"));
    CHECK_THROWS_WITH(bb::simulate(model, three_looks(100), prior), support::says(name) && support::says("truncate"));
  };
  const normal wide{0.3, 0.1};
  refused(models::Poisson{}, {{"control_rate", wide}, {"log_rate_ratio", wide}}, "control_rate");
  refused(models::Binary{}, {{"control_rate", wide}, {"difference", 0.1}}, "control_rate");
  refused(models::Normal{}, {{"control_mean", 0}, {"difference", wide}, {"sd", wide}}, "sd");
  refused(models::ClusterNormal{}, {{"control_mean", 0}, {"difference", wide}, {"sd", 1}, {"icc", wide}}, "icc");
}

}  // namespace models_validation
