// Each ready-made model's λ against its Fisher information, which is derived here from the outcome's law alone.
#include <bartbvm/bartbvm.hpp>

#include "models/trials.hpp"
#include "support/information.hpp"
#include "support/record.hpp"

#include <boost/math/special_functions/beta.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace models_information_validation {

namespace bb = bartbvm;
namespace models = bb::models;
using models::Scale;
using support::fisher_lambda;
using Values = std::vector<double>;

// The posterior sd shows that the analysis is right, and the error of its mean that the data are.
template <class M>
void compare(const std::string& name, const M& model, const Values& truth, int size, double exact) {
  constexpr int fits = 400;
  bb::Rng rng(1);
  double sd = 0;
  for (int i = 0; i < fits; ++i) sd += trials::posterior(model, trials::draw(model, truth, {size}, rng)).sd / fits;
  support::record(name + ": λ from the posterior sd", "Fisher information", exact, std::sqrt(size) * sd, 0.01 * exact);

  std::vector<bb::PriorEntry> fixed;
  for (const auto& parameter : model.parameters()) fixed.emplace_back(parameter, truth[fixed.size()]);
  const auto result =
      bb::simulate(model, {.sizes = {size}, .success = {0.975}}, bb::DesignPrior(fixed), {.trials = 80'000, .seed = 1});
  support::record(name + ": λ from the estimate's error", "Fisher information", exact,
                  std::sqrt(size * result.estimate->mean_squared_error.value), 0.01 * exact);
}

// `exact` takes the share of units on treatment.
template <class M, class Exact>
void compare_at_both_ratios(const std::string& name, M model, const Values& truth, int size, const Exact& exact) {
  for (const int treated : {1, 2}) {
    model.allocation.treated = treated;
    compare(name + ", " + std::to_string(treated) + ":1", model, truth, size, exact(treated / (treated + 1.0)));
  }
}

auto enumerated(const support::OutcomeChances& chances, const Values& parameters, int effect) {
  return [=](double share) { return fisher_lambda(chances, parameters, effect, share); };
}

// For units of equal variance in both arms.
auto two_means(double variance) {
  return [=](double share) { return std::sqrt(variance / (share * (1 - share))); };
}

double logistic(double logit) { return 1 / (1 + std::exp(-logit)); }

double rate_in(int arm, Scale scale, double control, double effect) {
  if (scale == Scale::difference) return control + arm * effect;
  if (scale == Scale::log_risk_ratio) return control * std::exp(arm * effect);
  return logistic(std::log(control / (1 - control)) + arm * effect);
}

constexpr std::array scales{std::pair{Scale::difference, "difference"},
                            std::pair{Scale::log_odds_ratio, "log odds ratio"},
                            std::pair{Scale::log_risk_ratio, "log risk ratio"}};

TEST_CASE("λ of the normal models") {
  compare_at_both_ratios("Normal, known sd", models::Normal{.known_sd = true}, {1, 0.5, 3}, 6000, two_means(9));
  compare_at_both_ratios("Normal", models::Normal{}, {1, 0.5, 3}, 6000, two_means(9));
  compare_at_both_ratios("Normal, baseline", models::Normal{.baseline = true}, {1, 0.5, 3, 0.6}, 6000,
                         two_means(9 * (1 - 0.36)));
  // A cluster's mean has variance sd² (icc + (1 - icc) / size), and informations add.
  double information = 0;
  for (const int size : {4, 10, 40}) information += 1 / (9 * (0.1 + 0.9 / size)) / 3;
  compare_at_both_ratios("ClusterNormal", models::ClusterNormal{.cluster_sizes = {.values = {4, 10, 40}}},
                         {1, 0.5, 3, 0.1}, 600, two_means(1 / information));
}

TEST_CASE("λ of the binary models") {
  for (const auto& [scale, name] : scales) {
    const auto chances = [on = scale](const Values& p, int arm) {
      const double rate = rate_in(arm, on, p[0], p[1]);
      return Values{1 - rate, rate};
    };
    const Values truth{0.3, 0.02};
    compare_at_both_ratios(std::string("Binary, ") + name, models::Binary{.scale = scale}, truth, 6000,
                           enumerated(chances, truth, 1));
  }
  compare("SingleArmBinary", models::SingleArmBinary{.reference = 0.28}, {0.3}, 6000, std::sqrt(0.3 * 0.7));

  const auto cells = [](const Values& p, int arm) {
    Values chances;
    for (const int x : {0, 1}) {
      const double rate = logistic(p[0] + p[1] * x + (p[2] + p[3] * x) * arm);
      chances.insert(chances.end(), {rate / 2, (1 - rate) / 2});
    }
    return chances;
  };
  const Values truth{-0.8, 0.3, 0.5, -0.2};
  compare_at_both_ratios("SubgroupLogistic", models::SubgroupLogistic{}, truth, 60'000, enumerated(cells, truth, 2));
}

TEST_CASE("λ of the clustered binary model") {
  const auto beta_binomial = [](const Values& p, int arm) {
    const double rate = rate_in(arm, Scale::log_odds_ratio, p[0], p[1]);
    const double a = rate * (1 / p[2] - 1);
    const double b = (1 - rate) * (1 / p[2] - 1);
    Values chances;
    for (const int size : {5, 20}) {
      for (int y = 0; y <= size; ++y) {
        using boost::math::beta;
        chances.push_back(beta(a + y, b + size - y) / (beta(a, b) * (size + 1) * beta(y + 1.0, size - y + 1.0)) / 2);
      }
    }
    return chances;
  };
  const Values truth{0.3, 0.4, 0.05};
  compare_at_both_ratios("ClusterBinary",
                         models::ClusterBinary{.scale = Scale::log_odds_ratio, .cluster_sizes = {.values = {5, 20}}},
                         truth, 600, enumerated(beta_binomial, truth, 1));
}

TEST_CASE("λ of the models of counts") {
  const Values exposures{0.5, 2};
  const auto counts = [&](const Values& p, int arm) {
    const double dispersion = p.size() == 3 ? p[2] : 0;
    Values chances;
    for (const double exposure : exposures) {
      const double mean = exposure * p[0] * std::exp(arm * p[1]);
      double chance = dispersion > 0 ? std::pow(1 + dispersion * mean, -1 / dispersion) : std::exp(-mean);
      for (int y = 0; y < 80; ++y) {
        chances.push_back(chance / 2);
        chance *= mean * (1 + dispersion * y) / ((1 + dispersion * mean) * (y + 1));
      }
    }
    return chances;
  };
  compare_at_both_ratios("Poisson", models::Poisson{.exposures = exposures}, {1.2, -0.3}, 6000,
                         enumerated(counts, {1.2, -0.3}, 1));
  compare_at_both_ratios("NegativeBinomial", models::NegativeBinomial{.exposures = exposures}, {1.2, -0.3, 0.6}, 6000,
                         enumerated(counts, {1.2, -0.3, 0.6}, 1));
}

TEST_CASE("λ of the ordinal model") {
  const auto categories = [](const Values& p, int arm) {
    Values chances;
    double control = 0;
    double before = 0;
    for (std::size_t k = 0; k < 3; ++k) {
      control += p[k];
      const double at_most = rate_in(arm, Scale::log_odds_ratio, control, -p[3]);
      chances.push_back(at_most - std::exchange(before, at_most));
    }
    chances.push_back(1 - before);
    return chances;
  };
  compare_at_both_ratios("ProportionalOdds", models::ProportionalOdds{.categories = 4}, {0.05, 0.25, 0.5, 0.2, 0.6},
                         6000, enumerated(categories, {0.05, 0.25, 0.5, 0.6}, 3));
}

TEST_CASE("λ of the survival model") {
  // With each log hazard unknown, a period tells d₀ d₁ / (d₀ + d₁) of the effect, for d expected events in each arm.
  const auto exact = [](double share) {
    std::array at_risk{1 - share, share};
    double information = 0;
    for (const auto& [hazard, length] : {std::pair{0.05, 3.0}, {0.1, 7.0}, {0.02, 14.0}}) {
      std::array<double, 2> events{};
      for (std::size_t arm = 0; arm < 2; ++arm) {
        const double own = arm == 1 ? hazard * std::exp(-0.4) : hazard;
        const double leaving = at_risk[arm] * (1 - std::exp(-(own + 0.03) * length));
        events[arm] = leaving * own / (own + 0.03);
        at_risk[arm] -= leaving;
      }
      information += events[0] * events[1] / (events[0] + events[1]);
    }
    return 1 / std::sqrt(information);
  };
  const models::PiecewiseExponential model{.cuts = {3, 10}, .follow_up = 24, .dropout = models::Dropout::exponential};
  compare_at_both_ratios("PiecewiseExponential", model, {0.05, 0.1, 0.02, -0.4, 0.03}, 3000, exact);
}

}  // namespace models_information_validation
