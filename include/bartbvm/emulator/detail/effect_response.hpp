// How the training posteriors move with the true effect. An analysis of that effect follows it, more or less closely.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/lambda.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace bartbvm::detail {

// The least-squares line of the posterior's centre on the true effect, over the training points at the last size.
// All is 0 if the table has no γ.
struct EffectResponse {
  double reach = 0;    // the sd of the true effects, in posterior sds
  double slope = 0;    // near 1, or between 0 and 1 under a prior on the effect
  bool clear = false;  // whether the line is beyond doubt

  // Where the effect barely varies, a prior's pull on a nuisance parameter can give any slope, so only one near
  // ±1 counts there.
  bool follows() const { return clear && (reach > 0.25 ? slope > 0.5 : std::abs(slope - 1) < 0.2); }
  bool opposes() const { return clear && (reach > 0.25 ? slope * reach < -0.1 : std::abs(slope + 1) < 0.2); }
};

BARTBVM_SET_UP inline EffectResponse effect_response(const TrainingTable& table) {
  if (!for_all(table.rows, [](const TrainingRow& row) { return row.summaries.back().z.has_value(); })) return {};
  const auto count = static_cast<double>(table.rows.size());
  const auto sd = [&](const TrainingRow& row) {
    return method::posterior_sd(row.summaries.back().lambda.value, table.sizes.back());
  };
  const double mean_sd = average(mapped(table.rows, sd));
  const std::vector<double> x =
      less_average(mapped(table.rows, [&](const TrainingRow& row) { return row.effect / mean_sd; }));
  const std::vector<double> y = less_average(
      mapped(table.rows, [&](const TrainingRow& row) { return row.summaries.back().z->mean * sd(row) / mean_sd; }));
  const double effects = sum_of_squares(x);
  const double centres = sum_of_squares(y);
  const double products = dot(x, y);
  if (!(effects > 0 && centres > 0)) return {};
  // A correlation past ±0.8 and a t statistic past ±6; further with under eight points, where its tails are heavy.
  const double squared = products / effects * products / centres;
  const double least_t = 36 / std::clamp(count - 2, 1.0, 6.0);
  return {.reach = std::sqrt(effects / count),
          .slope = products / effects,
          .clear = count >= 4 && squared > 0.64 && squared * (count - 2) > least_t * least_t * (1 - squared)};
}

}  // namespace bartbvm::detail
