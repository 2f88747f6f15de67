// Signs in a training table of a slip in the model. Two sizes would learn such a model faithfully, and so in silence.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/emulator/detail/effect_response.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

namespace bartbvm::detail {

// The median over the rows of the sampling λ over the posterior λ; 1 if too few replicates tell of it.
inline double lambda_ratio(const TrainingTable& table, std::size_t size) {
  std::vector<double> ratios;
  double freedom = 0;
  for (const TrainingRow& row : table.rows) {
    const TrainingSummary& at = row.summaries[size];
    if (!at.sampling_lambda) continue;
    ratios.push_back(at.sampling_lambda->value / at.lambda.value);
    freedom += std::max(at.fits - 1, 1);
  }
  if (freedom < 20) return 1;
  std::ranges::sort(ratios);
  return ratios[ratios.size() / 2];
}

// A strong prior also leaves the posterior far wider than its mean's sampling distribution. But its information does
// not grow with the size, so λ does; and it holds the posterior back from following the effect.
inline bool like_a_strong_prior(const TrainingTable& table, const EffectResponse& response) {
  if (!method::is_corrected(table.sizes)) return table.rows[0].summaries[0].z && !response.follows();
  double growth = 0;
  for (const TrainingRow& row : table.rows)
    growth += std::log(row.summaries.back().lambda.value / row.summaries[0].lambda.value);
  const double span = std::log(static_cast<double>(table.sizes.back()) / table.sizes[0]);
  return growth / static_cast<double>(table.rows.size()) > std::min(0.2 * span, 0.4);
}

BARTBVM_SET_UP inline std::optional<Warning> suspect_model(const TrainingTable& table, const EffectResponse& response) {
  if (response.opposes()) {
    return Warning{Warning::Kind::suspect_model, 1,
                   "the training posteriors fall as the model's true_effect rises, so any probability may be wrong. "
                   "Check that effect(p), or analyse, has the same sign as true_effect."};
  }
  for (std::size_t s = table.sizes.size(); s-- > 0;) {
    const double ratio = lambda_ratio(table, s);
    if (ratio <= 3 && (ratio >= 1.0 / 3 || like_a_strong_prior(table, response))) continue;
    // The largest gap between two centred normal distribution functions with this ratio of sds.
    const double wider = std::min(ratio > 1 ? ratio : 1 / std::max(ratio, 1e-6), 1e6);
    const double crossing = std::sqrt(2 * std::log(wider) / (1 - 1 / (wider * wider)));
    const double error = normal_cdf(crossing) - normal_cdf(crossing / wider);
    return Warning{Warning::Kind::suspect_model, error,
                   "at size " + text(table.sizes[s]) + " the posterior mean varies from trial to trial by " +
                       significant(ratio, 2) + " times the posterior sd, so a probability may be off by about " +
                       significant(error, 2) +
                       ". Check that the analysis gives an sd, not a variance or a precision, in the effect's units."};
  }
  return std::nullopt;
}

}  // namespace bartbvm::detail
