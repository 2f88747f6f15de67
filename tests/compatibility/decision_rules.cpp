#include <bartbvm/bartbvm.hpp>

#include <iostream>

namespace bb = bartbvm;

int main() {
  // Equivalence: the posterior mass between the margins must pass 0.9.
  const bb::Design equivalence{.sizes = {300, 600},
                               .success = {0.9, 0.9},
                               .margin = -0.2,
                               .direction = bb::Direction::inside,
                               .upper_margin = 0.2};
  std::cout << bb::stopping(equivalence, {.effect = 0.1, .lambda = 2}) << bb::effect_bounds(equivalence, 2);

  // Success if P(effect > 0) > 0.975 and P(effect > 50) > 0.5. Futility if P(effect > 40) < 0.1.
  const bb::Design dual{.sizes = {40, 80},
                        .success = {0.975, 0.975},
                        .success_criteria = {{.thresholds = {0.5, 0.5}, .margin = 50}},
                        .futility_criteria = {{.thresholds = {0.1, 0.1}, .margin = 40}}};
  std::cout << dual << bb::stopping(dual, {.effect = 60, .lambda = 176});

  // No early success. The board may stop if the chance of final success falls below 10%.
  const bb::Design monitored{
      .sizes = {200, 400}, .success = {1, 0.975}, .futility = {bb::predictive(0.1), 0}, .binding = false};
  std::cout << bb::posterior_thresholds(monitored);
}
