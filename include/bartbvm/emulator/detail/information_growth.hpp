// How the information grows from the first training size to the last, and the cause where it does not.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/detail/wild_sds.hpp>
#include <bartbvm/emulator/table.hpp>

#include <cmath>
#include <cstddef>
#include <string>

namespace bartbvm::detail {

inline constexpr double least_gain = 1e-9;  // anything less is rounding

// log(I₂ / I₁) at one training point, with its Monte Carlo error.
inline Estimate log_growth(const TrainingTable& table, std::size_t point) {
  const auto log_information = [&](std::size_t end) {
    const Estimate& lambda = end_summary(table.rows[point], end).lambda;
    return Estimate{std::log(end_sizes(table)[end]) - 2 * std::log(lambda.value), 2 * lambda.error / lambda.value};
  };
  const Estimate first = log_information(0);
  const Estimate second = log_information(1);
  return {second.value - first.value, std::hypot(first.error, second.error)};
}

// A model that grows clearly at any point does add to its data, so then the cause must lie with this point.
BARTBVM_SET_UP inline std::string why_no_growth(const TrainingTable& table, std::size_t point) {
  constexpr double clearly = 4;  // standard errors, which chance alone seldom gives among the points
  const TrainingRow& row = table.rows[point];
  const Estimate own = log_growth(table, point);
  const std::string fault = "the information does not grow from size " + text(table.sizes[0]) + " to " +
                            text(table.sizes.back()) + " at training point " + text(point + 1) + " (" +
                            point_text(table.parameters, row.point) + "): it changes by a factor of " +
                            significant(std::exp(own.value)) + ". ";
  if (has_wild_sds(row.summaries.back()))
    return fault + "There " + wild_sds_text(row.summaries.back(), table.sizes.back()) + ". " + wild_sds_remedy;

  std::size_t growing = 0;
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    const Estimate other = log_growth(table, i);
    if (other.value > clearly * other.error + least_gain) ++growing;
  }
  const double noise = clearly * own.error + least_gain;
  const bool falls = own.value < -noise;
  const double expected = std::log(static_cast<double>(table.sizes.back()) / table.sizes[0]);
  if (!falls && expected <= noise) {
    return fault +
           "That is within its Monte Carlo error of the growth expected, since the posterior sd varies from fit to "
           "fit. Use more replicates, or sizes further apart";
  }
  if (growing > 0) {
    return fault + "It grows clearly at " + text(growing) + " of the " + text(table.rows.size()) +
           " points. Here the true effect is " + significant(row.effect) +
           ", and more data leave the posterior no narrower. Either a fit there has a wild sd, or the truth is far out "
           "in an informative analysis prior's tail, where a design prior with heavy tails puts training points. Then "
           "truncate the design prior, give a narrower box, or use a Simulator";
  }
  if (falls) {
    return fault +
           "It grows at no point, and here the larger trials have wider posteriors. Check that their fits converge, "
           "and that the data are not far out in the analysis prior's tail";
  }
  return fault +
         "It grows at no point. Either the analysis prior outweighs the data, or the larger trial has no more data: "
         "then check that accrue adds to the data it is given, as many units as its count";
}

}  // namespace bartbvm::detail
