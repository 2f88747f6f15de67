// Three doses against one control: two go on after the first look, and one after the second.
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/normal.hpp>

#include <iostream>

namespace bb = bartbvm;
namespace models = bb::models;

int main() {
  using boost::math::normal;
  const auto model = models::multi_arm(models::Binary{.scale = models::Scale::log_odds_ratio}, {.treatments = 3});
  const bb::DesignPrior prior{{"control_rate", boost::math::beta_distribution<>{30, 70}},
                              {"log_odds_ratio_1", normal{0.2, 0.15}},
                              {"log_odds_ratio_2", normal{0.45, 0.15}},
                              {"log_odds_ratio_3", normal{0.6, 0.15}}};
  const auto emulator = bb::emulate(model, prior, {.sizes = {240, 1200}, .seed = 1, .precision = 0.001});

  // O'Brien and Fleming's shape, at a familywise error of 0.025; and then the size for an assurance of 0.8.
  const bb::JointDesign rules{.sizes = {300, 600, 900}, .futility = {0.3, 0.6, 0}, .keep = {2, 1, 1}};
  const auto calibrated =
      bb::calibrate(emulator, rules, prior, {.type_one_error = 0.025, .shape = bb::wang_tsiatis(0)});
  const auto found = bb::sample_size(emulator, calibrated.design, prior, {.target = 0.8, .exact_shares = true});
  std::cout << calibrated.type_one_error << found;

  const auto checked = bb::check(found.evaluation, bb::simulate(model, found.design, prior));
  std::cout << "Against simulation, the emulator " << checked.verdict << ".\n";

  // Small arms' counts often tie, and the emulator warns of that. So the report's own figures are simulated.
  bb::write_report("dose_selection.html", bb::Simulator(model, {.precision = 0.001}), prior,
                   {{"Keep two, then one", found.design}}, {.title = "Dose selection", .estimation_trials = 10'000});
}
