// How the information grows between two training sizes, and the cause where it does not.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/detail/wild_sds.hpp>
#include <bartbvm/emulator/table.hpp>

#include <cmath>
#include <cstddef>
#include <string>

namespace bartbvm::detail {

inline constexpr double least_gain = 1e-9;  // anything less is rounding

// log(I₂ / I₁) at one training point, with its Monte Carlo error.
inline Estimate log_growth(const TrainingTable& table, std::size_t point) {
  const auto log_information = [&](std::size_t size) {
    const Estimate& lambda = table.rows[point].summaries[size].lambda;
    return Estimate{std::log(table.sizes[size]) - 2 * std::log(lambda.value), 2 * lambda.error / lambda.value};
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
                            text(table.sizes[1]) + " at training point " + text(point + 1) + " (" +
                            point_text(table.parameters, row.point) + "): it changes by a factor of " +
                            significant(std::exp(own.value)) + ". ";
  if (has_wild_sds(row.summaries[1]))
    return fault + "There " + wild_sds_text(row.summaries[1], table.sizes[1]) + ". " + wild_sds_remedy;

  std::size_t growing = 0;
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    const Estimate other = log_growth(table, i);
    if (other.value > clearly * other.error + least_gain) ++growing;
  }
  const bool within_noise = own.error > 0 && own.value > -clearly * own.error;
  if (growing == 0 && !within_noise) {
    return fault +
           "It grows at no point. Either the analysis prior outweighs the data, or the larger trial has no more data: "
           "then check that accrue adds to the data it is given";
  }
  const std::string elsewhere =
      "It grows clearly at " + text(growing) + " of the " + text(table.rows.size()) + " points";
  if (within_noise) {
    return fault + elsewhere +
           ", and here the change is within its Monte Carlo error. The posterior sd may be wild in a few fits, or "
           "held by an analysis prior that outweighs the data. Use more replicates or sizes further apart, or truncate "
           "the design prior to leave out such points";
  }
  return fault + elsewhere + ". Here the true effect is " + significant(row.effect) +
         ", and more data leave the posterior no narrower, as when the truth is far out in an informative analysis "
         "prior's tail. A design prior with heavy tails "
         "puts training points there: truncate it, give a narrower box, or use simulate";
}

}  // namespace bartbvm::detail
