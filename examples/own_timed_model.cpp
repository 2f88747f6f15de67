// A model of your own in calendar time: progression-free survival, where progression is found only at a scan.
#include <bartbvm/bartbvm.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>

namespace bb = bartbvm;

struct ScannedProgression {
  struct Patient {
    int arm;
    double time;  // from entry to the scan that finds progression, or to death if that is first
  };
  using Data = bb::models::SurvivalData;

  static auto parameters() { return std::array{"progression_rate", "death_rate", "log_hazard_ratio"}; }
  static double true_effect(bb::Point truth) { return truth[2]; }
  static bb::Calendar calendar() { return {.patients = 400, .enrolment = {{{0, 20}}}}; }

  static Patient patient(int arm, bb::Point truth, bb::Rng& rng) {
    const double ratio = std::exp(arm * truth[2]);
    const double found = 2 * std::ceil(rng.exponential(truth[0] * ratio) / 2);  // a scan every two months
    return {arm, std::min(found, rng.exponential(truth[1] * ratio))};
  }

  static double event_times(const Patient& patient) { return patient.time; }

  static void observe(Data& data, const Patient& patient, double follow_up) {
    data.patients.push_back({std::min(patient.time, follow_up), patient.time <= follow_up, patient.arm});
  }

  static bb::Fit analyse(const Data& data, bb::Rng&) { return bb::models::cox_posterior(data); }
};

int main() {
  const bb::Design design =
      bb::spend({.sizes = {170, 260}, .direction = bb::Direction::below}, bb::obrien_fleming(0.025));
  const bb::DesignPrior prior{{"progression_rate", 0.09}, {"death_rate", 0.02}, {"log_hazard_ratio", std::log(0.7)}};
  std::cout << bb::simulate(ScannedProgression{}, design, prior, {.trials = 20'000});
}
