#include <bartbvm/bartbvm.hpp>

#include <iostream>

namespace bb = bartbvm;
namespace models = bb::models;

template <class M>
void show(const char* name, const M& model, int size, const bb::DesignPrior& truth,
          bb::Direction direction = bb::Direction::above) {
  const bb::Design design{.sizes = {size}, .success = {0.975}, .direction = direction};
  std::cout << name << ": power " << bb::simulate(model, design, truth, {.trials = 10'000}).assurance << '\n';
}

int main() {
  show("normal", models::Normal{.baseline = true, .effect_prior = {{0.5, 0, 1}, {0.5, 0, 5}}}, 200,
       {{"control_mean", 10}, {"difference", 1.5}, {"sd", 4}, {"correlation", 0.6}});
  show("binary", models::Binary{}, 300, {{"control_rate", 0.3}, {"difference", 0.15}});
  show("one arm", models::SingleArmBinary{.reference = 0.2, .prior = {0.5, 0.5}}, 40, {{"rate", 0.4}});
  show("subgroups", models::SubgroupLogistic{}, 800, {{"beta0", 0}, {"beta1", 0.1}, {"psi0", 0.6}, {"psi1", 0}});

  const auto fewer = bb::Direction::below;
  show("Poisson", models::Poisson{.exposures = {1, 2}}, 200, {{"control_rate", 1.2}, {"log_rate_ratio", -0.3}}, fewer);
  show("negative binomial", models::NegativeBinomial{}, 600,
       {{"control_rate", 1.2}, {"log_rate_ratio", -0.3}, {"dispersion", 0.6}}, fewer);
  show("survival", models::PiecewiseExponential{.cuts = {6}, .follow_up = 24, .dropout = models::Dropout::exponential},
       400, {{"h1", 0.08}, {"h2", 0.04}, {"beta", -0.4}, {"dropout", 0.01}}, fewer);

  const models::ProportionalOdds ordinal{.categories = 4};
  show("ordinal", ordinal, 300, {bb::dirichlet(ordinal.probabilities(), {5, 15, 20, 10}), {"log_odds_ratio", 0.6}});

  const models::ClusterSizes clinics{.mean = 25, .cv = 0.6};
  show("normal clusters", models::ClusterNormal{.cluster_sizes = clinics}, 40,
       {{"control_mean", 0}, {"difference", 0.3}, {"sd", 1}, {"icc", 0.05}});
  show("binary clusters", models::ClusterBinary{.cluster_sizes = clinics}, 60,
       {{"control_rate", 0.3}, {"difference", 0.12}, {"icc", 0.05}});
}
