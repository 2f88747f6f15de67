#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

namespace description_test {

using namespace bartbvm::models;
using support::says;

TEST_CASE("each model's description gives its settings") {
  CHECK(Binary{.scale = Scale::log_odds_ratio, .allocation = {2, 1}, .control_prior = BetaMixture(12, 28).robust(0.2)}
            .describe() ==
        "A binary outcome in two arms. The effect is the log odds ratio of treatment against control. Allocation is 2 "
        "treated to 1 control, in permuted blocks. Analysis priors: control rate, 0.8 Beta(12, 28) + 0.2 Beta(1, 1); "
        "treated rate, Beta(1, 1).");
  CHECK_THAT((SingleArmBinary{.reference = 0.2, .prior = {0.5, 1}}.describe()),
             says("a rate of 0.2") && says("Beta(0.5, 1)"));
  CHECK_THAT((Normal{.baseline = true, .effect_prior = {0, 0.15}, .sd_prior = {2, 10}}.describe()),
             says("baseline") && says("control mean, flat; effect, N(0, 0.15²)") && says("10 degrees of freedom at 2"));
  CHECK_THAT(Normal{.known_sd = true}.describe(), says("residual sd, known"));
  CHECK_THAT((Poisson{.exposures = {1, 2.5}}.describe()), says("Poisson") && says("from 1, 2.5."));
  CHECK_THAT(NegativeBinomial{}.describe(), says("log dispersion, N(-1, 3²)"));
  CHECK_THAT(PiecewiseExponential{}.describe(), says("up to 28.") && says("cuts at 7, 14, 21") && says("simple"));
  CHECK_THAT((ProportionalOdds{.categories = 3, .control_prior = {1, 2, 3}}.describe()),
             says("3 categories") && says("Dirichlet(1, 2, 3)"));
  CHECK_THAT(SubgroupLogistic{}.describe(), says("N(0, 2.5²)"));
  CHECK_THAT((ClusterNormal{.cluster_sizes = {.values = {8, 20}}}.describe()), says("drawn from 8, 20."));
  CHECK_THAT((ClusterBinary{.cluster_sizes = {25, 0.6}}.describe()), says("25 patients") && says("of 0.6."));
}

TEST_CASE("another analysis keeps the model's description") {
  const auto never = [](const Poisson&, const Poisson::Data&, bartbvm::Rng&) { return bartbvm::FitFailure{"never"}; };
  CHECK(bartbvm::with_analysis(Poisson{}, never).describe() == Poisson{}.describe());
}

}  // namespace description_test
