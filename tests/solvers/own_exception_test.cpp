// What becomes of an exception that a model's true_effect throws while the library sets the effect.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"
#include "support/scripted.hpp"

#include <boost/math/distributions/uniform.hpp>

#include <atomic>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <utility>

namespace own_exception_test {

namespace bb = bartbvm;
using support::near;

struct OwnError : std::runtime_error {
  OwnError() : std::runtime_error("the user's own") {}
};

struct Guarded : support::KnownSd {
  std::function<double(double)> effect_of;

  explicit Guarded(std::function<double(double)> given) : effect_of(std::move(given)) {}

  // NOLINTNEXTLINE(bugprone-derived-method-shadowing-base-method): models are not polymorphic
  double true_effect(bb::Point truth) const { return effect_of(truth[1]); }
};

const bb::DesignPrior prior{{"nuisance", 1.0}, {"effect", boost::math::uniform{0.1, 0.4}}};
const bb::Design design{.sizes = {100}, .success = {0.975}};

bb::Emulator trained(const Guarded& model, double margin) {
  return bb::emulate(
      model, prior,
      {.sizes = {100}, .points = 8, .replicates = 2, .margin = margin, .regressor = support::Quadratic{}});
}

TEST_CASE("a model's exception reaches the caller of everything that sets the effect") {
  const Guarded model([](double value) { return value >= 0.05 ? value : throw OwnError(); });
  const bb::Emulator emulator = trained(model, 0.2);
  CHECK_THROWS_AS(bb::prepare(emulator, prior, {.effect = 0}), OwnError);
  CHECK_THROWS_AS(bb::simulate(model, design, prior, {.trials = 10, .effect = 0}), OwnError);
  CHECK_THROWS_AS(bb::power_curve(emulator, design, prior, {0.2, 0}), OwnError);
  CHECK_THROWS_AS(bb::type_one_error(emulator, design, prior), OwnError);
  CHECK_THROWS_AS(bb::calibrate(bb::prepare(emulator, prior), design), OwnError);
  CHECK_THROWS_AS(trained(model, 0), OwnError);  // the training box is widened to the margin
}

TEST_CASE("a model that always throws is not said to have a constant effect") {
  const Guarded model([](double /*value*/) -> double { throw OwnError(); });
  CHECK_THROWS_AS(bb::simulate(model, design, prior, {.trials = 10, .effect = 0}), OwnError);
}

TEST_CASE("an exception that is not about the point reaches the caller, wherever it falls") {
  std::atomic<int> calls = 0;
  int faulty_call = 0;
  const Guarded model([&](double value) { return ++calls != faulty_call ? value : throw OwnError(); });
  const auto run = [&] { bb::simulate(model, design, prior, {.trials = 2, .threads = 1, .effect = 0}); };
  run();
  const int all = calls;
  REQUIRE(all > 0);
  for (faulty_call = 1; faulty_call <= all; ++faulty_call) {
    calls = 0;
    CHECK_THROWS_AS(run(), OwnError);
  }
}

TEST_CASE("a search may step on values that the model refuses, on its way to one that it accepts") {
  std::atomic<int> refusals = 0;
  const Guarded model([&](double value) {
    if (value > 0 && value < 0.5) return std::log(value / (0.5 - value));
    ++refusals;
    throw OwnError();
  });
  const auto simulated = bb::simulate(model, design, prior, {.trials = 1, .examples = 1, .effect = 6});
  CHECK(refusals > 0);
  CHECK_THAT(simulated.examples.at(0).point[1], near(0.5 / (1 + std::exp(-6)), 1e-12));
}

}  // namespace own_exception_test
