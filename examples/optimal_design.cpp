// Can a design beat D1 of Golchi and Hagar's survival study? It may have up to three looks, between 200 and 700
// patients, and non-binding futility. Its type I error must be no higher than D1's and its assurance no lower.
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <cmath>
#include <iostream>

namespace bb = bartbvm;

int main() {
  const bb::models::PiecewiseExponential model;  // its defaults are the paper's trial
  const auto hazard = [](double median) { return boost::math::lognormal{std::log(median), 0.15}; };
  const bb::DesignPrior prior{{"h1", hazard(0.055)},
                              {"h2", hazard(0.095)},
                              {"h3", hazard(0.04)},
                              {"h4", hazard(0.02)},
                              {"beta", boost::math::normal{std::log(1.3), 0.075}},
                              {"dropout", boost::math::uniform{0.01, 0.05}}};
  const auto emulator = bb::emulate(model, prior, {.sizes = {350}, .seed = 1});
  const auto prepared = bb::prepare(emulator, prior);

  const bb::Design d1{.sizes = {350, 500, 700}, .success = {0.99, 0.98, 0.975}};
  const auto found = bb::optimal_design(prepared, {.type_one_error = bb::type_one_error(prepared, d1).value,
                                                   .assurance = bb::evaluate(prepared, d1).assurance,
                                                   .smallest = 200,
                                                   .largest = 700,
                                                   .most_looks = 3,
                                                   .binding = false});
  std::cout << "== The design of least expected size\n" << found;

  std::cout << "\n== Side by side\n"
            << bb::compare(emulator, {{"D1", d1}, {"found", found.design}},
                           {{"design prior", prior}, {"no effect", prior, 0.0}});

  // The emulator only approximates the trial, and a search leans on its errors. So confirm by brute force.
  std::cout << "\n== Simulated under the design prior\n" << bb::simulate(model, found.design, prior, {.seed = 2});
  std::cout << "\n== Simulated with no effect: the type I error is the assurance if futility is ignored\n"
            << bb::simulate(model, found.design, prior.with("beta", 0.0), {.seed = 3});
}
