// A design with two criteria for success, from the vignette of gsbDesign (Gerber and Gsponer 2016): a normal outcome
// with a known sd of 88, a flat prior, and two stages of 20 patients an arm.
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/uniform.hpp>

#include <iomanip>
#include <iostream>
#include <string>

namespace bb = bartbvm;

namespace {

void compare(const std::string& label, double computed, double published) {
  std::cout << std::fixed << std::setprecision(4) << label << " computed " << computed << " published " << published
            << '\n';
}

}  // namespace

int main() {
  const bb::models::Normal model{.known_sd = true};

  // Success needs P(difference > 0) > 0.975 and P(difference > 50) > 0.5. Futility is P(difference > 40) < 0.1.
  const bb::Design design{.sizes = {40, 80},
                          .success = {0.975, 0.975},
                          .success_criteria = {{.thresholds = {0.5, 0.5}, .margin = 50}},
                          .futility_criteria = {{.thresholds = {0.1, 0.1}, .margin = 40}}};
  std::cout << design << '\n';

  // With a flat prior and a known sd the plain formula is exact, so one training size is enough.
  const bb::DesignPrior prior{{"control_mean", 0}, {"difference", boost::math::uniform{-10, 70}}, {"sd", 88}};
  const auto emulator = bb::emulate(model, prior, {.sizes = {40}, .seed = 1});

  const auto at_0 = bb::evaluate(emulator, design, prior.with("difference", 0));
  const auto at_60 = bb::evaluate(emulator, design, prior.with("difference", 60));
  std::cout << "== At a difference of 60\n" << at_60 << "\n== Against gsbDesign\n";
  compare("success_at_0", at_0.assurance, 0.02756);
  compare("futility_at_0", at_0.cumulative_futility.back(), 0.80660);
  compare("expected_size_at_0", at_0.expected_size, 56.5231);
  compare("success_at_60", at_60.assurance, 0.76057);
  compare("futility_at_60", at_60.cumulative_futility.back(), 0.02881);
  compare("expected_size_at_60", at_60.expected_size, 55.9806);
}
