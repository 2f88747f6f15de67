// What a report survives, and what it must pass on to its caller.
#include <bartbvm/bartbvm.hpp>

#include "report/readers.hpp"
#include "report/trial.hpp"
#include "support/catch.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <set>
#include <span>
#include <stdexcept>
#include <string>

namespace refusals_test {

namespace bb = bartbvm;
using support::says;

std::set<std::string> scaled_sizes(const bb::Design& design) {
  const bb::Report report = bb::make_report(trial::plain(), trial::unit_sd(), {{"A", design}}, {.points = 64});
  std::set<std::string> sizes;
  for (const readers::Fields& row : readers::read_csv(report.file("assurance-by-size.csv")))
    sizes.insert(row.at("maximum_size"));
  return sizes;
}

TEST_CASE("a size at which a scaled design would not be valid is a gap in its curve") {
  // At 0.4 times these sizes the first look rounds to 0, and at 0.5 times them the second and third merge.
  const auto merging = scaled_sizes({.sizes = {1, 49, 50, 100}, .success = {0.99, 0.99, 0.99, 0.98}});
  CHECK_FALSE(merging.contains("40"));
  CHECK_FALSE(merging.contains("50"));
  CHECK(merging.contains("100"));

  // The futility threshold is a z of 2 √((n + 100) / (2n + 100)), which passes 1.65 when n is below 88.
  const auto crossing = scaled_sizes({.sizes = {100, 200},
                                      .success = {bb::z(1.65), bb::z(2)},
                                      .futility = {bb::predictive(0.5), 0.0},
                                      .prior_size = 100});
  CHECK_FALSE(crossing.contains("160"));
  CHECK(crossing.contains("180"));
}

// Analysed elsewhere. From 5 up its effect is not a number, or it refuses to give one.
struct Undefined {
  struct Data {};
  bool refuses = false;
  void accrue(Data& /*data*/, int /*count*/, bb::Point /*truth*/, bb::Rng& /*rng*/) const {}
  auto parameters() const { return std::array{"nuisance", "effect"}; }
  double true_effect(bb::Point truth) const {
    if (truth[1] < 5) return truth[1];
    if (refuses) throw std::invalid_argument("the model's own");
    return std::numeric_limits<double>::quiet_NaN();
  }
};

bb::Emulator undefined(bool refuses) {
  bb::TrainingTable table = trial::plain().table();
  table.parameters = {"nuisance", "effect"};
  return bb::fit_emulator(Undefined{refuses}, table, {.regressor = support::Quadratic{}});
}

TEST_CASE("an effect at which the model is not defined is out of reach") {
  const bb::Report report =
      bb::make_report(undefined(false), {{"nuisance", 1.0}, {"effect", 0.2}},
                      {{"A", {.sizes = {100}, .success = {0.9}, .margin = 6}}}, {.effects = {0, 0.2, 7}});
  CHECK_THAT(report.warnings.at(0), says("A, type I error: not available: effect = 6 cannot be reached"));
  CHECK(readers::read_csv(report.file("stopping.csv")).size() == 2);
}

TEST_CASE("a model's refusal of an effect ends a report only if the user asked for that effect") {
  const bb::DesignPrior prior{{"nuisance", 1.0}, {"effect", 0.2}};
  const bb::Design far{.sizes = {100}, .success = {0.9}, .margin = 6};
  CHECK_THROWS_WITH(bb::make_report(undefined(true), prior, {{"A", far}}, {.points = 64}), "the model's own");
  CHECK_THROWS_WITH(bb::make_report(undefined(true), prior, {{"A", trial::one_look()}}, {.effects = {0, 7}}),
                    "the model's own");
  // The report's own choice of effects runs from this margin to past 5.
  const bb::Design near_the_edge{.sizes = {100}, .success = {0.9}, .margin = 4.9};
  CHECK_THAT(bb::make_report(undefined(true), prior, {{"A", near_the_edge}}, {.points = 64}).html,
             says("A curve is left out where it cannot be evaluated"));
}

// Not finite in a tail that eight points are unlikely to find, and that 64 must.
struct ThinTail {
  auto names() const { return std::array{"nuisance"}; }
  std::size_t dimension() const { return 1; }
  void transform(std::span<const double> unit, std::span<double> values) const {
    values[0] = unit[0] < 1.0 / 64 ? std::numeric_limits<double>::infinity() : 1;
  }
};

TEST_CASE("a prior that leaves its range only once the effect is set has no type I error") {
  const bb::Report report =
      bb::make_report(undefined(false), {ThinTail{}, {"effect", 0.2}}, {{"A", trial::one_look()}}, {.points = 8});
  CHECK_THAT(report.warnings.at(0), says("not available: the design prior's nuisance = inf must be finite"));
  CHECK_THAT(report.html, says("Stopping curves are not drawn"));
}

struct OwnError : std::invalid_argument {
  OwnError() : std::invalid_argument("the user's own") {}
};

// Its surface refuses to give draws, or to predict where every effect is `barred`.
struct Fussy {
  double barred = -1;
  bool gives_draws = true;

  struct Fitted {
    support::Quadratic::Fitted fitted;
    double barred;
    bool gives_draws;

    Eigen::VectorXd predict(const Eigen::MatrixXd& x) const {
      if ((x.col(1).array() == barred).all()) throw OwnError();
      return fitted.predict(x);
    }

    Eigen::MatrixXd draws(const Eigen::MatrixXd& x) const {
      if (!gives_draws) throw OwnError();
      return fitted.draws(x);
    }
  };

  Fitted fit(const bb::RegressionData& data) const { return {support::Quadratic{}.fit(data), barred, gives_draws}; }
};

TEST_CASE("a user's own exception reaches the caller of a report") {
  // In turn: for the intervals, for the type I error, and for one effect of the curves.
  for (const Fussy regressor : {Fussy{.gives_draws = false}, Fussy{.barred = 0}, Fussy{.barred = 0.25}}) {
    const auto emulator = bb::fit_emulator(support::Scripted(), trial::plain().table(), {.regressor = regressor});
    CHECK_THROWS_AS(
        bb::make_report(emulator, trial::unit_sd(), {{"A", trial::one_look()}}, {.effects = {0.1, 0.25}, .points = 64}),
        OwnError);
  }
  CHECK_THROWS_WITH(bb::make_report(undefined(true), {{"nuisance", 1.0}, {"effect", 6.0}}, {{"A", trial::one_look()}}),
                    "the model's own");
}

}  // namespace refusals_test
