#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/normal.hpp>

#include <iostream>

namespace bb = bartbvm;

int main() {
  // How the trial is analysed: response rates in two arms, compared by their log odds ratio.
  const bb::models::Binary model{.scale = bb::models::Scale::log_odds_ratio};
  // What you believe before the trial.
  const bb::DesignPrior prior{{"control_rate", boost::math::beta_distribution<>{30, 70}},
                              {"log_odds_ratio", boost::math::normal{0.55, 0.15}}};

  // The slow step, done once. Give the smallest and the largest look that you will consider.
  const auto emulator = bb::emulate(model, prior, {.sizes = {300, 700}, .seed = 1});

  // At each look, stop if P(effect > 0 | data) is above `success` or below `futility`. Sizes count both arms.
  const bb::Design design{.sizes = {300, 500, 700}, .success = {0.996, 0.992, 0.98}, .futility = {0.3, 0.6, 0}};
  const auto result = bb::evaluate(emulator, design, prior);
  std::cout << result << bb::type_one_error(emulator, design, prior);

  // Confirm by brute force, and write a page to attach to the protocol.
  std::cout << bb::check(result, bb::simulate(model, design, prior));
  bb::write_report("trial.html", emulator, prior, {{"Three looks", design}});
}
