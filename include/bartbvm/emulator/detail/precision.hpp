// Training to a precision. The first round is planned before any trial, so that shards can share it. Each later round
// is planned from the standard error reached, and adds points on the prior or on the margin, whichever falls short.
#pragma once

#include <bartbvm/bart/surface.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/waves.hpp>
#include <bartbvm/emulator/detail/fitting.hpp>
#include <bartbvm/emulator/detail/focus_points.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/power.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace bartbvm::detail {

// N trials fix the mean of γ to 1 / √N, and so a probability near one half to 0.4 / √N. No fewer can be enough.
inline double least_trials(const EmulateOptions& options) {
  const double ratio = normal_peak / *options.precision;
  return std::min(ratio * ratio, static_cast<double>(options.most_trials));
}

// More points serve better than more replicates, but the regressor's time grows with them. So the least trials are
// spread over 160 points at most.
inline int replicates_for(const EmulateOptions& options) {
  if (!options.precision) return options.replicates;
  const double wanted = least_trials(options) / std::max(160, options.points);
  if (wanted <= options.replicates) return options.replicates;
  return static_cast<int>(
      std::min<double>(most_replicates, replicates_a_block * std::ceil(wanted / replicates_a_block)));
}

// Batches of about so many trials, scaled down to what the caps leave.
inline std::vector<Batch> batches_for(const EmulateOptions& options, int replicates, std::size_t points,
                                      double on_prior, double on_margin) {
  const double room =
      std::min<double>(most_training_points, std::floor(static_cast<double>(options.most_trials) / replicates)) -
      static_cast<double>(points);
  const double total = std::min(room, std::ceil((on_prior + on_margin) / replicates - 1e-6));
  if (total < 1) return {};
  const auto at_margin = static_cast<int>(std::round(total * on_margin / (on_prior + on_margin)));
  std::vector<Batch> batches;
  if (at_margin > 0) batches.push_back({at_margin, Focus::margin});
  if (at_margin < total) batches.push_back({static_cast<int>(total) - at_margin, Focus::prior});
  return batches;
}

// A prior spreads γ out, which halves the variance of a probability. So the margin needs two trials in three.
inline std::vector<Batch> first_round(const EmulateOptions& options) {
  if (!options.precision) return {};
  const double wanted = least_trials(options) - static_cast<double>(options.points) * replicates_for(options);
  if (wanted <= 0) return {};
  return batches_for(options, replicates_for(options), static_cast<std::size_t>(options.points), wanted / 3,
                     2 * wanted / 3);
}

struct Noise {
  double error = 0;    // the standard error of a probability
  double density = 0;  // of γ at a typical threshold
};

// Of a one-look probability over these points: the root mean square over the sizes and over thresholds from -4 to 4,
// each weighted by the share of trials near it.
BARTBVM_SET_UP inline Noise noise_of_probability(const EmulatorState& state, const std::vector<TrainingRow>& rows) {
  if (rows.empty()) return {};
  const Eigen::MatrixXd x = training_inputs({.parameters = state.table.parameters, .rows = rows});
  const Eigen::VectorXd effects = vector_of(mapped(rows, &TrainingRow::effect));
  const Predictions mean = state.predict(x, effects, 1);
  const std::vector<Predictions> draws = state.draws(x, effects, mean, EmulatorState::Drawn::noise_only);
  double weights = 1e-9;
  double variances = 0;
  double squared_weights = 0;
  for (std::size_t s = 0; s < state.sizes().size(); ++s) {
    const auto laws_in = [&](const Predictions& predicted) {
      return tabulated(x.rows(), [&](Eigen::Index i) { return state.law_at(predicted, i, effects[i], s); });
    };
    const std::vector<ZLaw> laws = laws_in(mean);
    const std::vector<std::vector<ZLaw>> drawn = mapped(draws, laws_in);
    for (int step = -8; step <= 8; ++step) {
      const std::vector<double> bounds = mapped(laws, [&](const ZLaw& law) { return method::bound(law, step / 2.0); });
      const std::vector<double> densities = mapped(bounds, normal_pdf);
      const std::vector<double> changes = mapped(drawn, [&](const std::vector<ZLaw>& others) {
        double sum = 0;
        for (std::size_t i = 0; i < laws.size(); ++i)
          sum += densities[i] * method::change_in_bound(laws[i], others[i], bounds[i]);
        return sum / static_cast<double>(laws.size());
      });
      const double density = average(densities);
      weights += density;
      squared_weights += density * density;
      variances += density * std::pow(std::hypot(root_mean_square(changes), density * state.learnt->warp_noise), 2);
    }
  }
  return {std::sqrt(variances / weights), squared_weights / weights};
}

// Notes the precision that a summarised table has reached, and gives the batches to add to it: none once that is
// enough, or a cap is met. The work is a lone task, so that every rank of MPI adds the same.
BARTBVM_SET_UP inline std::vector<Batch> next_round(const TrainingJob& job, TrainingTable& table, int replicates) {
  const EmulateOptions& options = job.options;
  if (!options.precision) return {};
  std::array<Noise, 2> noise;
  const auto measure = [&](std::size_t, std::span<Noise> slot) {
    const FitEmulatorOptions fitting{.threads = options.threads,
                                     .estimator = options.estimator,
                                     .regressor = options.regressor,
                                     .stop = options.stop};
    EmulatorState state = unfitted_state(job.function, {job.model.space()}, table, fitting);
    // λ only places the points here, and so a rough surface will do.
    fit_surfaces(job.function, state, fitting, SoftBart{.chains = 1, .burn_in = 50, .draws = 20, .kept = 4});
    slot[0] = noise_of_probability(state, points_in_focus(job, table, Focus::prior, 64, 0));
    slot[1] = noise_of_probability(state, points_in_focus(job, table, Focus::margin, 64, 0));
    if (slot[0].error == 0 && slot[1].error == 0) slot[0] = noise_of_probability(state, table.rows);
  };
  run_in_waves<Noise>(executor_of(job), 0, 1, 2, measure,
                      [&](std::size_t, std::span<const Noise> slot) { noise = {slot[0], slot[1]}; });
  table.precision_reached = std::max(noise[0].error, noise[1].error);
  if (*table.precision_reached <= *options.precision) return {};

  // Trials add to 1 / error² in proportion. A round adds at least an eighth, and so the rounds are few.
  const auto shortfall = [&](const Noise& own) {
    if (own.error <= *options.precision) return 0.0;
    const double wanted = std::max(*options.precision, 1e-9);
    return own.density * own.density * (1 / (wanted * wanted) - 1 / std::max(own.error * own.error, 4e-18));
  };
  const double on_prior = shortfall(noise[0]);
  const double on_margin = shortfall(noise[1]);
  const double so_far = static_cast<double>(table.rows.size()) * replicates;
  const double scale = std::max(1.0, so_far / 8 / (on_prior + on_margin));
  return batches_for(options, replicates, table.rows.size(), scale * on_prior, scale * on_margin);
}

// Simulates the table's new rows, and then as many rounds as its precision needs.
inline void finish_training(const TrainingJob& job, TrainingTable& table) {
  while (true) {
    simulate_new_rows(job, table, replicates_for(job.options));
    const std::vector<Batch> batches = next_round(job, table, replicates_for(job.options));
    if (batches.empty()) return;
    for (const Batch batch : batches) add_points_in_focus(job, batch, table);
  }
}

}  // namespace bartbvm::detail
