// What the emulator cannot follow must be in its intervals, and in a warning with its cause and about its size.
#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/normal.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"
#include "support/scripted.hpp"

#include <cmath>
#include <vector>

namespace method_error_test {

namespace bb = bartbvm;
using bb::detail::normal_cdf;
using Kind = bb::Warning::Kind;
using support::Scripted;

bb::Emulator trained(const Scripted& model, const std::vector<int>& sizes) {
  return bb::emulate(model, support::normal_trial_prior(),
                     {.sizes = sizes, .points = 40, .regressor = support::Quadratic{}});
}

// A trial whose estimate is pulled by this many posterior sds.
Scripted pulled(double (*pull)(const Scripted::Data&)) {
  return Scripted([=](bb::Posterior posterior, const Scripted::Data& data, bb::Rng&) {
    posterior.mean += pull(data) * posterior.sd;
    return posterior;
  });
}

bb::Evaluation at_null(const bb::Emulator& emulator, int size, double z = 0, double sd = 1) {
  return bb::evaluate(emulator, {.sizes = {size}, .success = {bb::z(z)}}, support::fixed_at(sd, 0));
}

bool covers(const bb::Evaluation& result, double exact) {
  return result.interval(&bb::Characteristics::assurance).contains(exact);
}

void check_admits(const bb::Evaluation& result, double exact, Kind cause) {
  INFO(result << "exact: " << exact);
  const double error = std::abs(result.assurance - exact);
  REQUIRE(error > 0.008);
  REQUIRE(result.warnings.size() == 1);
  CHECK(result.warnings[0].kind == cause);
  CHECK(result.warnings[0].error > error / 2);
  CHECK(result.warnings[0].error < 4 * error);
  CHECK(covers(result, exact));
}

TEST_CASE("a pull that levels off is followed in silence") {
  const auto pull = [](const Scripted::Data& data) { return 15 * std::sqrt(data.each) / (data.each + 100); };
  const auto result = at_null(trained(pulled(pull), {100, 900}), 340, 0.7);
  CHECK_THAT(result.assurance, support::near(normal_cdf(pull({.each = 170}) - 0.7), 0.005));
  CHECK(result.warnings.empty());
}

TEST_CASE("a corner between two sizes analysed warns there, until its size is listed") {
  const auto pull = [](const Scripted::Data& data) { return std::abs(std::log(data.each / 100)); };
  const auto missed = at_null(trained(pulled(pull), {100, 300}), 200);
  REQUIRE(missed.warnings.size() == 1);
  CHECK_THAT(missed.warnings[0].message, support::says("bends sharply") && support::says("size 200"));
  const auto listed = at_null(trained(pulled(pull), {100, 200, 300}), 200);
  CHECK_THAT(listed.assurance, support::near(0.5, 0.005));
  CHECK(listed.warnings.empty());
}

TEST_CASE("a lattice is admitted at about its worst") {
  const Scripted coarse([](bb::Posterior posterior, const Scripted::Data&, bb::Rng&) {
    posterior.mean = 0.3 * std::round(posterior.mean / posterior.sd / 0.3) * posterior.sd;
    return posterior;
  });
  check_admits(at_null(trained(coarse, {100, 300}), 200, 0.32), normal_cdf(-0.45), Kind::not_normal);
}

TEST_CASE("a pull too quick for the training points blames them") {
  const auto pull = [](const Scripted::Data& data) { return 0.15 * std::sin(2000 * data.sd); };
  check_admits(at_null(trained(pulled(pull), {100, 300}), 200), normal_cdf(pull({.sd = 1})), Kind::few_points);
}

TEST_CASE("the plain formula's interval covers a bias too small to warn of") {
  const auto emulator =
      bb::emulate(pulled([](const Scripted::Data&) { return 0.007; }), support::normal_trial_prior(),
                  {.sizes = {100}, .points = 40, .replicates = 5000, .regressor = support::Quadratic{}});
  const auto result = at_null(emulator, 100);
  CHECK_THAT(result.assurance, support::near(0.5, 1e-9));
  CHECK(covers(result, normal_cdf(0.007)));
  CHECK_FALSE(covers(result, 0.515));
  CHECK(result.warnings.empty());
}

TEST_CASE("a type I error warns from a tenth of itself") {
  const auto emulator = trained(pulled([](const Scripted::Data&) { return 0.06; }), {100});
  const auto result = at_null(emulator, 100, 2.326);  // 0.0117 for 0.01
  REQUIRE(result.warnings.size() == 1);
  CHECK_THAT(result.warnings[0].error, support::near(0.0017, 0.0006));
}

TEST_CASE("noise alone widens the interval and gives no warning") {
  const auto emulator =
      bb::emulate(Scripted(), support::normal_trial_prior(),
                  {.sizes = {100, 300}, .points = 12, .replicates = 30, .regressor = support::Quadratic{}});
  const auto result = at_null(emulator, 200);
  const auto [lower, upper] = result.interval(&bb::Characteristics::assurance);
  CHECK(upper - lower > 0.04);
  CHECK(covers(result, 0.5));
  CHECK(result.warnings.empty());
}

}  // namespace method_error_test
