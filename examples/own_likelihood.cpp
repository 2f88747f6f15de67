// A model of your own: exponential times to recovery, censored at 30 days. A positive effect means faster recovery.
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iostream>

namespace bb = bartbvm;

struct Recovery {
  // How the trial produces data. `truth` holds the values of parameters(), in that order.
  struct Data {
    std::size_t patients = 0;
    std::array<double, 2> recoveries{}, days{};
  };
  auto parameters() const { return std::array{"control_rate", "log_hazard_ratio"}; }
  double true_effect(bb::Point truth) const { return truth[1]; }
  void accrue(Data& data, int count, bb::Point truth, bb::Rng& rng) const {
    const std::array rates{truth[0], truth[0] * std::exp(truth[1])};
    for (int i = 0; i < count; ++i) {
      const std::size_t arm = data.patients++ % 2;
      const double time = rng.exponential(rates[arm]);
      data.recoveries[arm] += time < 30 ? 1 : 0;
      data.days[arm] += std::min(time, 30.0);
    }
  }

  // How they are analysed: p is the log control rate and the effect.
  static constexpr int dimension = 2;
  template <class T>
  T log_likelihood(bb::Parameters<T> p, const Data& data) const {
    using std::exp;
    const T treated = p[0] + p[1];
    return data.recoveries[0] * p[0] - data.days[0] * exp(p[0]) + data.recoveries[1] * treated -
           data.days[1] * exp(treated);
  }
  template <class T>
  T log_prior(bb::Parameters<T> p) const {
    return -p[1] * p[1] / (2 * 0.3 * 0.3);  // sceptical: N(0, 0.3²) on the effect
  }
  template <class T>
  T effect(bb::Parameters<T> p) const {
    return p[1];
  }
};

int main() {
  const bb::DesignPrior prior{{"control_rate", boost::math::lognormal{std::log(0.04), 0.25}},
                              {"log_hazard_ratio", boost::math::normal{0.35, 0.1}}};
  // The analysis prior matters here, so two sizes are needed.
  const auto emulator = bb::emulate(Recovery{}, prior, {.sizes = {200, 500}, .seed = 1});

  const bb::Design design{.sizes = {200, 350, 500}, .success = {0.995, 0.99, 0.975}, .futility = {0.3, 0.6, 0}};
  const auto result = bb::evaluate(emulator, design, prior);
  std::cout << design << '\n' << result << '\n';
  std::cout << "type I error " << bb::evaluate(emulator, design, prior.with("log_hazard_ratio", 0.0)).assurance
            << "\n\n";
  std::cout << bb::check(result, bb::simulate(Recovery{}, design, prior, {.seed = 2}));

  // The emulator outlives the program, and serves any other design.
  bb::save(emulator, "recovery.emulator");
  const auto loaded = bb::load_emulator("recovery.emulator", Recovery{});
  const bb::Design spent = bb::spend(design, bb::pocock(0.025));
  bb::write_report("recovery.html", loaded, prior, {{"By hand", design}, {"Pocock", spent}},
                   {.names = {.size = "patients", .effect = "hazard ratio", .logarithm = true}});
  std::cout << "\nThe report is recovery.html\n";
}
