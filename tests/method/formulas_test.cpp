#include <bartbvm/bartbvm.hpp>
#include <bartbvm/method/assurance.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/cost.hpp>
#include <bartbvm/method/lambda.hpp>
#include <bartbvm/method/looks.hpp>
#include <bartbvm/method/power.hpp>

#include "support/catch.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

namespace formulas_test {

using namespace bartbvm::detail;
using bartbvm::Decision;
using support::near;

// Success when W is above the bound, and no stop for futility.
Partition succeeding_above(double bound) {
  Partition partition;
  partition.add(bound, Decision::none);
  partition.add(infinity, Decision::success);
  return partition;
}

TEST_CASE("the power formula gives the textbook size of a two-sample z test") {
  // Two arms of unit sd have λ = 2. For 80% power at an effect of 0.5, each needs 2 (1.96 + 0.8416)² / 0.25 = 62.79.
  const double size = 2 * 62.79104;
  CHECK_THAT(method::posterior_sd(2, size), near(std::sqrt(2 / 62.79104), 1e-12));
  CHECK_THAT(method::lambda_of(std::sqrt(2 / 62.79104), size), near(2, 1e-12));
  const ZLaw law{method::mean_z(method::drift(0.7, 0.2, 2), size)};
  CHECK_THAT(method::power(law, 1.959964), near(0.8, 1e-6));
}

TEST_CASE("two looks at any real times have Sheppard's orthant probability") {
  // P(W₁ < 0 < W₂) = arccos(ρ) / 2π. The last pair is as close as two times can be.
  for (const std::array<double, 2> times : {std::array{0.3, 1.7}, {1e-9, 3e-9}, {99.5, 99.75}, {1.0, 1.0}}) {
    const Eigen::MatrixXd endings = method::endings_by_node(
        2, 1, [&](Eigen::Index, std::size_t look) { return method::TimedPartition{times[look], succeeding_above(0)}; });
    const double second = std::acos(method::correlation(times[0], times[1])) / (2 * std::numbers::pi);
    CHECK_THAT(endings(0, 0), near(0.5, 1e-10));
    CHECK_THAT(endings(1, 0), near(second, times[0] < times[1] ? 1e-10 : 1e-5));
    CHECK_THAT(method::cumulative(column_of(endings, 0))[1], near(0.5 + endings(1, 0), 1e-15));
    CHECK(method::cumulative(column_of(endings, 0))[2] == 0);
  }
}

TEST_CASE("assurance under a normal prior on the drift has its closed form") {
  constexpr double mean = 0.2;
  constexpr double sd = 0.1;
  constexpr double size = 150;
  const auto score = [](Eigen::Index node) { return 0.25 * static_cast<double>(node - 32); };
  std::vector<double> weights(65);
  for (Eigen::Index node = 0; node < 65; ++node)
    weights[static_cast<std::size_t>(node)] = 0.25 * normal_pdf(score(node));
  const Eigen::MatrixXd endings = method::endings_by_node(1, 65, [&](Eigen::Index node, std::size_t) {
    return method::TimedPartition{
        size, succeeding_above(method::bound({method::mean_z(mean + sd * score(node), size)}, 1.96))};
  });
  const double exact = normal_cdf((mean * std::sqrt(size) - 1.96) / std::sqrt(1 + size * sd * sd));
  CHECK_THAT(method::assurance(method::integrate(endings, weights)), near(exact, 1e-10));
}

TEST_CASE("the expected size counts every trial, and the cost is linear in it") {
  const std::array success{0.1, 0.2, 0.3};
  const std::array futility{0.25, 0.05, 0.0};
  const double size = method::expected_at_end(success, futility, [](std::size_t k) { return 100 * double(k + 1); });
  CHECK_THAT(size, near(0.35 * 100 + 0.25 * 200 + 0.4 * 300, 1e-12));
  CHECK_THAT(method::cost({.false_success = 1000, .missed_effect = 10, .patient = 1, .look = 5},
                          {.false_success = 0.01, .missed_effect = 0.2, .size = size, .looks = 2}),
             near(10 + 2 + 205 + 10, 1e-12));
}

TEST_CASE("the correction is exact for a normal prior on the effect, until the information runs out") {
  // Each unit gives information 1/4. The prior has mean -0.1 and information 20, and the true effect is 0.3.
  const auto information = [](double size) { return 20 + size / 4; };
  const auto exact = [&](double size) {
    return ZLaw{(-0.1 * 20 + 0.3 * size / 4) / std::sqrt(information(size)), std::sqrt(size / 4 / information(size))};
  };
  const std::array sizes{100, 400};
  for (const int size : {30, 250, 900}) {
    const method::Interpolation between("test", sizes, information(400) / information(100), size);
    CHECK_THAT(between.information(), near(information(size) / information(100), 1e-12));
    CHECK_THAT(between.law(exact(100), exact(400)).mean, near(exact(size).mean, 1e-12));
    CHECK_THAT(between.law(exact(100), exact(400)).spread, near(exact(size).spread, 1e-12));
  }
  CHECK_THROWS_AS(method::Interpolation("test", sizes, 10, 20).information(), SizeOutOfReach);
}

}  // namespace formulas_test
