// Trials whose γ is not normal, bends in the size or keeps another clock, each trained to a precision of 0.001.
#include <bartbvm/bartbvm.hpp>

#include "support/emulator_errors.hpp"
#include "support/hard_cases.hpp"
#include "support/record.hpp"
#include "support/shaped_trials.hpp"

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <optional>
#include <string>
#include <vector>

namespace shapes_validation {

namespace bb = bartbvm;
namespace models = bb::models;
using boost::math::normal;
using boost::math::uniform;

bb::Design looks_at(const std::vector<int>& sizes, bb::Direction direction = bb::Direction::above) {
  return {.sizes = sizes, .success = {0.99, 0.98, 0.975}, .futility = {0.2, 0.4, 0.0}, .direction = direction};
}

// Under the prior, and with its effect at 0.
template <class M>
void check(const std::string& name, const M& model, const bb::DesignPrior& prior, const bb::Design& design,
           const support::Limits& limits = {.error = 0.005, .may_warn = true}) {
  const auto emulator =
      bb::emulate(model, prior, {.sizes = {design.sizes.front(), design.sizes.back()}, .seed = 1, .precision = 0.001});
  support::EmulatorErrors errors;
  for (const std::optional<double> effect : {std::optional<double>(), std::optional(0.0)}) {
    const auto result = bb::evaluate(bb::prepare(emulator, prior, {.effect = effect}), design);
    const auto truth = bb::simulate(model, design, prior, {.trials = 300'000, .seed = 2, .effect = effect});
    errors.add(result, support::largest_gap(result, truth));
  }
  errors.record(name, "300,000 trials", limits);
}

TEST_CASE("the shape") {
  check("A t posterior, from 22 clusters", models::ClusterNormal{.cluster_sizes = {.mean = 20}},
        {{"control_mean", 0}, {"difference", normal{0.22, 0.06}}, {"sd", 1}, {"icc", uniform{0.03, 0.08}}},
        looks_at({22, 44, 66}));
  check("A Wald hazard ratio, from about 20 events", models::PiecewiseExponential{.cuts = {}, .follow_up = 12},
        {{"h1", uniform{0.04, 0.06}}, {"beta", normal{-0.7, 0.15}}, {"dropout", 0}},
        looks_at({60, 120, 180}, bb::Direction::below));
  check("A mixture prior on the effect", support::childrens_trial(),
        {{"control_mean", 0}, {"difference", normal{0.4, 0.2}}, {"sd", 1}}, looks_at({40, 80, 120}));
}

TEST_CASE("the bend and the clock") {
  const bb::DesignPrior prior{{"effect", normal{0.25, 0.06}}, {"sd", uniform{0.9, 1.1}}};
  check("200 external controls", support::ExternalControls{}, prior, looks_at({100, 200, 300}));
  check("Information that levels off", support::ExternalControls{.controls = 100}, prior, looks_at({100, 300, 900}));
  check("A delayed effect", support::DelayedEffect{}, prior, looks_at({100, 200, 300}));
}

TEST_CASE("strong borrowing, over a design prior") {
  check("150 borrowed binary controls", support::BorrowedControl{{}, 45, 105},
        {{"nuisance", uniform{0.25, 0.35}}, {"effect", uniform{0, 0.15}}},
        {.sizes = {160, 240, 320}, .success = {0.995, 0.99, 0.975}, .futility = {0.2, 0.4, 0.0}},
        {.error = 0.01, .may_warn = true, .target = 0.005});
}

TEST_CASE("a control arm in outright conflict with its robust prior") {
  check("Robust N(0, 0.1²), control mean near 0.4",
        models::Normal{.known_sd = true, .control_prior = {{0.8, 0, 0.1}, {0.2, 0, 1}}},
        {{"control_mean", normal{0.4, 0.03}}, {"difference", normal{0.25, 0.06}}, {"sd", 1}},
        looks_at({100, 200, 300}));
  const support::Limits binary{.error = 0.01, .may_warn = true};
  const bb::DesignPrior rates{{"control_rate", uniform{0.43, 0.49}}, {"difference", uniform{0.08, 0.16}}};
  check("Robust Beta(18, 42), control rate near 0.46",
        models::Binary{.control_prior = models::BetaMixture(18, 42).robust(0.2)}, rates, looks_at({150, 300, 450}),
        binary);
  check("Robust Beta(45, 105) at 2:1, control rate near 0.46",
        models::Binary{.allocation = {2, 1}, .control_prior = models::BetaMixture(45, 105).robust(0.2)}, rates,
        looks_at({150, 300, 450}), binary);
}

TEST_CASE("the bound of a children's trial") {
  const bb::DesignPrior prior{{"control_mean", 0}, {"difference", normal{0.4, 0.2}}, {"sd", 1}};
  const auto emulator =
      bb::emulate(support::childrens_trial(), prior, {.sizes = {40, 120}, .seed = 1, .precision = 0.001});
  const auto bounds = bb::effect_bounds(bb::prepare(emulator, prior), {.sizes = {80}, .success = {0.975}});
  support::record("A mixture prior on the effect: the bound on the posterior mean", "closed form", 0.418295,
                  bounds.looks[0].success.at(0).lower, 0.01);
}

}  // namespace shapes_validation
