// The sizes that training analyses between those that the user listed.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/calendar/detail/timing.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/waves.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <numbers>
#include <numeric>
#include <span>
#include <variant>
#include <vector>

namespace bartbvm::detail {

// Evenly spread in log n, at least so many to a doubling, and multiples of `unit`. There are at least three gaps, so
// that a size can be held out of a curve, and at most twelve.
inline std::vector<int> spread_sizes(const std::vector<int>& listed, int unit, int to_a_doubling = 2) {
  const auto log_ratio = [](double lower, double upper) { return std::log(upper / lower); };
  const double range = log_ratio(listed.front(), listed.back());
  const double widest = std::clamp(std::numbers::ln2 / to_a_doubling, range / 12, range / 3);
  std::vector<int> all{listed.front()};
  for (std::size_t s = 1; s < listed.size(); ++s) {
    const double gap = log_ratio(listed[s - 1], listed[s]);
    const int parts = static_cast<int>(std::ceil(gap / widest - 1e-6));
    for (int k = 1; k < parts; ++k) {
      const double size = unit * std::round(listed[s - 1] * std::exp(gap * k / parts) / unit + 1e-6);
      if (size > all.back() && size < listed[s]) all.push_back(static_cast<int>(size));
    }
    all.push_back(listed[s]);
  }
  return all;
}

// A model may need whole blocks of patients, and all that is known of a block is that it divides every listed size. So
// the unit is their greatest common divisor, or else the roundest part of it that leaves room for every size wanted.
inline int roundest_unit(const std::vector<int>& listed, int common) {
  const int finest = std::gcd(common, 2);
  const std::size_t wanted = spread_sizes(listed, finest).size();
  for (const int round : {common, 600, 120, 60, 12, 6, 4}) {
    const int unit = std::gcd(common, round);
    const std::vector<int> sizes = spread_sizes(listed, unit);
    if (sizes.size() == wanted && 3 * static_cast<long long>(unit) <= listed.front() + listed[1] / 4) return unit;
  }
  return finest;
}

// How many fewer patients, and how many more, give the very same fits as a cohort of `count`. Both are 0 unless the
// model rounds a cohort to blocks of its own, and then they say where in a block the count falls.
BARTBVM_SET_UP inline std::array<int, 2> slack_of_cohort(const TrainingJob& job, const TrainingTable& plan, int count) {
  const auto fits_at = [&](int size) {
    std::vector<double> numbers;
    const LookVisitor keep = [&](std::size_t, const Fit& fit, const void*) {
      if (const auto* posterior = std::get_if<Posterior>(&fit))
        numbers.insert(numbers.end(), {posterior->mean, posterior->sd});
      return true;
    };
    try {
      for (std::uint64_t trial = 0; trial < 2; ++trial) {
        Rng rng(seed_for(Purpose::probe, plan.seed), trial, 2);
        job.model.run_trial(plan.rows[0].point, std::array{size}, rng, rng, keep);
      }
    } catch (const std::exception&) {
      numbers.clear();  // a size that the model refuses is not rounded
    }
    return numbers;
  };
  const std::vector<double> own = fits_at(count);
  std::array<int, 2> slack{};
  for (const int side : {-1, 1}) {
    int& steps = slack[side < 0 ? 0 : 1];
    const int most = std::min(64, count - 1);
    while (!own.empty() && steps < most && fits_at(count + side * (steps + 1)) == own) ++steps;
  }
  return slack;
}

// Whether every size falls at the same place in the model's blocks as the first listed one. Where it does not, each
// cohort would lose a few patients, which is too few to show beside the noise of a fit.
inline bool keeps_to_blocks(const TrainingJob& job, const TrainingTable& plan, const std::vector<int>& sizes) {
  bool keeps = true;
  const auto probe = [&](std::size_t, std::span<int> slot) {
    const std::array<int, 2> first = slack_of_cohort(job, plan, sizes[0]);
    const auto is_placed = [&](int size) {
      return is_in(plan.sizes, size) || slack_of_cohort(job, plan, size) == first;
    };
    slot[0] = first == std::array{0, 0} || for_all(sizes, is_placed) ? 1 : 0;
  };
  // It is a lone task, so that only one rank of MPI makes these fits.
  run_in_waves<int>(executor_of(job), 0, 1, 1, probe,
                    [&](std::size_t, std::span<const int> slot) { keeps = slot[0] == 1; });
  return keeps;
}

// Whether a trial that stops at these sizes ends as it does with the listed ones alone. It does not if the model
// refuses a size, or treats each cohort in a way of its own: that shows in the last posterior's sd.
BARTBVM_SET_UP inline bool model_takes_sizes(const TrainingJob& job, const TrainingTable& plan,
                                             const std::vector<int>& sizes) {
  struct Pair {
    double log_ratio;
    bool fitted;
    bool refused;
  };
  std::vector<double> log_ratios;
  bool refused = false;
  const auto run_pair = [&](std::size_t trial, std::span<Pair> slot) {
    check_stop(job.function, job.options.stop);
    const auto last_sd = [&](const std::vector<int>& looks) {
      Rng data_rng(seed_for(Purpose::probe, plan.seed), trial, 0);
      Rng analysis_rng(seed_for(Purpose::probe, plan.seed), trial, 1);
      double sd = 0;
      job.model.run_trial(plan.rows[0].point, looks, data_rng, analysis_rng,
                          [&](std::size_t, const Fit& fit, const void*) {
                            const auto* posterior = std::get_if<Posterior>(&fit);
                            sd = posterior == nullptr ? 0 : posterior->sd;
                            return true;
                          });
      return sd;
    };
    try {
      const double own = last_sd(sizes);
      const double listed = last_sd(plan.sizes);
      if (own > 0 && listed > 0) slot[0] = {std::log(own / listed), true, false};
    } catch (const std::exception&) {  // one that the listed sizes cause too comes again in training
      slot[0].refused = true;
    }
  };
  const auto keep = [&](std::size_t, std::span<const Pair> slot) {
    refused = refused || slot[0].refused;
    if (slot[0].fitted) log_ratios.push_back(slot[0].log_ratio);
  };
  // A model that draws patient by patient gives equal pairs, and then a few are proof enough.
  run_in_waves<Pair>(executor_of(job), 0, 4, 1, run_pair, keep);
  if (refused || (log_ratios.size() == 4 && root_mean_square(log_ratios) < 1e-6)) return !refused;
  run_in_waves<Pair>(executor_of(job), 4, 64, 1, run_pair, keep);
  if (refused || log_ratios.size() < 16) return !refused;
  const double error = root_mean_square(less_average(log_ratios)) / std::sqrt(log_ratios.size());
  return std::abs(average(log_ratios)) <= 4.5 * error + 1e-4;
}

inline std::vector<int> choose_sizes(const TrainingJob& job, const TrainingTable& plan) {
  if (!method::is_corrected(plan.sizes)) return plan.sizes;
  // A calendar has no blocks to keep to, but it has corners, such as the end of enrolment. A spline's error at one
  // falls only with the square of the gap, so the gaps are halved.
  if (const auto& timing = job.model.space().timing; timing && timing->shapes_data())
    return spread_sizes(plan.sizes, 1, 4);
  int common = 0;
  for (const int size : plan.sizes) common = std::gcd(common, size);
  for (const int unit : {roundest_unit(plan.sizes, common), common}) {
    const std::vector<int> sizes = spread_sizes(plan.sizes, unit);
    if (sizes == plan.sizes || (keeps_to_blocks(job, plan, sizes) && model_takes_sizes(job, plan, sizes))) return sizes;
  }
  return plan.sizes;
}

}  // namespace bartbvm::detail
