// A device trial whose outcome is known six months after entry. Its size adapts while outcomes are pending.
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <iostream>
#include <vector>

namespace bb = bartbvm;

int main() {
  const bb::Enrolment steady{.periods = {{0, 10}}, .time_unit = "months"};
  const auto trial = bb::with_follow_up(bb::models::Binary{}, {.enrolment = steady, .delay = 6});
  const bb::DesignPrior prior{{"control_rate", boost::math::beta_distribution<>{30, 70}},
                              {"difference", boost::math::uniform{0.14, 0.22}}};
  const bb::Goldilocks rule{
      .enrolled = {150, 200, 250, 300}, .close = {0.9, 0.9, 0.9, 1}, .futility = {0.05, 0.05, 0.05, 0}};

  const auto calibrated = bb::calibrate(bb::Simulator(trial), rule, prior, {.type_one_error = 0.025});
  std::cout << calibrated << '\n' << bb::simulate(trial, calibrated.rule, prior);
  const bb::Design fixed{.sizes = {300}, .success = {0.975}};
  bb::write_report("goldilocks.html", bb::Simulator(trial, {.precision = 0.0005}), prior,
                   std::vector<bb::NamedRule>{{"Goldilocks", calibrated.rule}, {"Fixed", fixed}},
                   {.title = "A device trial", .estimation_trials = 10'000});
  std::cout << "\nWrote goldilocks.html\n";
}
