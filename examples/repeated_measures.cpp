// A model of your own for a score that is measured at three visits, with dropout and a baseline covariate.
//
// The treatment's gain builds up over the visits, and depends on the baseline. The effect is the gain at the last
// visit, averaged over the trial's patients, so it needs the data. Patients who do badly drop out more often, which the
// likelihood allows for, since it depends only on what was seen.
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <iostream>

namespace bb = bartbvm;

struct Visits {
  static constexpr std::size_t visits = 3;

  // For each arm and visit, the sums of products of (1, baseline, the score before, the score) over those who came.
  using Products = std::array<std::array<double, 4>, 4>;
  struct Data {
    std::size_t patients = 0;
    double baselines = 0;
    std::array<std::array<Products, visits>, 2> sums{};
  };

  static double share_of_gain(std::size_t arm, std::size_t visit) {
    return static_cast<double>(arm * (visit + 1)) / visits;
  }

  static auto parameters() { return std::array{"gain", "correlation", "dropout"}; }
  static auto ranges() { return std::array<bb::Interval, 3>{{{}, {-0.99, 0.99}, {0, 0.5}}}; }
  static double true_effect(bb::Point truth) { return truth[0]; }
  static const char* describe() {
    return "A score at three visits, adjusted for its baseline, with errors that are autoregressive. Priors are flat.";
  }

  static void accrue(Data& data, int count, bb::Point truth, bb::Rng& rng) {
    for (int i = 0; i < count; ++i) {
      const std::size_t arm = data.patients++ % 2;
      const double baseline = rng.normal();
      data.baselines += baseline;
      double error = rng.normal();
      double before = 0;
      for (std::size_t visit = 0; visit < visits; ++visit) {
        const double score = 0.6 * baseline + share_of_gain(arm, visit) * (truth[0] + 0.1 * baseline) + error;
        const std::array row{1.0, baseline, before, score};
        for (std::size_t j = 0; j < 4; ++j) {
          for (std::size_t k = 0; k < 4; ++k) data.sums[arm][visit][j][k] += row[j] * row[k];
        }
        if (rng.bernoulli(truth[2] * (score < 0 ? 1.5 : 0.5))) break;
        before = score;
        error = rng.normal(truth[1] * error, std::sqrt(1 - truth[1] * truth[1]));
      }
    }
  }

  // The control mean at each visit; the baseline's slope; the gain at a baseline of 0, and its slope; the correlation
  // on Fisher's scale; and the log sd.
  static constexpr int dimension = 8;

  template <class T>
  T log_likelihood(bb::Parameters<T> p, const Data& data) const {
    using std::exp, std::log, std::tanh;
    T sum = 0.0;
    for (std::size_t arm = 0; arm < 2; ++arm) {
      std::array<T, 2> mean_before{0.0, 0.0};
      for (std::size_t visit = 0; visit < visits; ++visit) {
        const double share = share_of_gain(arm, visit);
        const std::array<T, 2> mean{p[visit] + share * p[4], p[3] + share * p[5]};
        const T carried = visit == 0 ? T(0.0) : tanh(p[6]);
        // These weights on a patient's row give what is new in their error at this visit.
        const std::array<T, 4> weights{carried * mean_before[0] - mean[0], carried * mean_before[1] - mean[1], -carried,
                                       1.0};
        const Products& products = data.sums[arm][visit];
        T squares = 0.0;
        for (std::size_t j = 0; j < 4; ++j) {
          T row = 0.0;
          for (std::size_t k = 0; k < 4; ++k) row += products[j][k] * weights[k];
          squares += weights[j] * row;
        }
        const T variance = exp(2 * p[7]) * (1 - carried * carried);
        sum -= (products[0][0] * log(variance) + squares / variance) / 2;
        mean_before = mean;
      }
    }
    return sum;
  }

  template <class T>
  T effect(bb::Parameters<T> p, const Data& data) const {
    return p[4] + p[5] * (data.baselines / static_cast<double>(data.patients));
  }
};

int main() {
  const bb::DesignPrior prior{{"gain", boost::math::normal{0.35, 0.08}},
                              {"correlation", boost::math::uniform{0.4, 0.8}},
                              {"dropout", boost::math::uniform{0.05, 0.15}}};
  const auto emulator = bb::emulate(Visits{}, prior, {.sizes = {150, 450}, .points = 30, .seed = 1});
  const bb::Design shaped = bb::spend({.sizes = {200, 400}}, bb::obrien_fleming(0.025));
  const auto found = bb::sample_size(emulator, shaped, prior, {.target = 0.8, .block = 2});
  const auto checked = bb::check(found.evaluation, bb::simulate(Visits{}, found.design, prior, {.trials = 40'000}));
  std::cout << found << checked;
  bb::write_report("repeated_measures.html", emulator, prior, {{"Two looks", found.design}},
                   {.title = "A score at three visits",
                    .checks = {{"Two looks", checked}},
                    .names = {.size = "patients", .effect = "gain at the last visit"},
                    .scenarios = {.grid = {{"dropout", {0.05, 0.1, 0.15}}}},
                    .estimation_trials = 4000});
  std::cout << "\nWrote repeated_measures.html\n";
}
