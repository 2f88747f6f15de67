#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/bartbvm.hpp>

#include "analysis/formula_model.hpp"
#include "support/catch.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <string>
#include <thread>
#include <vector>

namespace any_model_test {

namespace bb = bartbvm;
using bb::detail::AnyModel;
using support::near;
using support::says;

// One normal sample of unit variance, with an N(0, 1/4) prior: the posterior precision is n + 4.
struct Mean final {
  std::vector<std::string> names{"unused", "mean"};
  std::vector<bb::Interval> limits{{0, 1}, {}};
  std::string effect_name = "mean";

  struct Data {
    double size, sum;
  };
  const auto& parameters() const { return names; }
  auto ranges() const { return limits; }
  auto effect_parameter() const { return effect_name; }
  double true_effect(bb::Point truth) const { return truth[names.size() - 1]; }
  void accrue(Data& data, int count, bb::Point truth, bb::Rng& rng) const {
    data.size += count;
    data.sum += rng.normal(count * truth[1], std::sqrt(count));
  }
  static constexpr int dimension = 1;
  template <class T>
  T log_likelihood(bb::Parameters<T> p, const Data& data) const {
    return (data.sum - data.size / 2 * p[0]) * p[0];
  }
  template <class T>
  T log_prior(bb::Parameters<T> p) const {
    return -2 * p[0] * p[0];
  }
  template <class T>
  T effect(bb::Parameters<T> p) const {
    return p[0];
  }
};

struct Returns : formula::NoData {
  bb::Fit fit;
  int index = 0;
  int effect_parameter() const { return index; }
  bb::Fit analyse(const Data&, bb::Rng&) const { return fit; }
};

std::vector<bb::Fit> trial(const AnyModel& model, std::size_t last_look = 2) {
  bb::Rng data_rng(1);
  bb::Rng analysis_rng(2);
  std::vector<bb::Fit> fits;
  model.run_trial(std::array{0.0, 0.3}, std::array{12, 21, 96}, data_rng, analysis_rng,
                  [&](std::size_t look, const bb::Fit& fit, const void*) {
                    fits.push_back(fit);
                    return look < last_look;
                  });
  return fits;
}

TEST_CASE("a trial accrues to each size until the visitor stops it") {
  const AnyModel model("f", Mean{});
  const auto fits = trial(model);
  REQUIRE(fits.size() == 3);
  CHECK_THAT(formula::posterior(fits[0]).sd, near(0.25, 1e-12));
  CHECK_THAT(formula::posterior(fits[1]).sd, near(0.2, 1e-12));
  CHECK_THAT(formula::posterior(fits[2]).sd, near(0.1, 1e-12));
  CHECK(trial(model, 0).size() == 1);
}

TEST_CASE("threads may share one model", "[threads]") {
  const AnyModel model("f", Mean{});
  std::vector<bb::Fit> theirs;
  std::thread other([&] { theirs = trial(model); });
  const auto ours = trial(model);
  other.join();
  CHECK(formula::posterior(ours[2]).mean == formula::posterior(theirs[2]).mean);
}

TEST_CASE("with_analysis keeps the rest of the model") {
  const auto by_mcmc = bb::with_analysis(Mean{}, bb::Mcmc{.burn_in = 100, .draws = 300});
  const AnyModel model("f", by_mcmc);
  CHECK(model.space().names == Mean{}.names);
  CHECK(model.space().ranges == Mean{}.limits);
  CHECK(model.space().effect_parameter == 1U);

  // The same data, whatever random numbers the analysis takes.
  const auto exact = formula::posterior(trial(AnyModel("f", Mean{}))[2]);
  CHECK_THAT(formula::posterior(trial(model)[2]).tail(exact.mean - 1.959964 * exact.sd), near(0.975, 2e-4));

  const auto back =
      bb::with_analysis(by_mcmc, [](const auto& m, const auto& data, bb::Rng&) { return bb::laplace(m, data); });
  CHECK_THAT(formula::posterior(trial(AnyModel("f", back))[2]).mean, near(exact.mean, 1e-12));
}

TEST_CASE("a model's analysis has a name for printed results") {
  CHECK(AnyModel("f", Mean{}).analysis() == "Laplace, the model's log_prior");
  CHECK(AnyModel("f", formula::Correlated25{}).analysis() == "Laplace, flat prior");
  CHECK(AnyModel("f", bb::with_analysis(formula::Correlated25{}, bb::Mcmc{})).analysis() == "MCMC, flat prior");
  CHECK(AnyModel("f", Returns{}).analysis() == "the model's own");
}

TEST_CASE("a model's description is checked") {
  CHECK_THROWS_WITH(AnyModel("f", Mean{.names = {}}), "f: parameters() must name at least one parameter");
  CHECK_THROWS_WITH(AnyModel("f", Mean{.names = {"mean", ""}}), says("parameters()[1] = \"\" must not be empty"));
  CHECK_THROWS_WITH(AnyModel("f", Mean{.names = {"mean", "mean"}}), says("\"mean\" must be unique"));
  CHECK_THROWS_WITH(AnyModel("f", Mean{.limits = {{0, 1}}}), says("the length of ranges() = 1 must equal"));
  CHECK_THROWS_WITH(AnyModel("f", Mean{.limits = {{0, 1}, {2, 1}}}), says("ranges()[1] = [2, 1], for mean"));
  CHECK_THROWS_WITH(AnyModel("f", Mean{.effect_name = "maen"}), says("\"maen\" must be one of unused, mean"));
  CHECK_THROWS_WITH(AnyModel("f", Returns{{}, {}, 1}), says("effect_parameter() = 1 must lie in [0, 0]"));
  formula::CorrelatedAnySize empty;
  empty.size = 0;
  CHECK_THROWS_WITH(AnyModel("f", empty), says("f: dimension = 0"));
}

TEST_CASE("a parameter space outlives its model") {
  const auto space = bb::detail::parameter_space("f", Mean{});
  CHECK(space.true_effect(std::array{0.0, 0.3}) == 0.3);
  const auto bare = bb::detail::parameter_space("f", formula::NoData{});
  CHECK(bare.ranges == std::vector<bb::Interval>(1));
  CHECK_FALSE(bare.effect_parameter);
}

TEST_CASE("an unusable posterior from a model's own analyse is a failure") {
  const auto reason = [](const bb::Fit& fit) { return formula::reason(trial(AnyModel("f", Returns{{}, fit}))[0]); };
  CHECK(reason(bb::Posterior{1, 2}) == "none");
  CHECK(reason(bb::FitFailure{"mine"}) == "mine");
  CHECK_THAT(reason(bb::Posterior{std::nan(""), 2}), says("non-finite mean"));
  CHECK_THAT(reason(bb::Posterior{1, std::numeric_limits<double>::infinity()}), says("non-finite sd"));
  CHECK_THAT(reason(bb::Posterior{1, 0}), says("not positive"));
}

}  // namespace any_model_test
