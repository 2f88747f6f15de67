#include <bartbvm/bartbvm.hpp>
#include <bartbvm/solvers/detail/size_search.hpp>

#include "solvers/fixtures.hpp"
#include "support/catch.hpp"

#include <boost/math/distributions/bernoulli.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <cmath>

namespace sample_size_test {

namespace bb = bartbvm;
using namespace fixtures;
using support::near;
using support::says;

const bb::Design one_look{.sizes = {1}, .success = {0.975}};
constexpr double critical = 1.959963984540054;

double assurance_of(double size, double mean, double sd, double bound = critical) {
  const double error = lambda / std::sqrt(size);
  return cdf((mean - bound * error) / std::hypot(sd, error));
}

// Its draws spread evenly to 0.05 on either side of its mean.
struct Doubtful {
  struct Fitted {
    support::Quadratic::Fitted inner;
    Eigen::VectorXd predict(const Eigen::MatrixXd& x) const { return inner.predict(x); }
    Eigen::MatrixXd draws(const Eigen::MatrixXd& x) const {
      Eigen::MatrixXd all(x.rows(), 21);
      for (int d = 0; d < 21; ++d) all.col(d) = predict(x).array() + 0.005 * (d - 10);
      return all;
    }
  };
  Fitted fit(const bb::RegressionData& data) const { return {support::Quadratic{}.fit(data)}; }
};

TEST_CASE("a size that meets the target exactly is the answer, and one a last digit short is not") {
  const bb::PreparedPrior ready = prepared(GENERATE(true, false) ? plain() : sceptical());
  for (int size = 300; size <= 600; size += 20) {
    for (const bb::Design& design :
         {bb::Design{.sizes = {size}, .success = {0.975}},
          bb::Design{.sizes = {size / 2, size}, .success = {0.99, 0.98}, .futility = {0.3, 0}, .binding = false}}) {
      const double own = bb::evaluate(ready, design).assurance;
      CHECK(bb::sample_size(ready, design, {.target = own, .intervals = false}).size == size);
      const double more = std::nextafter(own, 1.0);
      const bb::SampleSize next = bb::sample_size(ready, design, {.target = more, .intervals = false});
      CHECK(next.size != size);
      CHECK(next.evaluation.assurance >= more);
    }
  }
}

TEST_CASE("a power that is met exactly is the answer, whichever call set the effect") {
  const bb::models::Binary model{.scale = bb::models::Scale::log_odds_ratio, .by_arm = true};
  const bb::DesignPrior rates{{"control_rate", boost::math::uniform{0.2, 0.4}},
                              {"treated_rate", boost::math::uniform{0.3, 0.6}}};
  const auto emulator =
      bb::emulate(model, rates, {.sizes = {400}, .points = 10, .replicates = 20, .regressor = support::Quadratic{}});
  const bb::PreparedPrior ready = bb::prepare(emulator, rates, {.points = 512});
  for (const double effect : {0.3, 0.4, 0.5, 0.6, 0.7}) {
    const bb::Design design{.sizes = {500}, .success = {0.975}};
    const double own = bb::evaluate(bb::prepare(emulator, rates, {.effect = effect, .points = 512}), design).assurance;
    CHECK(bb::sample_size(ready, design, {.target = own, .effect = effect, .intervals = false}).size == 500);
  }
}

TEST_CASE("a one-look optimal design is found again from its own assurance") {
  const bb::PreparedPrior ready = prepared(plain());
  for (const double target : {0.3, 0.4, 0.5}) {
    bb::DesignGoal goal{.type_one_error = 0.025, .assurance = target};
    goal.smallest = 20;
    goal.largest = 5000;
    goal.most_looks = 1;
    const bb::OptimalDesign first = bb::optimal_design(ready, goal);
    goal.assurance = first.evaluation.assurance;
    CHECK(bb::optimal_design(ready, goal).design.sizes == first.design.sizes);
  }
}

TEST_CASE("the size for a power is the textbook one, in whole blocks, from a handful to millions") {
  const bb::PreparedPrior ready = prepared(plain());
  for (const double effect : {3.0, 0.3, 0.02, 0.004}) {
    const double exact = std::pow((critical + 1.281551565544600) * lambda / effect, 2);
    for (const int block : {1, 6}) {
      const bb::SampleSize found =
          bb::sample_size(ready, one_look, {.target = 0.9, .effect = effect, .block = block, .intervals = false});
      CHECK(found.size == block * static_cast<int>(std::ceil(exact / block)));
      CHECK(found.limit == 1);
    }
  }
}

TEST_CASE("a solved size meets its target and one block fewer does not") {
  bb::Rng rng(2);
  for (const bb::Emulator& emulator : {plain(), sceptical()}) {
    const bb::PreparedPrior ready = prepared(emulator, prior(0.25, 0.1));
    for (int trial = 0; trial < 8; ++trial) {
      const bb::Design shape{
          .sizes = {400 + rng.below(300), 999, 1000}, .success = {0.995, 0.98, 0.975}, .futility = {0.3, 0, 0}};
      const bb::SampleSizeOptions options{
          .target = 0.4 + 0.4 * rng.uniform(), .block = 1 + rng.below(8), .intervals = false};
      const bb::SampleSize found = bb::sample_size(ready, shape, options);
      for (const int size : found.design.sizes) CHECK(size % options.block == 0);
      CHECK(found.design.sizes.back() == found.size);
      CHECK_THAT(1000.0 * found.design.sizes[0] / found.size, near(shape.sizes[0], 501.0 * options.block / found.size));
      CHECK(bb::evaluate(ready, found.design).assurance >= options.target);
      const bb::Design fewer = bb::detail::resized(shape, found.size / options.block - 1, options.block);
      CHECK(bb::evaluate(ready, fewer).assurance < options.target);
    }
  }
}

TEST_CASE("sizes for an assurance, and for a sceptical analysis, match their closed forms") {
  const bb::SampleSize assured = bb::sample_size(plain(), one_look, prior(), {.target = 0.7, .intervals = false});
  CHECK_THAT(assurance_of(assured.size, 0.15, 0.2), near(0.7, 1e-4));
  CHECK_THAT(assured.limit, near(cdf(0.75), 2e-4));
  const bb::SampleSize powered = bb::sample_size(sceptical(), one_look, prior(), {.effect = 0.35, .intervals = false});
  CHECK_THAT(sceptical_power(powered.design, 0.35), near(0.8, 0.01));
}

TEST_CASE("the interval for a size is that of the emulator's lambda") {
  bb::TrainingTable table = plain().table();
  table.analysed_sizes.clear();  // so that no error of the method is measured and added
  for (bb::TrainingRow& row : table.rows) row.records.clear();
  const bb::Emulator doubtful = bb::fit_emulator(support::KnownSd{}, table, {.regressor = Doubtful{}});
  const bb::SampleSize found = bb::sample_size(prepared(doubtful), one_look, {.effect = 0.1, .level = 0.9});
  const bb::Interval lambdas = doubtful.lambda_interval({lambda / 2, 0.1}, 0.9);
  REQUIRE(lambdas.upper > 1.05 * lambdas.lower);
  CHECK_THAT(found.interval->lower, near(found.size * std::pow(lambdas.lower / lambda, 2), 4));
  CHECK_THAT(found.interval->upper, near(found.size * std::pow(lambdas.upper / lambda, 2), 4));
  CHECK_THAT(support::printed(found), says("from the emulator's uncertainty"));
}

TEST_CASE("an assurance that rises and then falls is met on the way up, even above its limit") {
  // Nearly half of the prior is just on the null side, where a lenient threshold often succeeds until the trial is
  // huge.
  const bb::PreparedPrior ready = prepared(plain(), prior(0.01, 0.1));
  const bb::Design lenient{.sizes = {1}, .success = {0.3}};
  CHECK(bb::sample_size(ready, lenient, {.target = 0.65, .intervals = false}).size == 2);

  const bb::Design hump{.sizes = {1}, .success = {0.45}};
  const double bound = hump.success[0].z();
  int least = 2;
  while (assurance_of(least, 0.01, 0.1, bound) < 0.56) least += 2;
  const bb::SampleSize found = bb::sample_size(ready, hump, {.target = 0.56, .intervals = false});
  CHECK(found.limit < 0.541);
  CHECK_THAT(found.size, near(least, 4));
}

TEST_CASE("a target out of reach is refused with the limit") {
  for (const bb::Emulator& emulator : {plain(), sceptical()}) {
    CHECK_THROWS_WITH(bb::sample_size(prepared(emulator), one_look, {.target = 0.8}),
                      says("target = 0.8 is out of reach: as the size grows, assurance tends to the limit 0.77"));
    CHECK_THROWS_WITH(bb::sample_size(prepared(emulator), one_look, {.effect = 0}), says("the limit 0.025"));
  }
  // Half of this prior is on the margin, where success has the probability alpha.
  const bb::DesignPrior lumpy = prior().with("effect", boost::math::bernoulli{0.5});
  CHECK_THROWS_WITH(bb::sample_size(prepared(plain(), lumpy), one_look), says("the limit 0.5125"));
  CHECK_THROWS_WITH(bb::sample_size(prepared(plain()), one_look, {.effect = 0.1, .largest = 1000}),
                    says("cannot be met within largest = 1000"));
  CHECK_THROWS_WITH(bb::sample_size(plain(), one_look, prior(), {.target = 80}),
                    says("target = 80 must lie in (0, 1)"));
  CHECK_THROWS_WITH(bb::sample_size(plain(), one_look, prior(), {.block = 0}), says("block = 0"));
}

TEST_CASE("an effect within rounding of the margin has alpha for its limit") {
  const bb::Design design{.sizes = {1}, .success = {0.975}, .margin = -0.1};
  for (const double effect : {0.2 - 0.3, 0.3 - 0.4}) {  // one on either side
    CHECK_THROWS_WITH(bb::sample_size(prepared(plain(), prior().with("effect", effect)), design),
                      says("tends to the limit 0.025"));
  }
}

// The score's variance falls to nothing a little below the first training size: the data count for less until then.
struct SlowStart : support::KnownSd {
  // NOLINTNEXTLINE(bugprone-derived-method-shadowing-base-method): models are not polymorphic
  bb::Posterior analyse(const Data& data, bb::Rng& /*rng*/) const {
    const double sd = data.sd * std::sqrt(2 / data.each);
    return {data.sum[1] / data.each * std::min(1.0, data.each / 300), sd};
  }
};

TEST_CASE("a size just within a corrected emulator's reach is found, and one beyond it is refused") {
  const bb::Emulator emulator = corrected(SlowStart{}, {200, 600}, 1000, {0.9, 1.4});
  const bb::PreparedPrior ready = prepared(emulator, prior(0.3, 0.1));
  const bb::Design lenient{.sizes = {1}, .success = {0.7}};
  const auto assurance = [&](int size) { return bb::evaluate(ready, {.sizes = {size}, .success = {0.7}}).assurance; };
  int least = 200;
  const auto walk_down = [&] {
    for (; least > 0; least -= 2) assurance(least - 2);
  };
  REQUIRE_THROWS_WITH(walk_down(), says("too far from the training sizes"));
  for (const int size : {least + 2, least + 4, least + 10}) {
    const bb::SampleSize found = bb::sample_size(ready, lenient, {.target = assurance(size) - 1e-9});
    CHECK(found.size == size);
    CHECK(found.interval->contains(size));
  }
  CHECK_THROWS_WITH(bb::sample_size(ready, lenient, {.target = assurance(least) / 2}),
                    says("too far from the training sizes"));
}

}  // namespace sample_size_test
