// An enumeration's stops as counts of responders, and as posterior means.
#pragma once

#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/bounds.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/exact/detail/count_model.hpp>
#include <bartbvm/exact/detail/course.hpp>
#include <bartbvm/exact/detail/lattice.hpp>
#include <bartbvm/exact/detail/look_values.hpp>
#include <bartbvm/method/decision.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <variant>
#include <vector>

namespace bartbvm::detail {

inline CountBounds counts_in_row(const Layer& layer, std::size_t row, const std::vector<Outcome>& outcomes) {
  CountBounds bounds{layer.enrolled[0], layer.enrolled[1], static_cast<int>(row)};
  const auto outcome = [&](std::size_t x) { return outcomes[layer.offset + row * layer.columns() + x]; };
  for (std::size_t first = 0, end = 0; first < layer.columns(); first = end) {
    while (end < layer.columns() && outcome(end) == outcome(first)) ++end;
    const Interval run{static_cast<double>(first), static_cast<double>(end - 1)};
    if (outcome(first) == Outcome::success) bounds.success.push_back(run);
    if (outcome(first) == Outcome::futility) bounds.futility.push_back(run);
  }
  return bounds;
}

// The posterior means are for the likeliest arms, with the control responders that `rates` would lead one to expect.
// The sd is at the treated responders that they would.
BARTBVM_SET_UP inline LookBounds look_bounds(std::string_view function, const CountModel& model, const Enumeration& all,
                                             std::size_t look, std::array<double, 2> rates) {
  const std::vector<Outcome>& outcomes = all.outcomes[look];
  LookBounds bounds{.size = all.course->sizes[look]};
  Layer likeliest{.chance = 0};
  for (const Layer& layer : all.course->at_look(look).layers) {
    for (std::size_t row = 0; row < layer.rows(); ++row) bounds.counts.push_back(counts_in_row(layer, row, outcomes));
    if (layer.chance > likeliest.chance) likeliest = layer;
  }
  const std::size_t row = static_cast<std::size_t>(std::lround(rates[0] * likeliest.enrolled[0])) * likeliest.columns();
  std::vector<DecidedMean> decided;
  double nearest = infinity;
  for (std::size_t x = 0; x < likeliest.columns(); ++x) {
    const Fit fit = fit_of(function, model, likeliest.counts(row + x));
    const auto* posterior = std::get_if<Posterior>(&fit);
    if (posterior == nullptr) continue;
    decided.push_back({posterior->mean, static_cast<Decision>(outcomes[likeliest.offset + row + x])});
    const double distance = std::abs(static_cast<double>(x) - rates[1] * likeliest.enrolled[1]);
    if (distance < nearest) bounds.posterior_sd = posterior->sd;
    nearest = std::min(nearest, distance);
  }
  sort_few(decided, [](const DecidedMean& each) { return each.mean; });
  add_runs(bounds, decided);
  return bounds;
}

}  // namespace bartbvm::detail
