// The fixed design of Golchi and Hagar's section 3: a logistic model with two subgroups. It prints the numbers behind
// their leave-one-out figures and power curves.
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/normal.hpp>

#include <iostream>
#include <vector>

namespace bb = bartbvm;

int main() {
  using boost::math::normal;
  const bb::models::SubgroupLogistic model;
  const bb::DesignPrior prior{
      {"beta0", normal{0, 0.6}}, {"beta1", normal{0, 0.075}}, {"psi0", normal{0.3, 0.15}}, {"psi1", normal{0, 0.05}}};

  // The paper trains within two sds of the prior's means.
  const bb::Box two_sds{{"beta0", {-1.2, 1.2}}, {"beta1", {-0.15, 0.15}}, {"psi0", {0, 0.6}}, {"psi1", {-0.1, 0.1}}};
  const auto as_published = bb::emulate(model, prior, {.sizes = {500}, .points = 40, .seed = 1, .box = two_sds});
  std::cout << "== Both estimators of lambda, on the paper's box\n" << as_published.table();
  std::cout << "\n== Leave-one-out\n" << bb::cross_validate(as_published);

  // That box leaves a sixth of the prior outside, so the default one serves for integrating over it.
  const auto emulator = bb::emulate(model, prior, {.sizes = {500}, .points = 40, .seed = 1});
  std::cout << "\n== The emulator on the default box\n" << emulator;
  const auto prepared = bb::prepare(emulator, prior);
  const std::vector<double> effects{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6};
  for (const int size : {400, 500, 800, 1200}) {
    const bb::Design design{.sizes = {size}, .success = {0.975}};
    std::cout << "\n== " << size << " patients: assurance " << bb::evaluate(prepared, design).assurance << '\n'
              << bb::power_curve(emulator, design, prior, effects);
  }
}
