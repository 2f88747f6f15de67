// Prints figures that fast maths could spoil, one a line, each with how far it may be from that of an ordinary build.
#include <bartbvm/bart/detail/lanes.hpp>
#include <bartbvm/bartbvm.hpp>

#include "files/trial.hpp"

#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/poisson.hpp>

#include <cmath>
#include <cstdio>
#include <stdexcept>
#include <string>

namespace {

namespace bb = bartbvm;
using boost::math::normal;

void show(const std::string& name, double value, double tolerance) {
  std::printf("%s %.17g %g\n", name.c_str(), value, tolerance);
}

// A program linked with fast maths takes the numbers next to 0 for 0, which matters to a law that has an atom there.
void quantiles() {
  const auto of = [](const std::string& name, const bb::Marginal& marginal) {
    for (const double u : {1e-9, 0.01, 0.1, 0.3, 0.5, 0.9, 1 - 1e-9}) show(name, marginal.quantile(u), 1e-7);
    int zeros = 0;
    for (int k = 0; k < 1000; ++k) zeros += marginal.quantile((k + 0.5) / 1000) == 0 ? 1 : 0;
    show(name + "_zeros", zeros, 0);
  };
  of("normal", normal{0.3, 0.1});
  of("beta", boost::math::beta_distribution<>{0.5, 70});
  of("gamma", boost::math::gamma_distribution<>{2, 3});
  of("poisson", boost::math::poisson{2.5});
  of("truncated", bb::truncated(normal{0.1, 0.2}, 0));
  of("spike", bb::mixture({{0.7, normal{0.1, 0.2}}, {0.3, 0.0}}));
  of("spike_first", bb::mixture({{0.8, bb::truncated(normal{0.1, 0.2}, 0)}, {0.2, 0.0}}));
  of("two_values", bb::mixture({{0.75, 0.5}, {0.25, 0.0}}));
}

// Soft BART's gate rounds by adding a constant and taking it away again, which fast maths would cancel.
void gates() {
  namespace detail = bb::detail;
  const auto limit = detail::gate_limit<detail::DoubleLanes, double>();
  const detail::DoubleLanes x[detail::gate_batch]{};
  detail::DoubleLanes open[detail::gate_batch];
  for (int step = -10; step <= 10; ++step) {
    detail::open_gates(x, 0.37 * step, 1.0, limit, open);
    show("gate", detail::lane_sum(open[0]) / detail::double_lanes, 1e-12);
  }
}

// One fit in 200 has a mean that is NaN, and as many have an infinite sd.
struct Fragile : files::Trial {
  // NOLINTNEXTLINE(bugprone-derived-method-shadowing-base-method): a model is a template argument, never a base.
  bb::Fit analyse(const Data& data, bb::Rng& rng) const {
    const double luck = rng.uniform();
    if (luck < 0.005) return bb::Posterior{std::sqrt(luck - 1), 1};
    if (luck < 0.01) return bb::Posterior{0, std::exp(1000 + luck)};
    return files::Trial::analyse(data, rng);
  }
};

void failed_fits() {
  const bb::Design design{.sizes = {300}, .success = {0.975}};
  const bb::Simulation simulation = bb::simulate(Fragile{}, design, files::prior(), {.trials = 5000, .seed = 1});
  if (simulation.failed_fits.front() == 0) throw std::logic_error("no fit was counted as failed");
  show("failed_fits", static_cast<double>(simulation.failed_fits.front()), 0);
}

// Rounding sends soft BART's chains down other paths, so what rests on them agrees only to Monte Carlo error.
void study() {
  const bb::models::Binary model{.scale = bb::models::Scale::log_odds_ratio};
  const bb::DesignPrior prior{{"control_rate", boost::math::beta_distribution<>{30, 70}},
                              {"log_odds_ratio", bb::mixture({{0.8, normal{0.55, 0.15}}, {0.2, 0.0}})}};
  const auto emulator = bb::emulate(model, prior, {.sizes = {300, 700}, .seed = 1});
  const bb::Design design{.sizes = {300, 500, 700}, .success = {0.996, 0.992, 0.98}, .futility = {0.3, 0.6, 0}};
  const bb::Evaluation evaluation = bb::evaluate(emulator, design, prior);
  const bb::Simulation simulation = bb::simulate(model, design, prior, {.trials = 5000, .seed = 2});
  const bb::Design spent = bb::spend({.sizes = design.sizes}, bb::obrien_fleming(0.025));
  const bb::Design calibrated = bb::calibrate(emulator, design, prior).design;
  for (std::size_t look = 0; look < design.sizes.size(); ++look) {
    show("evaluate", evaluation.success[look], 0.003);
    show("simulate", simulation.success[look], 0.001);
    show("spend", spent.success[look].probability(), 1e-9);
    show("calibrate", calibrated.success[look].probability(), 0.001);
  }
  show("sample_size", bb::sample_size(emulator, design, prior, {.target = 0.6}).size, 6);
}

}  // namespace

int main() {
  quantiles();
  gates();
  failed_fits();
  study();
}
