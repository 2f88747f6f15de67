// An ordinal outcome: the FLU-IVIG trial, as sized by Stata's artcat. There are six categories, worst first, and
// treatment divides the odds of a worse one by 1.77. With 161 patients an arm, the worst is often empty in one.
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/normal.hpp>

#include <cmath>
#include <cstddef>
#include <iomanip>
#include <iostream>
#include <string>
#include <vector>

namespace bb = bartbvm;

namespace {

void compare(const std::string& label, double computed, double published) {
  std::cout << std::fixed << std::setprecision(4) << label << " computed " << computed << " published " << published
            << '\n';
}

}  // namespace

int main() {
  const bb::models::ProportionalOdds model{.categories = 6};
  const bb::Design design{.sizes = {322}, .success = {0.975}};
  const std::vector<double> control{0.018, 0.036, 0.156, 0.141, 0.390, 0.259};
  const double effect = std::log(1.77);

  // The published calculation takes the parameters as known. The design prior lets the control probabilities be as
  // doubtful as if they came from 200 patients, and doubts the effect too.
  const std::vector<std::string> names = model.probabilities();
  std::vector<bb::PriorEntry> known{{"log_odds_ratio", effect}};
  std::vector<double> patients;
  for (std::size_t k = 0; k < control.size(); ++k) {
    known.emplace_back(names[k], control[k]);
    patients.push_back(200 * control[k]);
  }
  const bb::DesignPrior prior{bb::dirichlet(names, patients), {"log_odds_ratio", boost::math::normal{effect, 0.15}}};

  const auto emulator = bb::emulate(model, prior, {.sizes = {200, 400}, .replicates = 4000, .seed = 1});
  std::cout << "== Under the design prior\n" << bb::evaluate(emulator, design, prior);

  std::cout << "\n== At the published parameters, against artcat\n";
  compare("power", bb::evaluate(emulator, design, bb::DesignPrior(known)).assurance, 0.801);
  compare("simulated_power",
          bb::simulate(model, design, bb::DesignPrior(known), {.trials = 200'000, .seed = 2}).assurance, 0.801);
}
