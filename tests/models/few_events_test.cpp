#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/normal.hpp>

#include "support/catch.hpp"
#include "trials.hpp"

#include <boost/math/distributions/students_t.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

namespace few_events_test {

namespace models = bartbvm::models;
using bartbvm::detail::normal_quantile;
using support::near;

// P(effect > x), summed over a grid of the log control rate and the effect. `x` is a multiple of the step.
double summed_tail(const models::Poisson& model, const models::Poisson::Data& data, double x) {
  constexpr double step = 0.02;
  std::array<double, 2> mass{};
  for (int i = -2000; i < 2000; ++i) {
    for (int j = 0; j < 250; ++j) {
      const double effect = (i + 0.5) * step;
      // The grid follows the arm with more events, whose rate is the better known.
      const double log_rate = -12 + 0.05 * j - (data.events[1] > data.events[0] ? effect : 0);
      const std::array p{log_rate, effect};
      mass[effect > x ? 1 : 0] += std::exp(model.log_likelihood<double>(p, data) + model.log_prior<double>(p));
    }
  }
  return mass[1] / (mass[0] + mass[1]);
}

TEST_CASE("few events in an arm give the Poisson posterior's own tail") {
  for (const models::Poisson& model : {models::Poisson{}, models::Poisson{.log_rate_prior = {-4, 0.5}}}) {
    for (const std::array<double, 2> events : {std::array<double, 2>{30, 0}, {0, 12}, {8, 1}, {4, 3}}) {
      const models::Poisson::Data data{.events = events, .exposure = {500, 1000}};
      const bartbvm::Posterior posterior = trials::posterior(model, data);
      for (const double x : {-1.0, 0.0}) {
        CAPTURE(events[0], events[1], x, model.log_rate_prior.sd);
        CHECK_THAT(normal_quantile(trials::tail(posterior, x)),
                   near(normal_quantile(summed_tail(model, data, x)), 0.02));
      }
    }
  }
}

TEST_CASE("few events in an arm give the hazard ratio's beta tail under flat priors") {
  constexpr models::NormalPrior flat{0, std::numeric_limits<double>::infinity()};
  const models::PiecewiseExponential model{.cuts = {7}, .log_hazard_prior = flat, .effect_prior = flat};
  const models::PiecewiseExponential::Data data{.periods = {{{6, 1}, {90, 90}}, {{4, 0}, {40, 40}}}};
  // The treated share of the hazard is Beta(1, 10).
  CHECK_THAT(trials::tail(trials::posterior(model, data), 0), near(std::pow(0.5, 10), 2e-5));
}

TEST_CASE("no treated events against thirty is overwhelming evidence, with an empty period too") {
  const models::PiecewiseExponential::Data data{
      .periods = {{{20, 0}, {900, 950}}, {{10, 0}, {800, 950}}, {{0, 0}, {700, 950}}, {}}};
  CHECK(trials::tail(trials::posterior(models::PiecewiseExponential{}, data), 0) < 1e-8);
}

// The z value of P(effect > 0), from a density that is already summed over the other parameters.
template <class Density>
double summed_z(double reach, double step, const Density& density) {
  std::array<double, 2> mass{};
  const int steps = static_cast<int>(reach / step);
  for (int i = -steps; i < steps; ++i) mass[i < 0 ? 0 : 1] += density((i + 0.5) * step);
  return mass[1] < mass[0] ? normal_quantile(mass[1] / (mass[0] + mass[1]))
                           : -normal_quantile(mass[0] / (mass[0] + mass[1]));
}

template <class M>
double z(const M& model, const typename M::Data& data) {
  return normal_quantile(trials::tail(trials::posterior(model, data), 0));
}

// Patients who are not listed had no events.
models::NegativeBinomial::Data counts(int patients, const std::array<std::vector<std::size_t>, 2>& listed) {
  models::NegativeBinomial::Data data{.groups = {{.patients = {1.0 * patients, 1.0 * patients}}}};
  for (std::size_t arm = 0; arm < 2; ++arm) {
    for (const std::size_t events : listed[arm]) {
      data.groups[0].events[arm] += static_cast<double>(events);
      ++data.frequencies[events];
    }
  }
  return data;
}

TEST_CASE("few events in an arm give the negative binomial posterior's own tail") {
  const models::NegativeBinomial model;
  for (const auto& data : {counts(40, {{{1, 1, 2, 3, 1, 1, 5, 2, 1, 1}, {}}}), counts(20, {{{}, {1, 2, 1, 1, 3}}}),
                           counts(30, {{{1, 2, 1, 1, 3, 1}, {1, 1}}}), counts(3, {{{20, 18, 25}, {}}})}) {
    const auto events = data.groups[0].events;
    const double expected = summed_z(35, 0.25, [&](double effect) {
      double sum = 0;
      for (int i = 0; i < 80; ++i) {
        for (int j = 0; j < 24; ++j) {
          const std::array p{-5 + 0.15 * i - (events[1] > events[0] ? effect : 0), effect, -11 + 0.8 * j};
          sum += std::exp(model.log_likelihood<double>(p, data) + model.log_prior<double>(p));
        }
      }
      return sum;
    });
    CAPTURE(events[0], events[1]);
    CHECK_THAT(z(model, data), near(expected, 0.06));
  }
}

TEST_CASE("arms that barely overlap give the ordinal posterior's own tail") {
  using Counts = std::vector<std::array<double, 2>>;
  for (const Counts& table : {Counts{{3, 0}, {5, 0}, {12, 20}}, Counts{{10, 19}, {6, 1}, {4, 0}},
                              Counts{{4, 1}, {4, 2}, {2, 7}}, Counts{{2, 0}, {2, 1}, {0, 3}}}) {
    const double expected = summed_z(36, 0.2, [&](double effect) {
      // Flat in the lower cut and in the gap to the upper one, on a grid that is even in the gap's logarithm.
      double sum = 0;
      for (int i = -30; i < 30; ++i) {
        for (int j = -12; j < 14; ++j) {
          const double gap = std::exp(0.3 * j);
          double log_density = -effect * effect / 200;
          for (std::size_t arm = 0; arm < 2; ++arm) {
            const double cut = 0.25 * i - (arm == 1 ? effect : 0);
            const double low = bartbvm::inv_logit(cut);
            const std::array chances{low, bartbvm::inv_logit(cut + gap) - low, bartbvm::inv_logit(-cut - gap)};
            for (std::size_t k = 0; k < 3; ++k) {
              if (table[k][arm] > 0) log_density += table[k][arm] * std::log(chances[k]);
            }
          }
          sum += gap * std::exp(log_density);
        }
      }
      return sum;
    });
    CAPTURE(table[0][0]);
    CHECK_THAT(z(models::ProportionalOdds{.categories = 3}, {.counts = table}), near(expected, 0.06));
  }
}

TEST_CASE("wholly separated ordinal arms have the tail of the closed form") {
  // With one patient an arm, the cut integrates out to effect / (1 - exp(-effect)).
  for (const double sd : {10.0, 100.0}) {
    const double expected = summed_z(6 * sd, 0.05, [&](double effect) {
      return -effect / std::expm1(-effect) * std::exp(-effect * effect / (2 * sd * sd));
    });
    const models::ProportionalOdds model{.categories = 2, .effect_prior = {0, sd}};
    CHECK_THAT(z(model, {.counts = {{1, 0}, {0, 1}}}), near(expected, 0.06));
  }
}

TEST_CASE("a cell with only responses gives the subgroup posterior's own tail") {
  const models::SubgroupLogistic::Data data{.patients = {25, 60, 25, 60}, .responses = {19, 30, 25, 30}};
  for (const double sd : {2.5, 10.0}) {
    const models::SubgroupLogistic model{.prior_sd = sd};
    const double expected = summed_z(3.5 * sd, 0.2, [&](double effect) {
      double sum = 0;
      for (int i = -4; i < 16; ++i) {
        for (int cells = 0; cells < 49; ++cells) {
          const int row = cells / 7;
          const double base = 0.3 * i;
          const double control = 0.3 * (row - 3);  // the logits in subgroup 1
          const double treated = 0.3 * (cells % 7 - 3);
          const std::array p{base, control - base, effect, treated - control - effect};
          sum += std::exp(model.log_likelihood<double>(p, data) + model.log_prior<double>(p));
        }
      }
      return sum;
    });
    CHECK_THAT(z(model, data), near(expected, 0.03));
  }
}

TEST_CASE("clusters with no treated events give the quasi-likelihood ratio test") {
  const models::ClusterData data{.clusters = {{{{20, 0.05}, {20, 0.15}, {20, 0.25}, {20, 0.15}, {20, 0.15}},
                                               {{20, 0}, {20, 0}, {20, 0}, {20, 0}, {20, 0}}}},
                                 .within = {12.35, 0}};
  const double dispersion = 2 * 20 * 0.1 * 0.1 / (4 * 0.15 * 0.85);
  double deviance = 0;  // of the two by two table, with a half added to each cell
  for (const auto& [seen, expected] : {std::pair{15.5, 8.0}, {0.5, 8.0}, {85.5, 93.0}, {100.5, 93.0}}) {
    deviance += 2 * seen * std::log(seen / expected);
  }
  const double expected = cdf(boost::math::students_t(4), -std::sqrt(deviance / dispersion));
  for (const auto scale : {models::Scale::log_odds_ratio, models::Scale::log_risk_ratio}) {
    const auto posterior =
        trials::posterior(models::ClusterBinary{.scale = scale, .control_prior = {}, .effect_prior = {}}, data);
    CHECK_THAT(posterior.tail(0), near(expected, 1e-9));
    CHECK_THAT(posterior.tail(posterior.mean), near(0.5, 1e-9));
    CHECK_THAT(posterior.tail(-1e6) - posterior.tail(1e6), near(1, 1e-9));
  }
}

// `truth[place]` is the effect.
template <class M>
void check_power_rises(const M& model, std::vector<double> truth, std::size_t place, double sign, int size) {
  double last = 0;
  for (const double effect : {2, 3, 6}) {
    truth[place] = sign * effect;
    bartbvm::Rng rng(1);
    double power = 0;
    for (int i = 0; i < 200; ++i) power += sign * z(model, trials::draw(model, truth, {size}, rng)) > 1.96 ? 0.005 : 0;
    CHECK(power > last - 0.02);
    last = power;
  }
  CHECK(last > 0.9);
}

TEST_CASE("power rises with the effect, however large") {
  check_power_rises(models::NegativeBinomial{}, {0.5, 0, 0.5}, 1, -1, 100);
  check_power_rises(models::ProportionalOdds{.categories = 3}, {0.1, 0.2, 0.7, 0}, 3, 1, 100);
  check_power_rises(models::SubgroupLogistic{.prior_sd = 10}, {1, 0, 0, 0}, 2, 1, 100);
  check_power_rises(models::ClusterBinary{.scale = models::Scale::log_odds_ratio}, {0.08, 0, 0.02}, 1, -1, 20);
}

TEST_CASE("five events in each arm keep the plain Laplace fit") {
  CHECK_FALSE(trials::posterior(models::NegativeBinomial{}, counts(20, {{{2, 3}, {1, 4}}})).tail);
  CHECK_FALSE(trials::posterior(models::ProportionalOdds{.categories = 3}, {.counts = {{9, 2}, {0, 3}, {5, 9}}}).tail);
  CHECK_FALSE(
      trials::posterior(models::SubgroupLogistic{}, {.patients = {10, 0, 10, 0}, .responses = {5, 0, 5, 0}}).tail);
}

// Poisson counts under flat priors, with any effect.
template <class Effect>
struct FlatCounts {
  Effect of;
  using Data = models::Poisson::Data;
  auto parameters() const { return std::array{"unused"}; }
  double true_effect(bartbvm::Point truth) const { return truth[0]; }
  void accrue(Data& /*data*/, int /*count*/, bartbvm::Point /*truth*/, bartbvm::Rng& /*rng*/) const {}
  static constexpr int dimension = 2;
  template <class T>
  T log_likelihood(bartbvm::Parameters<T> p, const Data& data) const {
    return models::Poisson{}.log_likelihood(p, data);
  }
  template <class T>
  T effect(bartbvm::Parameters<T> p) const {
    return of(p[1]);
  }
};

template <class Effect>
bartbvm::Fit flat_fit(Effect effect) {
  return models::laplace_with_tail(FlatCounts<Effect>{effect}, {.events = {1, 4}, .exposure = {10, 10}}, 1);
}

TEST_CASE("laplace_with_tail serves a user's own likelihood, if its effect is a parameter") {
  // The treated share of the events is Beta(4, 1), which exceeds one half with probability 15/16.
  const auto posterior = std::get<bartbvm::Posterior>(flat_fit([](const auto& x) { return x; }));
  CHECK_THAT(posterior.tail(0), support::near(15.0 / 16, 1e-3));
  const auto refusal = support::says("effect(p) must be one of the parameters");
  CHECK_THROWS_WITH(flat_fit([](const auto& x) { return -x; }), refusal);
  CHECK_THROWS_WITH(flat_fit([](const auto& x) { return abs(x); }), refusal);
}

TEST_CASE("with_poisson_tail fails when the fit came from another posterior") {
  const models::Poisson firm{.effect_prior = {0, 0.5}};
  const models::Poisson::Data data{.events = {1, 4}, .exposure = {10, 10}};
  const std::array periods{models::PeriodCounts{data.events, data.exposure}};
  const bartbvm::Fit fit = bartbvm::laplace(firm, data);
  CHECK(std::get<bartbvm::Posterior>(models::with_poisson_tail(fit, periods, {0, 10}, {0, 0.5})).tail);
  CHECK_THAT(std::get<bartbvm::FitFailure>(models::with_poisson_tail(fit, periods, {0, 10}, {0, 10})).reason,
             support::says("use laplace_with_tail"));
}

TEST_CASE("results name the analysis") {
  const auto name_of = [](const auto& model) { return bartbvm::detail::AnyModel("f", model).analysis(); };
  for (const auto& name :
       {name_of(models::Poisson{}), name_of(models::NegativeBinomial{}), name_of(models::ProportionalOdds{}),
        name_of(models::SubgroupLogistic{}), name_of(models::PiecewiseExponential{})}) {
    CHECK(name == "Laplace, with quadrature for few events");
  }
}

}  // namespace few_events_test
