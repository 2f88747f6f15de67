#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <iostream>

namespace bb = bartbvm;

int main() {
  const bb::models::Binary model;
  const bb::DesignPrior prior{{"control_rate", boost::math::uniform{0.25, 0.4}},
                              {"difference", bb::truncated(boost::math::normal{0.12, 0.04}, -0.2, 0.5)}};
  const auto emulator = bb::emulate(model, prior, {.sizes = {200, 900}});
  const auto prepared = bb::prepare(emulator, prior);

  // By steps: the shape of the bounds, the size, and then the type I error at the worst control rate.
  const bb::Design shape = bb::spend({.sizes = {1, 2, 3}}, bb::obrien_fleming(0.025));
  const auto sized = bb::sample_size(prepared, shape, {.target = 0.8});
  const auto calibrated = bb::calibrate(emulator, sized.design, prior, {.region = {{"control_rate", {0.25, 0.4}}}});
  std::cout << sized << calibrated;

  // At once: the least expected size with that type I error and assurance.
  const auto best = bb::optimal_design(
      prepared, {.type_one_error = 0.025, .assurance = 0.8, .smallest = 200, .largest = 900, .binding = false});
  std::cout << best
            << bb::compare(emulator, {{"by steps", calibrated.design}, {"optimal", best.design}},
                           {{"design prior", prior}, {"no effect", prior, 0.0}});

  std::cout << bb::check(best.evaluation, bb::simulate(model, best.design, prior));
}
