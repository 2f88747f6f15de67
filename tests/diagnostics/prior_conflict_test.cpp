#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"
#include "support/scripted.hpp"

#include <cmath>

namespace prior_conflict_test {

namespace bb = bartbvm;
using support::Scripted;

// A trial whose estimate is pulled by `pull(patients an arm)` posterior sds.
bb::PreparedPrior pulled(double (*pull)(double)) {
  const Scripted model([=](bb::Posterior posterior, const Scripted::Data& data, bb::Rng&) {
    posterior.mean += pull(data.each) * posterior.sd;
    return posterior;
  });
  const auto emulator = bb::emulate(model, support::normal_trial_prior(),
                                    {.sizes = {100, 900}, .points = 30, .regressor = support::Quadratic{}});
  return bb::prepare(emulator, support::fixed_at(1, 0.1), {.points = 8});
}

bb::Evaluation at_size(const bb::PreparedPrior& prepared, int size) {
  return bb::evaluate(prepared, {.sizes = {size}, .success = {0.9}});
}

TEST_CASE("a pull that levels off warns between the training sizes, of about its true error") {
  const auto pull = [](double each) { return 15 * std::sqrt(each) / (each + 100); };  // as of 100 borrowed controls
  const auto prepared = pulled(pull);
  const auto result = at_size(prepared, 300);
  const double exact = bb::detail::normal_cdf(0.1 * std::sqrt(75) + pull(150) - bb::detail::normal_quantile(0.9));
  REQUIRE(result.warnings.size() == 1);
  CHECK_THAT(result.warnings[0].message, support::says("analysis prior's pull"));
  CHECK(result.warnings[0].error > std::abs(result.assurance - exact));
  CHECK(result.warnings[0].error < 3 * std::abs(result.assurance - exact));
  CHECK(at_size(prepared, 100).warnings.empty());
  CHECK(at_size(prepared, 900).warnings.empty());
}

TEST_CASE("a pull that is interpolated exactly does not warn") {
  CHECK(at_size(pulled([](double each) { return 7 / std::sqrt(each); }), 300).warnings.empty());
  CHECK(at_size(pulled([](double each) { return std::sqrt(each) / 20; }), 300).warnings.empty());
}

}  // namespace prior_conflict_test
