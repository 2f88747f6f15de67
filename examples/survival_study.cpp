// The group sequential study of Golchi and Hagar's section 4: time to lesion resolution in a trial modelled on
// PLATINUM-CAN. It compares their two designs and writes a report. The numbers behind their figures go to a text file.
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <cmath>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <vector>

namespace bb = bartbvm;
using Survival = bb::models::PiecewiseExponential;  // its defaults are the paper's trial, with exact times

namespace {

bb::DesignPrior design_prior() {
  const auto hazard = [](double median) { return boost::math::lognormal{std::log(median), 0.15}; };
  return {{"h1", hazard(0.055)},
          {"h2", hazard(0.095)},
          {"h3", hazard(0.04)},
          {"h4", hazard(0.02)},
          {"beta", boost::math::normal{std::log(1.3), 0.075}},
          {"dropout", boost::math::uniform{0.01, 0.05}}};
}

// What the prior implies: the share of each arm that is unresolved at day 28, if none drops out. The trial is so large
// that sampling adds next to nothing to the prior's spread. The paper gives 17.3% to 28.5%, and 9.0% to 21.4%.
void print_prior_predictive(std::ostream& details, const bb::DesignPrior& prior) {
  for (const std::size_t arm : {0U, 1U}) {
    const auto unresolved = [arm](const Survival::Data& data) {
      double resolved = 0;
      for (const auto& period : data.periods) resolved += period.events[arm];
      return 1 - resolved / data.enrolled[arm];
    };
    details << (arm == 0 ? "control:   " : "treatment: ")
            << bb::prior_predictive(Survival{}, prior.with("dropout", 0.0), unresolved, {.size = 20'000});
  }
}

}  // namespace

int main() {
  const bb::DesignPrior prior = design_prior();
  const std::vector<bb::NamedDesign> designs{
      {"D1", {.sizes = {350, 500, 700}, .success = {0.99, 0.98, 0.975}}},
      {"D2", {.sizes = {300, 400, 500, 600}, .success = {0.99, 0.99, 0.99, 0.95}}}};
  const bb::Design& d1 = designs[0].design;
  const bb::Costs costs{.false_success = 1000, .missed_effect = 10, .patient = 1};

  const bb::Scenarios scenarios{.named = {{.name = "Hazard ratio 1.2", .effect = std::log(1.2)},
                                          {.name = "Hazard ratio 1.3", .effect = std::log(1.3)}},
                                .priors = {{"The design prior", prior}}};

  std::ofstream details("survival_study.txt");
  details << "== Share unresolved at day 28, under the design prior\n";
  print_prior_predictive(details, prior);

  const auto emulator = bb::emulate(Survival{}, prior, {.sizes = {350}, .points = 60, .replicates = 1000, .seed = 1});
  details << "\n== The emulator\n" << emulator;

  const auto prepared = bb::prepare(emulator, prior);
  const std::vector<double> effects{0, 0.05, 0.1, 0.15, 0.2, std::log(1.3), 0.3, 0.35, 0.4, 0.45};
  for (const auto& [name, design] : designs) {
    const auto result = bb::evaluate(prepared, design, {.intervals = true});
    details << "\n== " << name << '\n' << result << "expected cost " << result.expected_cost(costs) << '\n';
    // The paper counts only the trials that stop for success, which is why its sizes are 365 and 341.
    double successes_only = 0;
    for (std::size_t k = 0; k < design.sizes.size(); ++k) successes_only += result.success[k] * design.sizes[k];
    details << "size summed over successful trials only, as in the paper's table " << successes_only << '\n';
    details << "\nStopping against the log hazard ratio\n" << bb::power_curve(emulator, design, prior, effects);
  }

  const auto validation = bb::cross_validate(emulator);
  const auto deviations = bb::deviations(validation, d1, {.trials = 2000, .seed = 2});
  details << "\n== Leave-one-out\n" << validation << "\nD1 at each training point\n" << deviations;

  const auto simulated = bb::simulate(Survival{}, d1, prior, {.seed = 3});
  const auto checked = bb::check(bb::evaluate(prepared, d1), simulated);
  details << "\n== D1 against brute force\n" << checked;

  // The authors' own simulation rounds times up to whole days. That biases the estimate, which one size can only
  // warn of and two sizes correct.
  const Survival rounded{.whole_days = true};
  details << "\n== D1 with whole-day times\n"
          << bb::evaluate(bb::emulate(rounded, prior, {.sizes = {350}, .seed = 1}), d1, prior) << '\n'
          << bb::evaluate(bb::emulate(rounded, prior, {.sizes = {350, 700}, .seed = 1}), d1, prior);

  const auto report = bb::write_report(
      "survival_report.html", emulator, prior, designs,
      {.title = "Time to lesion resolution: two group sequential designs",
       .model =
           "Patients are randomised equally to treatment or placebo, and followed for 28 days. Lesions resolve with "
           "hazards h1 to h4 in the four weeks on placebo, and exp(beta) times those on treatment. The effect is "
           "beta, the log hazard ratio. Durations are for an illustrative 2 patients a day.",
       .costs = costs,
       .accrual = bb::Accrual{.rate = 2, .delay = 28},
       .checks = {{"D1", checked}},
       .cross_validation = validation,
       .deviations = {deviations},
       .names = {.time = "days"},
       .scenarios = scenarios});
  bb::write_report_files("survival_report", report);
  std::cout << bb::evaluate_scenarios(emulator, designs, prior, scenarios) << "\nAgainst " << simulated.trials
            << " simulated trials of D1, the emulator " << checked.verdict << ".\n";
  std::cout << "\nThe report is " << std::filesystem::absolute("survival_report.html").string()
            << "\nIts plots and tables are in " << std::filesystem::absolute("survival_report").string()
            << "\nThe numbers behind the paper's figures are in "
            << std::filesystem::absolute("survival_study.txt").string() << '\n';
}
