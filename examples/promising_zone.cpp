// A policy of your own: the promising zone of Hsiao, Liu and Mehta (2019), for an event-driven trial.
//
// The trial plans 280 events. It grows to as many as 420 if the interim result is promising but short of power. The two
// stages keep equal weights whatever their sizes, which keeps the type I error.
#include <bartbvm/bartbvm.hpp>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <span>
#include <vector>

namespace bb = bartbvm;

struct PromisingZone {
  static bb::Interval hypothesis() { return {.upper = 0}; }
  static int most_looks() { return 2; }

  static bb::Step next(std::span<const bb::LookSeen> looks) {
    if (looks.empty()) return {.size = 140};
    const bb::LookSeen& interim = looks[0];
    const double needed = 1.96 * std::sqrt(2) - interim.z;  // of the second stage alone
    if (looks.size() == 2) {
      const double score = looks[1].z * std::sqrt(looks[1].size) - interim.z * std::sqrt(interim.size);
      const bool succeeds = score > needed * std::sqrt(looks[1].size - interim.size);
      return {.end = succeeds ? bb::Decision::success : bb::Decision::none};
    }
    // The events that give a conditional power of Φ(z), if the hazard ratio is 0.75.
    const auto events_for = [&](double z) { return 140 + 4 * std::pow(std::max(0.0, needed + z) / std::log(0.75), 2); };
    if (events_for(0.8416) > 420) return {.size = 280};
    return {.size = static_cast<int>(std::lround(std::clamp(events_for(1.2816), 280.0, 420.0)))};
  }
};

int main() {
  const bb::models::Survival model{.patients = 600, .enrolment = {.periods = {{0, 25}}, .time_unit = "months"}};
  const bb::DesignPrior truth{{"control_median", 8}, {"log_hazard_ratio", std::log(0.75)}, {"dropout", 0}};
  const bb::Simulator simulator(model, {.precision = 0.002});
  const std::vector<bb::NamedRule> rules{
      {"Promising zone", PromisingZone{}},
      {"Fixed", bb::Design{.sizes = {280}, .success = {0.975}, .direction = bb::Direction::below}}};
  const bb::Scenarios scenarios{
      .named = {{.name = "Ratio 0.75", .effect = std::log(0.75)}, {.name = "Ratio 0.67", .effect = std::log(0.67)}}};
  std::cout << bb::evaluate_scenarios(simulator, rules, truth, scenarios);
  bb::write_report(
      "promising_zone.html", simulator, truth, rules,
      {.title = "A promising zone",
       .model = "After 140 events, the trial may grow from 280 events to as many as 420. It succeeds if the "
                "two stages' z values, with equal weights, pass 1.96.",
       .estimation_trials = 5000});
  std::cout << "\nWrote promising_zone.html\n";
}
