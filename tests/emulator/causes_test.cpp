// A training run that cannot be used names its true cause, and no other.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"
#include "support/scripted.hpp"

#include <boost/math/distributions/cauchy.hpp>

#include <atomic>
#include <cmath>
#include <vector>

namespace causes_test {

namespace bb = bartbvm;
using support::says;
using support::Scripted;

// One fit, the 500th at this size, has an sd that is too large by this factor.
bb::Emulator with_one_wild_sd(const std::vector<int>& sizes, int wild_size, double factor = 1e4) {
  std::atomic<int> fits = 0;
  const Scripted model([&](bb::Posterior posterior, const Scripted::Data& data, bb::Rng&) {
    if (2 * data.each == wild_size && ++fits == 500) posterior.sd *= factor;
    return posterior;
  });
  const auto table = bb::train(model, support::normal_trial_prior(), {.sizes = sizes, .points = 10, .threads = 1});
  return bb::fit_emulator(Scripted(), table, {.regressor = support::Quadratic{}});
}

TEST_CASE("information that grows nowhere may be the fault of accrue") {
  const double noise = GENERATE(0.0, 0.1);  // as when the sd is estimated
  const Scripted stuck([=](const bb::Posterior& posterior, const Scripted::Data&, bb::Rng& rng) {
    return bb::Posterior{posterior.mean, 0.1 * std::exp(noise * rng.normal())};
  });
  CHECK_THROWS_WITH(bb::emulate(stuck, support::normal_trial_prior(), {.sizes = {50, 100}, .replicates = 100}),
                    says("the information does not grow from size 50 to 100") && says("accrue adds to the data"));
}

TEST_CASE("a design prior whose tail is in conflict with the analysis prior is named") {
  const bb::models::Normal model{.effect_prior = {0, 0.15}};
  const bb::DesignPrior prior{
      {"control_mean", 0}, {"difference", boost::math::cauchy{0.3, GENERATE(0.1, 1.0)}}, {"sd", 1}};
  CHECK_THROWS_WITH(bb::emulate(model, prior, {.sizes = {100, 300}, .points = 30, .replicates = 20}),
                    says("difference = ") && says("analysis prior") && says("truncate") && !says("accrue"));
}

TEST_CASE("one wild sd is named, in an error or as the first warning") {
  CHECK_THROWS_WITH(with_one_wild_sd({100, 300}, 300),
                    says("training point 1 (nuisance = ") && says("wild posterior sd") && !says("accrue"));
  const bb::Design design{.sizes = {100, 300}, .success = {0.99, 0.975}};
  for (const std::vector<int>& sizes : {std::vector{100, 300}, std::vector{100}}) {
    const auto warnings = bb::evaluate(with_one_wild_sd(sizes, 100), design, support::normal_trial_prior()).warnings;
    REQUIRE(!warnings.empty());
    CHECK(warnings[0].kind == bb::Warning::Kind::suspect_model);
    CHECK_THAT(warnings[0].message,
               says("training point 1, a few of the 1000 fits at size 100 have a wild posterior sd"));
  }
}

TEST_CASE("many wild sds are not the fault of accrue") {
  const Scripted unsteady([](bb::Posterior posterior, const Scripted::Data& data, bb::Rng& rng) {
    if (data.each > 50 && rng.bernoulli(0.3)) posterior.sd *= 10;
    return posterior;
  });
  CHECK_THROWS_WITH(bb::emulate(unsteady, support::normal_trial_prior(), {.sizes = {100, 300}, .points = 10}),
                    says("fits converge") && !says("accrue"));
}

TEST_CASE("a wild sd is not blamed for a look outside the training sizes") {
  const bb::Design far{.sizes = {3000}, .success = {0.975}};
  const auto warnings =
      bb::evaluate(with_one_wild_sd({100, 300}, 100, 75), far, support::normal_trial_prior()).warnings;
  REQUIRE(warnings.size() == 1);
  CHECK(warnings[0].kind == bb::Warning::Kind::outside_sizes);
}

TEST_CASE("sizes too close for the replicates to tell apart are named") {
  const Scripted noisy([](bb::Posterior posterior, const Scripted::Data&, bb::Rng& rng) {
    posterior.sd *= std::exp(rng.normal(0, 0.2));
    return posterior;
  });
  CHECK_THROWS_WITH(bb::emulate(noisy, support::normal_trial_prior(), {.sizes = {100, 102}, .replicates = 20}),
                    says("within its Monte Carlo error") && says("sizes further apart") && !says("accrue"));
}

}  // namespace causes_test
