// Several arms and endpoints against brute force done apart from the library, published designs, and simulation.
#include <bartbvm/bartbvm.hpp>

#include "support/extremes.hpp"
#include "support/joint_trials.hpp"
#include "support/record.hpp"

#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace arms_validation {

namespace bb = bartbvm;
namespace models = bb::models;
using Figures = bb::JointCharacteristics;
using boost::math::normal;

struct BinaryRow {
  std::string name;
  bb::Claim claim;
  std::vector<int> keep;
  bool null;
  std::array<double, 5> chances;  // any success, each dose's, and the familywise error
  double patients;
};

TEST_CASE("Three binary doses agree with brute force, simulated and emulated") {
  constexpr int trials = 400'000;
  const std::string source = "2,000,000 trials, apart from the library";
  const auto model = models::multi_arm(models::Binary{.scale = models::Scale::log_odds_ratio}, {.treatments = 3});
  const auto against_control = [](double rate) { return std::log(rate / (1 - rate) * 7 / 3); };
  const bb::DesignPrior prior{{"control_rate", 0.3},
                              {"log_odds_ratio_1", 0},
                              {"log_odds_ratio_2", against_control(0.38)},
                              {"log_odds_ratio_3", against_control(0.45)}};
  const auto emulator = bb::emulate(model, prior, {.sizes = {280, 840}, .seed = 1, .precision = 0.001});
  using bb::Claim;
  for (const BinaryRow& row :
       {BinaryRow{"any", Claim::any, {}, true, {0.0249, 0.0091, 0.0091, 0.0091, 0.0249}, 607.0},
        BinaryRow{"any", Claim::any, {}, false, {0.8011, 0.0031, 0.1480, 0.7683, 0.0031}, 623.2},
        BinaryRow{"each", Claim::each, {}, true, {0.0249, 0.0094, 0.0094, 0.0094, 0.0249}, 608.9},
        BinaryRow{"each", Claim::each, {}, false, {0.8013, 0.0094, 0.2577, 0.7863, 0.0094}, 710.7},
        BinaryRow{"keep two, then one", Claim::any, {2, 1, 1}, true, {0.0224, 0.0077, 0.0077, 0.0077, 0.0224}, 539.3},
        BinaryRow{
            "keep two, then one", Claim::any, {2, 1, 1}, false, {0.7816, 0.0017, 0.1053, 0.7296, 0.0017}, 545.0}}) {
    const bb::JointDesign design{{280, 560, 840}, {0.9995, 0.997, 0.992}, {0.3, 0.6, 0}, row.claim, row.keep};
    const std::optional<double> effect = row.null ? std::optional(0.0) : std::nullopt;
    const auto worst = [&](const Figures& result, const auto& unit) {
      const std::array ours{result.any_success, result.effects[0].assurance, result.effects[1].assurance,
                            result.effects[2].assurance, result.familywise_error};
      double largest = 0;
      for (std::size_t i = 0; i < ours.size(); ++i)
        largest = support::largest({largest, std::abs(ours[i] - row.chances[i]) / unit(row.chances[i])});
      return largest;
    };
    const std::string name = "Binary doses, " + row.name + (row.null ? ", no effect: " : ", two effects: ");
    const auto simulated = bb::simulate(model, design, prior, {.trials = trials, .seed = 2, .effect = effect});
    const double patients_error =
        std::abs(simulated.expected_size - row.patients) / (1.1 * simulated.error(&Figures::expected_size));
    const auto standard_error = [](double p) {
      return std::hypot(support::binomial_error(p, trials), support::binomial_error(p, 2e6));
    };
    support::record_at_most(name + "`simulate`, largest error in standard errors", source, 0,
                            support::largest({worst(simulated, standard_error), patients_error}), 4);
    const auto emulated = bb::evaluate(emulator, design, prior, {.effect = effect});
    support::record_at_most(name + "emulator, largest error", source, 0, worst(emulated, [](double) { return 1; }),
                            0.004);
    support::record(name + "emulator, patients", source, row.patients, emulated.expected_size, 0.005 * row.patients);
  }
}

void record_bounds(const std::string& name, const std::string& source, const std::vector<double>& theirs,
                   const bb::Thresholds& ours) {
  for (std::size_t k = 0; k < theirs.size(); ++k)
    support::record(name + ", look " + std::to_string(k + 1), source, theirs[k], ours[k].z(), 0.005);
}

TEST_CASE("MAMS's and lrstat's designs are solved") {
  const std::string source = "MAMS 3.0.2";
  const std::string brute = "2,000,000 trials, apart from the library";
  for (const int doses : {3, 4}) {
    const bool first = doses == 3;
    const std::string name = first ? "Three doses, O'Brien-Fleming: " : "Four doses, triangular: ";
    const bb::DesignPrior prior = support::mams_prior(doses);
    const auto emulator = bb::emulate(support::normal_doses(doses), prior, {.sizes = {400}, .seed = 1});
    const auto found = support::mams_solved(emulator, doses, first ? bb::wang_tsiatis(0) : bb::triangular());
    record_bounds(name + "success z", source,
                  first ? std::vector{3.613, 2.555, 2.086} : std::vector{2.7062, 2.3920, 2.3436}, found.design.success);
    if (!first) record_bounds(name + "futility z", source, {0, 1.4352}, found.design.futility);
    support::record(name + "patients an arm and a stage", source, first ? 29 : 36, found.size / (3.0 * (doses + 1)), 0);
    support::record(name + "any success", brute, first ? 0.9287 : 0.9420, found.evaluation.any_success, 0.0008);
    support::record(name + "patients", brute, first ? 239.0 : 285.1, found.evaluation.expected_size, 0.4);
    support::record(name + "patients with no effect", brute, first ? 230.4 : 292.6,
                    bb::evaluate(emulator, found.design, prior, {.effect = 0}).expected_size, 0.4);

    const auto finer = bb::evaluate(emulator, found.design, prior, {.intervals = false, .paths = 1 << 26, .seed = 1});
    support::record(name + "the best wins, integrated", "128 times the paths", *finer.best_wins,
                    *found.evaluation.best_wins, 2e-4);
    const auto null = bb::evaluate(emulator, found.design, prior, {.effect = 0, .intervals = false, .paths = 1 << 26});
    support::record(name + "familywise error, integrated", "128 times the paths, with no weights",
                    null.familywise_error, 0.05, 2e-4);
    if (!first) {
      record_bounds("Four doses, spending: success z", "lrstat 0.3.3", {4.079348, 2.961667, 2.497765, 2.240065},
                    support::lrstat_solved(emulator).success);
    }
  }
}

TEST_CASE("Co-primary sizes are exact") {
  const auto model = models::multi_endpoint(models::Normal{.known_sd = true});
  const std::array correlations{0.0, 0.3, 0.5, 0.8};
  for (const bool large : {true, false}) {
    for (std::size_t i = 0; i < correlations.size(); ++i) {
      const bb::DesignPrior prior = support::two_endpoints(large ? 0.47 : 0.2, large ? 0.48 : 0.25, correlations[i]);
      const auto found =
          bb::sample_size(bb::emulate(model, prior, {.sizes = {200}, .seed = 1}),
                          {.sizes = {200}, .success = {0.975}, .claim = bb::Claim::all}, prior, {.on = bb::Power::all});
      support::record(std::string("Co-primary effects of ") + (large ? "0.47 and 0.48" : "0.20 and 0.25") +
                          ", correlation " + bb::detail::text(correlations[i]) + ": patients an arm",
                      large ? "Sozu, Sugimoto, Hamasaki and Evans" : "the bivariate normal law",
                      (large ? std::array{92, 90, 87, 82} : std::array{432, 424, 417, 401})[i], found.size / 2.0, 0);
    }
  }
}

// The largest error in any probability that `check` compares, and the largest relative one in a count or a time.
template <class M>
void against_simulation(const std::string& name, const M& model, const bb::DesignPrior& prior,
                        const bb::JointDesign& design, int trials = 400'000) {
  const auto emulator =
      bb::emulate(model, prior, {.sizes = {design.sizes.front(), design.sizes.back()}, .seed = 1, .precision = 0.001});
  const auto checked =
      bb::check(bb::evaluate(emulator, design, prior), bb::simulate(model, design, prior, {.trials = trials}));
  std::array<double, 2> worst{};
  for (const bb::CheckRow& row : checked.rows) {
    const bool count = row.figure.starts_with("expected");
    double& own = worst[count ? 1 : 0];
    own = support::largest({own, std::abs(row.emulated - row.simulated) / (count ? row.simulated : 1)});
  }
  const std::string source = "`simulate`, " + std::to_string(trials / 1000) + ",000 trials";
  support::record_at_most(name + ": emulator, largest error", source, 0, worst[0], 0.006);
  support::record_at_most(name + ": emulator, counts and times, relative", source, 0, worst[1], 0.01);
}

TEST_CASE("Other kinds of trial agree with simulation over a design prior") {
  const auto below = bb::Direction::below;
  against_simulation("Three doses with a borrowed control",
                     models::multi_arm(models::Normal{.control_prior = models::NormalMixture(0, 0.12)}, {3}),
                     {{"control_mean", normal{0, 0.08}},
                      {"sd", 1},
                      {"difference_1", normal{0.1, 0.1}},
                      {"difference_2", normal{0.25, 0.1}},
                      {"difference_3", normal{0.35, 0.1}}},
                     {{120, 240, 400}, {0.999, 0.997, 0.99}, {0.4, 0.6, 0}, bb::Claim::each, {2, 2, 2}});
  against_simulation("Two doses with counts",
                     models::multi_arm(models::Poisson{.allocation = {.treated = 2, .control = 3}}, {2}),
                     {{"control_rate", boost::math::uniform{0.8, 1.6}},
                      {"log_rate_ratio_1", normal{-0.2, 0.1}},
                      {"log_rate_ratio_2", normal{-0.35, 0.1}}},
                     {.sizes = {210, 420}, .success = {0.998, 0.987}, .futility = {0.5, 0}, .direction = below});
  against_simulation(
      "Two doses with times to an event",
      models::multi_arm(models::Survival{.patients = 540, .enrolment = {{{0, 20}}}}, {2}),
      {{"control_median", 12},
       {"dropout", 0.004},
       {"log_hazard_ratio_1", normal{-0.2, 0.1}},
       {"log_hazard_ratio_2", normal{-0.35, 0.1}}},
      {.sizes = {50, 120}, .success = {0.998, 0.985}, .futility = {0.5, 0}, .keep = {1, 1}, .direction = below},
      200'000);
  against_simulation("Two binary endpoints in order", models::multi_endpoint(models::Binary{}),
                     {{"control_rate_1", boost::math::beta_distribution<>{60, 140}},
                      {"control_rate_2", 0.4},
                      {"difference_1", boost::math::uniform{0.05, 0.2}},
                      {"difference_2", boost::math::uniform{0, 0.15}},
                      {"correlation", boost::math::uniform{0.2, 0.5}}},
                     {{300, 600}, {0.995, 0.977}, {0.6, 0}, bb::Claim::in_order});
  const std::vector<double> eight{0, 0, 0.1, 0.1, 0.2, 0.2, 0.3, 0.4};
  against_simulation("Eight doses", models::multi_arm(models::Normal{}, {8}), support::differences(eight),
                     {{270, 540, 1080}, {0.9999, 0.999, 0.995}, {0.3, 0.5, 0}, bb::Claim::any, {4, 2, 2}});
}

}  // namespace arms_validation
