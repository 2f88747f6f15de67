// An event-driven trial of overall survival, whose benefit may take some months to begin.
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions.hpp>

#include <cmath>
#include <iostream>

namespace bb = bartbvm;

int main() {
  const bb::Enrolment ramp{.periods = {{0, 10}, {6, 20}, {12, 30}}, .time_unit = "months"};
  const bb::models::Survival model{.patients = 560, .enrolment = ramp, .delayed_effect = true};
  const bb::DesignPrior prior{{"control_median", boost::math::lognormal{std::log(12), 0.15}},
                              {"log_hazard_ratio", boost::math::normal{std::log(0.62), 0.1}},
                              {"dropout", 0.004},
                              {"effect_onset", boost::math::uniform{2, 4}}};
  const auto emulator = bb::emulate(model, prior, {.sizes = {150, 460}, .seed = 1});

  // The shortest trial, on average, that has an assurance of 0.85. Sizes count deaths.
  const auto found = bb::optimal_design(emulator, prior,
                                        {.assurance = 0.85,
                                         .costs = bb::Costs{.time = 1},
                                         .smallest = 150,
                                         .largest = 460,
                                         .binding = false,
                                         .direction = bb::Direction::below});
  const auto checked = bb::check(found.evaluation, bb::simulate(model, found.design, prior));
  std::cout << found << checked;
  bb::write_report("oncology.html", emulator, prior, {{"Shortest", found.design}},
                   {.title = "Overall survival",
                    .checks = {{"Shortest", checked}},
                    .scenarios = {.grid = {{"effect_onset", {2, 3, 4}}}}});
}
