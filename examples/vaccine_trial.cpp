// Pfizer and BioNTech's COVID-19 vaccine trial, C4591001, as a model of your own that Exact enumerates. The size counts
// cases. With equal arms, a case is in the vaccine arm with probability (1 - efficacy) / (2 - efficacy).
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/normal.hpp>
#include <boost/math/special_functions/beta.hpp>

#include <array>
#include <cmath>
#include <iostream>

namespace bb = bartbvm;

namespace {

struct VaccineTrial {
  double a = 0.700102, b = 1;  // the protocol's beta prior on that probability

  // Exact needs these two names: all the cases, and those in the vaccine arm.
  struct Data {
    int enrolled = 0, responses = 0;
  };

  static double vaccine_share(double efficacy) { return (1 - efficacy) / (2 - efficacy); }

  std::array<const char*, 1> parameters() const { return {"efficacy"}; }
  std::array<bb::Interval, 1> ranges() const { return {bb::Interval{.upper = 1}}; }
  double true_effect(bb::Point truth) const { return truth[0]; }
  const char* describe() const {
    return "Cases in two equal arms. The effect is vaccine efficacy, and a responder is a case in the vaccine arm.";
  }

  void accrue(Data& data, int count, bb::Point truth, bb::Rng& rng) const {
    data.enrolled += count;
    data.responses += rng.binomial(count, vaccine_share(truth[0]));
  }

  // Decisions rest on the exact tail, so the delta method will do for the mean and the sd.
  bb::Fit analyse(const Data& data, bb::Rng& /*rng*/) const {
    const double vaccine = a + data.responses;
    const double placebo = b + data.enrolled - data.responses;
    return bb::Posterior{
        .mean = 1 - vaccine / placebo,
        .sd = vaccine / placebo * std::sqrt(1 / vaccine + 1 / placebo),
        .tail = [=](double x) { return x < 1 ? boost::math::ibeta(vaccine, placebo, vaccine_share(x)) : 0; }};
  }

  // The first of these lets Exact take the model, and the second gives it exact_predictive().
  std::array<double, 1> response_rates(bb::Point truth) const { return {vaccine_share(truth[0])}; }
  std::array<bb::models::BetaMixture, 1> rate_priors() const { return {bb::models::BetaMixture(a, b)}; }
};

}  // namespace

int main() {
  const bb::Exact exact(VaccineTrial{});
  const bb::Threshold hopeless = bb::exact_predictive(0.05);
  const bb::Design protocol{.sizes = {32, 62, 92, 120, 164},
                            .success = {0.995, 0.995, 0.995, 0.995, 0.986},
                            .futility = {hopeless, hopeless, hopeless, 0, 0},
                            .margin = 0.3};
  const bb::DesignPrior prior{{"efficacy", bb::truncated(boost::math::normal{0.6, 0.15}, 0, 0.95)}};

  std::cout << protocol << '\n'
            << bb::effect_bounds(bb::prepare(exact, prior), protocol) << '\n'
            << bb::power_curve(exact, protocol, prior, {0.3, 0.5, 0.6, 0.7, 0.8});
  bb::write_report("vaccine_trial.html", exact, prior, {{"Protocol", protocol}},
                   {.title = "A vaccine trial", .names = {.size = "cases", .effect = "vaccine efficacy"}});
  std::cout << "\nWrote vaccine_trial.html\n";
}
