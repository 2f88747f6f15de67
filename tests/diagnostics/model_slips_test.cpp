#include <bartbvm/bartbvm.hpp>
#include <bartbvm/emulator/detail/effect_response.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"
#include "support/scripted.hpp"

#include <cmath>
#include <stdexcept>
#include <string>
#include <vector>

namespace model_slips_test {

namespace bb = bartbvm;
using support::says;
using support::Scripted;

const bb::Design design{.sizes = {100, 200, 300}, .success = {0.99, 0.98, 0.95}};
const bb::EmulateOptions two_sizes{.sizes = {100, 300}, .points = 20, .replicates = 200};

// The message of the suspect_model warning, if there is one.
std::string suspicion(const bb::TrainingTable& table) {
  const auto emulator = bb::fit_emulator(Scripted(), table, {.regressor = support::Quadratic{}});
  const auto prepared = bb::prepare(emulator, support::normal_trial_prior(), {.points = 64});
  for (const bb::Warning& warning : bb::evaluate(prepared, design).warnings) {
    if (warning.kind == bb::Warning::Kind::suspect_model) return warning.message;
  }
  return "";
}

bb::TrainingTable trained(const Scripted& model, const std::vector<int>& sizes = {100, 300}) {
  bb::EmulateOptions options = two_sizes;
  options.sizes = sizes;
  return bb::train(model, support::normal_trial_prior(), options);
}

// The posterior mean is multiplied by `factor`, and the sd is `unit` × (sd / `unit`) to the `power`.
Scripted distorted(double factor, double power = 1, double unit = 1) {
  return Scripted([=](const bb::Posterior& posterior, const Scripted::Data&, bb::Rng&) {
    return bb::Posterior{factor * posterior.mean, unit * std::pow(posterior.sd / unit, power)};
  });
}

TEST_CASE("an analysis of the opposite effect warns, with or without a strong prior") {
  for (const double prior_sd : {bb::detail::infinity, 0.05}) {
    Scripted opposite = distorted(-1);
    opposite.prior_sd = prior_sd;
    CHECK_THAT(suspicion(trained(opposite)), says("same sign as true_effect"));
    CHECK_THAT(suspicion(trained(opposite, {100})), says("same sign as true_effect"));
  }
}

TEST_CASE("a sound model is not suspect, however strong its prior") {
  for (const double prior_sd : {bb::detail::infinity, 0.15, 0.03, 0.001}) {
    CHECK(suspicion(trained(support::sceptical(prior_sd))).empty());
    CHECK(suspicion(trained(support::sceptical(prior_sd), {100})).empty());
  }
}

TEST_CASE("a pull that runs against an effect that barely varies is no wrong sign") {
  for (const double step : {0.0, 1e-4}) {
    bb::TrainingTable table{.sizes = {100}};
    for (int i = 0; i < 20; ++i) {
      const bb::TrainingSummary summary{.fits = 100, .lambda = {1, 0}, .z = bb::ZSummary{.mean = 2 - 0.1 * i}};
      table.rows.push_back({.effect = 0.2 + step * i, .summaries = {summary}});
    }
    CHECK_FALSE(bb::detail::effect_response(table).opposes());
  }
}

TEST_CASE("a variance in place of an sd warns, whether it is the smaller or the larger") {
  for (const double unit : {1.0, 0.01}) {
    const Scripted variance = distorted(1, 2, unit);
    CHECK_THAT(suspicion(trained(variance)), says("not a variance"));
    bb::TrainingTable table = trained(variance, {100});
    CHECK_THAT(suspicion(table), says("not a variance"));
    for (bb::TrainingRow& row : table.rows) row.summaries[0].z.reset();  // as outside fits may be
    CHECK_THAT(suspicion(table), says("not a variance"));
  }
  CHECK(suspicion(trained(distorted(2))).empty());  // an imperfect model, which two sizes are for
}

struct Overwriting : support::KnownSd {
  bool keeps_count = false;

  // NOLINTNEXTLINE(bugprone-derived-method-shadowing-base-method): models are not polymorphic
  void accrue(Data& data, int count, bb::Point truth, bb::Rng& rng) const {
    data = {.each = keeps_count ? data.each : 0};
    KnownSd::accrue(data, count, truth, rng);
  }
};

TEST_CASE("an accrue that overwrites its data is refused") {
  const auto prior = support::normal_trial_prior();
  for (const bool keeps_count : {false, true}) {
    const Overwriting model{{}, keeps_count};
    CHECK_THROWS_WITH(bb::simulate(model, design, prior, {.trials = 10}), says("simulate: ") && says("not overwrite"));
    CHECK_THROWS_WITH(bb::train(model, prior, two_sizes),
                      says("size 300 does not depend on the data of the first 100"));
  }
}

TEST_CASE("a strong prior or a coarse estimate is not taken for overwritten data") {
  const Scripted coarse([](bb::Posterior posterior, const Scripted::Data&, bb::Rng&) {
    posterior.mean = std::round(posterior.mean / posterior.sd) * posterior.sd;
    return posterior;
  });
  for (const Scripted& model : {coarse, support::sceptical(1e-4), support::failing(0.5)}) {
    for (const int last : {101, 300, 3000, 100'000}) {
      CHECK_NOTHROW(bb::simulate(model, {.sizes = {100, last}, .success = {0.99, 0.95}}, support::fixed_at(1, 0.2),
                                 {.trials = 1}));
    }
  }
}

TEST_CASE("an error from Rng names the point, and a user's own is unchanged") {
  const auto negative = support::normal_trial_prior().with("nuisance", -2);
  const auto explained = says("Rng::normal: sd = -");
  CHECK_THROWS_WITH(bb::train(Scripted(), negative, two_sizes),
                    explained && says("training point ") && says("nuisance = -2") && says("ranges()"));
  CHECK_THROWS_WITH(bb::simulate(Scripted(), design, negative), explained && says("nuisance = -2") && says("ranges()"));
  const Scripted throwing([](const bb::Posterior&, const Scripted::Data&, bb::Rng&) -> bb::Fit {
    throw std::invalid_argument("Rng::normal: mine");
  });
  CHECK_THROWS_WITH(trained(throwing), "Rng::normal: mine");
  CHECK_THROWS_WITH(bb::simulate(throwing, design, support::normal_trial_prior()), "Rng::normal: mine");
}

}  // namespace model_slips_test
