#include <bartbvm/bartbvm.hpp>

#include "design/reference_stopping.hpp"
#include "support/catch.hpp"

#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

namespace stopping_test {

namespace bb = bartbvm;
using support::near;
using support::says;

bb::Design random_design(bb::Rng& rng) {
  bb::Design design;
  const int looks = 1 + rng.below(6);
  for (int k = 0, size = 0; k < looks; ++k) {
    design.sizes.push_back(size += 1 + rng.below(rng.bernoulli(0.2) ? 3 : 200));
    design.success.push_back(rng.bernoulli(0.2) ? bb::Threshold(1) : bb::z(1.5 + 2 * rng.uniform()));
    design.futility.push_back(rng.bernoulli(0.3) ? bb::Threshold(0) : bb::z(-2 + 3 * rng.uniform()));
  }
  return design;
}

TEST_CASE("stopping matches the reference probabilities") {
  const auto cases = support::stopping_cases();
  REQUIRE(cases.size() == 16);
  for (const auto& [name, entry] : cases) {
    INFO(name);
    CHECK(entry.largest_error() <= support::stopping_tolerance);
  }
}

TEST_CASE("a skipped stop has probability exactly 0") {
  const auto result = bb::stopping({.sizes = {100, 200, 300}, .success = {1, 0.99, 1}, .futility = {0.2, 0, 0}},
                                   {.effect = 0.1, .lambda = 1});
  CHECK(result.success[0] == 0);
  CHECK(result.success[2] == 0);
  CHECK(result.futility[1] == 0);
  CHECK(result.futility[2] == 0);
}

TEST_CASE("a z threshold keeps its precision where the probability rounds to 1") {
  const auto result = bb::stopping({.sizes = {100, 200}, .success = {bb::z(11.2), bb::z(7.9)}}, {.lambda = 1});
  CHECK_THAT(result.success[0] / (std::erfc(11.2 / std::sqrt(2)) / 2), near(1, 1e-12));
  // The first look takes under 1e-28, so the second is its marginal tail to 1e-13 of itself.
  CHECK_THAT(result.success[1] / (std::erfc(7.9 / std::sqrt(2)) / 2), near(1, 1e-8));
}

TEST_CASE("a symmetric walk stays positive as Sparre Andersen's theorem says, over 200 looks") {
  bb::Design design;
  for (int k = 1; k <= 200; ++k) {
    design.sizes.push_back(5 * k);
    design.success.push_back(0.5);
  }
  const auto result = bb::stopping(design, {.lambda = 1});
  double running = 1;  // C(2k, k) / 4^k
  for (std::size_t k = 0; k < 200; ++k) {
    const double stops = running / (2.0 * static_cast<double>(k + 1));
    CHECK_THAT(result.success[k], near(stops, 1e-10));
    running -= stops;
  }
  CHECK_THAT(result.inconclusive, near(running, 1e-9));
}

TEST_CASE("shifting or mirroring a design with its effect changes nothing") {
  bb::Rng rng(1);
  for (int repeat = 0; repeat < 100; ++repeat) {
    const bb::Design design = random_design(rng);
    const double effect = rng.normal(0.1, 0.2);
    bb::Design shifted = design;
    shifted.margin = rng.normal();
    bb::Design mirrored = shifted;
    mirrored.margin = -shifted.margin;
    mirrored.direction = bb::Direction::below;
    const auto base = bb::stopping(design, {.effect = effect, .lambda = 2});
    for (const auto& other : {bb::stopping(shifted, {.effect = effect + shifted.margin, .lambda = 2}),
                              bb::stopping(mirrored, {.effect = -effect - shifted.margin, .lambda = 2})}) {
      for (std::size_t k = 0; k < design.sizes.size(); ++k) {
        CHECK_THAT(other.success[k], near(base.success[k], 1e-10));
        CHECK_THAT(other.futility[k], near(base.futility[k], 1e-10));
      }
    }
  }
}

TEST_CASE("no probability leaks from a design that always decides") {
  bb::Rng rng(2);
  for (int repeat = 0; repeat < 200; ++repeat) {
    bb::Design design = random_design(rng);
    design.success.back() = design.futility.back() = 0.9;
    const auto result = bb::stopping(design, {.effect = rng.normal(0.1, 0.3), .lambda = 2});
    CHECK(result.inconclusive == 0);
    CHECK_THAT(std::accumulate(result.futility.begin(), result.futility.end(), result.power), near(1, 2e-10));
  }
}

TEST_CASE("stopping copes with huge sizes, adjacent looks and extreme drifts") {
  const bb::Design design{.sizes = {9'999'999, 10'000'000}, .success = {0.975, 0.975}};
  const auto result = bb::stopping(design, {.lambda = 1});
  // A short last step of relative variance v adds φ(z) √(v / 2π), to first order.
  CHECK_THAT(result.success[1], near(0.058445 * std::sqrt(1e-7 / 6.283185), 1e-8));
  CHECK(bb::stopping(design, {.effect = 1e300, .lambda = 1e-300}).power == 1);
  CHECK(bb::stopping(design, {.effect = -1e300, .lambda = 1e-300}).power == 0);
}

TEST_CASE("thresholds take braces, push_back or a vector of probabilities") {
  bb::Design design{.sizes = {100, 200}, .success = std::vector<double>{0.99, 0.975}};
  design.futility.push_back(0.1);
  design.futility.push_back(0);
  CHECK(design == bb::Design{.sizes = {100, 200}, .success = {0.99, 0.975}, .futility = {0.1, 0}});
  CHECK_THAT(support::printed(design), says("P(effect > 0) >") && says("0.975"));
}

TEST_CASE("a bad design is refused with its cause") {
  const auto run = [](const bb::Design& design) { return bb::stopping(design, {.lambda = 1}); };
  CHECK_THROWS_WITH(run({}), says("sizes.size() = 0"));
  CHECK_THROWS_WITH(run({.sizes = {0}, .success = {0.9}}), says("sizes[0] = 0 must be positive"));
  CHECK_THROWS_WITH(run({.sizes = {9, 9}, .success = {0.9, 0.9}}), says("sizes[1] = 9 must be above sizes[0] = 9"));
  CHECK_THROWS_WITH(run({.sizes = {1, 2}, .success = {0.9, 1.2}}),
                    says("stopping: success[1] = 1.2 must lie in [0, 1]"));
  CHECK_THROWS_WITH(run({.sizes = {1}, .success = {bb::z(NAN)}}), says("success[0] = "));
  CHECK_THROWS_WITH(run({.sizes = {1, 2}, .success = {0.9}}), says("success.size() = 1 must be 2"));
  CHECK_THROWS_WITH(run({.sizes = {1}, .success = {0.9}, .futility = {0.1, 0.1}}), says("futility.size() = 2"));
  CHECK_THROWS_WITH(run({.sizes = {1}, .success = {0.9}, .futility = {0.95}}), says("cross"));
  CHECK_THROWS_WITH(run({.sizes = {1}, .success = {0.9}, .margin = NAN}), says("margin"));
  CHECK_THROWS_WITH(run({.sizes = {1}, .success = {0.9}, .upper_margin = 1}), says("needs Direction::inside"));
  CHECK_THROWS_WITH(run({.sizes = {1}, .success = {0.9}, .direction = bb::Direction::inside}),
                    says("upper_margin = 0"));
  CHECK_THROWS_WITH(run({.sizes = {1}, .success = {bb::predictive(0.9)}}), says("interim look"));
  CHECK_THROWS_WITH(bb::stopping({.sizes = {1}, .success = {0.9}}, {}), says("lambda = 0 must be positive"));
}

}  // namespace stopping_test
