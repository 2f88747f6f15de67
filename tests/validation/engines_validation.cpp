// Exact's search against every boundary, and Simulator against closed forms and enumeration.
#include <bartbvm/bartbvm.hpp>

#include "support/discrete_trials.hpp"
#include "support/extremes.hpp"
#include "support/record.hpp"
#include "support/shaped_trials.hpp"

#include <boost/math/distributions/normal.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace engines_validation {

namespace bb = bartbvm;
namespace models = bb::models;

// Every boundary through BOP2's looks, at rates of 0.2 and 0.4. A branch ends once it has broken a limit, or has cost
// more than the best so far.
struct EveryBoundary {
  double most_error = 0;
  double least_power = 0;
  double least_size = 0;

  using Masses = std::array<std::array<double, 41>, 2>;

  void search(std::size_t size = 0, Masses masses = {{{1}, {1}}}, double error = 0, double missed = 0,
              double expected = 10) {
    const std::size_t next = size == 0 ? 10 : size + 5;
    for (std::size_t at = 0; at < 2; ++at) {
      const double rate = at == 0 ? 0.2 : 0.4;
      for (std::size_t n = size; n < next; ++n) {
        for (std::size_t x = n + 1; x > 0; --x) masses[at][x] += (masses[at][x - 1] - masses[at][x]) * rate;
        masses[at][0] *= 1 - rate;
      }
    }
    for (std::size_t high = next + 1; high > 0 && error <= most_error; --high) {
      if (high > next || masses[0][high] > 0) stop_below(next, high, masses, error, missed, expected);
      error += masses[0][high - 1];
    }
  }

  void stop_below(std::size_t size, std::size_t high, Masses masses, double error, double missed, double expected) {
    double going_on = 0;
    for (std::size_t x = 0; x <= size; ++x) {
      if (x >= high) masses[0][x] = masses[1][x] = 0;
      going_on += masses[0][x];
    }
    for (std::size_t low = 0; low <= high && missed <= 1 - least_power; ++low) {
      if (low == high) {
        least_size = std::fmin(least_size, expected);
        return;
      }
      if (size < 40 && masses[0][low] > 0 && expected + 5 * going_on < least_size)
        search(size, masses, error, missed, expected + 5 * going_on);
      going_on -= masses[0][low];
      missed += masses[1][low];
      masses[0][low] = masses[1][low] = 0;
    }
  }
};

TEST_CASE("at BOP2's looks, optimal_design finds the best of all boundaries") {
  const bb::Exact exact(support::bop2_model());
  const bb::Design bop2 = support::bop2_design();
  const double power = bb::evaluate(exact, bop2, {{"rate", 0.4}}).assurance;
  for (const double error : {bb::evaluate(exact, bop2, {{"rate", 0.2}}).assurance, 0.1}) {
    const double ours =
        bb::optimal_design(exact, {{"rate", 0.2}},
                           {.type_one_error = error, .power = power, .effect = 0.2, .looks = bop2.sizes})
            .evaluation.expected_size;
    EveryBoundary all{error + 1e-12, power - 1e-12, ours + 0.001};
    all.search();
    support::record("Least expected size at BOP2's looks and power, and a type I error of " + bb::detail::fixed(error),
                    "every boundary", all.least_size, ours, 1e-9);
  }
}

TEST_CASE("the children's trial, by Simulator") {
  const bb::Simulator simulator(support::childrens_trial(), {.precision = 0.0005, .seed = 2});
  const bb::DesignPrior prior{{"control_mean", 0}, {"difference", boost::math::normal{0.4, 0.2}}, {"sd", 1}};
  const bb::Design design{.sizes = {80}, .success = {0.975}};
  const bb::PowerCurve curve = bb::power_curve(simulator, design, prior, {0, 0.3, 0.5});
  const std::array truths{0.141371, 0.605443, 0.877360};
  for (std::size_t i = 0; i < truths.size(); ++i) {
    support::record("A mixture prior on the effect: success at " + bb::detail::text(curve.effects[i]), "quadrature",
                    truths[i], curve.results[i].assurance, 0.0017);
  }
  support::record("A mixture prior on the effect: the bound on the posterior mean", "quadrature", 0.418295,
                  bb::effect_bounds(bb::prepare(simulator, prior), design).looks[0].success.at(0).lower, 0.001);
}

// The real figures of a binary trial are Exact's.
TEST_CASE("designs from a Simulator keep their goal") {
  std::vector<double> excesses;
  std::vector<double> shortfalls;
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    bb::Rng rng(seed);
    const double rate = 0.2 + 0.3 * rng.uniform();
    const models::Binary model{.control_prior = seed % 2 == 0 ? models::BetaMixture(30 * rate, 30 * (1 - rate))
                                                              : models::BetaMixture()};
    const bb::DesignPrior prior{{"control_rate", rate}, {"difference", 0.2 + 0.08 * rng.uniform()}};
    const bb::DesignGoal goal{.assurance = 0.85, .smallest = 50, .largest = 400, .binding = seed < 3};
    const bb::Design design =
        bb::optimal_design(bb::Simulator(model, {.precision = 0.0003, .seed = seed}), prior, goal).design;
    excesses.push_back(bb::type_one_error(bb::Exact(model), design, prior).value - 0.025);
    shortfalls.push_back(0.85 - bb::evaluate(bb::Exact(model), design, prior).assurance);
  }
  const std::string name = "Four binary designs from a Simulator at a precision of 0.0003: ";
  support::record_at_most(name + "the most that a type I error is over its target", "`Exact`", 0,
                          support::largest(excesses), 0.001);
  support::record_at_most(name + "the most that a power is under its target", "`Exact`", 0,
                          support::largest(shortfalls), 0.003);
}

}  // namespace engines_validation
