// The default surface as named numbers, and the way back from numbers that cannot be trusted.
#pragma once

#include <bartbvm/bart/detail/forest_values.hpp>
#include <bartbvm/bart/detail/inputs.hpp>
#include <bartbvm/bart/detail/polynomial.hpp>
#include <bartbvm/bart/detail/soft_bart_surface.hpp>
#include <bartbvm/bart/detail/tree.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <cmath>
#include <concepts>
#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// All there is to a fitted surface.
struct SurfaceValues {
  ForestValues forest{};
  TrendValues trend{};                // the least-squares fit
  std::vector<double> trend_draws{};  // for each draw of the forest, one coefficient per term
  std::vector<double> importance{};
  double r_hat = 1;
};

// Calls visit(name, field) for every field, each an int, a double or a std::vector of either.
template <class Values, class Visit>
  requires std::same_as<std::remove_const_t<Values>, SurfaceValues>
void for_each_field(Values& values, Visit&& visit) {
  visit("chains", values.forest.chains);
  visit("centre", values.forest.centre);
  visit("scale", values.forest.scale);
  visit("knot_counts", values.forest.knot_counts);
  visit("knots", values.forest.knots);
  visit("levels", values.forest.levels);
  visit("constants", values.forest.constants);
  visit("split_counts", values.forest.split_counts);
  visit("variables", values.forest.variables);
  visit("places", values.forest.places);
  visit("cuts", values.forest.cuts);
  visit("slopes", values.forest.slopes);
  visit("steps", values.forest.steps);
  visit("centres", values.trend.centres);
  visit("half_ranges", values.trend.half_ranges);
  visit("first", values.trend.first);
  visit("second", values.trend.second);
  visit("third", values.trend.third);
  visit("coefficients", values.trend.coefficients);
  visit("residual_sd", values.trend.residual_sd);
  visit("trend_draws", values.trend_draws);
  visit("importance", values.importance);
  visit("r_hat", values.r_hat);
}

template <class Number>
void check_all_within(std::string_view function, std::string_view argument, const std::vector<Number>& values,
                      Number least, Number most) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] >= least && values[i] <= most) continue;
    reject(function, element(argument, i), values[i], "must lie in [" + text(least) + ", " + text(most) + "]");
  }
}

inline std::size_t checked_total(std::string_view function, std::string_view argument, const std::vector<int>& counts) {
  check_all_within(function, argument, counts, 0, 1'000'000);
  std::size_t total = 0;
  for (const int count : counts) total += static_cast<std::size_t>(count);
  return total;
}

inline void check_input_maps(std::string_view function, const ForestValues& forest) {
  const std::size_t knots = checked_total(function, "knot_counts", forest.knot_counts);
  check_length(function, "knots", forest.knots.size(), knots);
  check_length(function, "levels", forest.levels.size(), knots);
  check_magnitudes(function, "knots", forest.knots, largest_datum);
  check_all_within(function, "levels", forest.levels, 0.0, 1.0);
  std::size_t first = 0;
  for (const int count : forest.knot_counts) {
    const std::size_t end = first + static_cast<std::size_t>(count);
    for (std::size_t i = first + 1; i < end; ++i) {
      if (forest.knots[i] <= forest.knots[i - 1]) reject(function, element("knots", i), forest.knots[i], "must rise");
      if (forest.levels[i] <= forest.levels[i - 1])
        reject(function, element("levels", i), forest.levels[i], "must rise");
    }
    first = end;
  }
}

// The bounds on magnitudes keep every sum finite in float, and every prediction in double.
BARTBVM_SET_UP inline void check_forest(std::string_view function, const ForestValues& forest) {
  check_input_maps(function, forest);
  const auto draws = static_cast<long long>(forest.constants.size());
  check_count(function, "constants.size()", draws, 1, most_kept_draws);
  check_count(function, "chains", forest.chains, 1, draws);
  if (draws % forest.chains != 0)
    reject(function, "chains", forest.chains, "must divide the " + text(draws) + " draws");
  if (!(std::abs(forest.centre) <= 1e150)) reject(function, "centre", forest.centre, "must lie in [-1e150, 1e150]");
  if (!(forest.scale >= 0 && forest.scale <= 1e150)) reject(function, "scale", forest.scale, "must lie in [0, 1e150]");
  check_length(function, "split_counts", forest.split_counts.size(), forest.constants.size());
  const std::size_t splits = checked_total(function, "split_counts", forest.split_counts);
  check_length(function, "variables", forest.variables.size(), splits);
  check_length(function, "places", forest.places.size(), splits);
  check_length(function, "cuts", forest.cuts.size(), splits);
  check_length(function, "slopes", forest.slopes.size(), splits);
  check_length(function, "steps", forest.steps.size(), splits);
  check_magnitudes(function, "constants", forest.constants, 1e20);
  check_magnitudes(function, "steps", forest.steps, 1e20);
  check_all_within(function, "cuts", forest.cuts, 0.0, 1.0);
  check_all_within(function, "slopes", forest.slopes, 0.0, 1e20);
  check_all_within(function, "variables", forest.variables, 0, static_cast<int>(forest.knot_counts.size()) - 1);
  check_all_within(function, "places", forest.places, 0, 2 * (static_cast<int>(most_leaves) - 2));

  std::size_t split = 0;
  std::vector<int> open;  // the places that the next split may take, innermost last
  for (const int count : forest.split_counts) {
    open.clear();
    for (int k = 0; k < count; ++k, ++split) {
      const int variable = forest.variables[split];
      if (forest.knot_counts[static_cast<std::size_t>(variable)] < 2) {
        reject(function, element("variables", split), variable, "must be an input with at least two knots");
      }
      const int place = forest.places[split];
      while (!open.empty() && open.back() != place) open.pop_back();
      if (place != 0) {
        if (open.empty()) reject(function, element("places", split), place, "must be a free child of an earlier split");
        open.pop_back();
      }
      open.push_back(place + place % 2 + 2);
      open.push_back(place + place % 2 + 1);
    }
  }
}

inline void check_trend(std::string_view function, const TrendValues& trend, std::size_t inputs) {
  check_length(function, "centres", trend.centres.size(), inputs);
  check_length(function, "half_ranges", trend.half_ranges.size(), inputs);
  check_magnitudes(function, "centres", trend.centres, largest_datum);
  check_all_within(function, "half_ranges", trend.half_ranges, 0.0, largest_datum);
  check_count(function, "first.size()", static_cast<long long>(trend.first.size()), 1, 1000);
  check_length(function, "second", trend.second.size(), trend.first.size());
  check_length(function, "third", trend.third.size(), trend.first.size());
  check_length(function, "coefficients", trend.coefficients.size(), trend.first.size());
  check_all_within(function, "first", trend.first, -1, static_cast<int>(inputs) - 1);
  check_all_within(function, "second", trend.second, -1, static_cast<int>(inputs) - 1);
  check_all_within(function, "third", trend.third, -1, static_cast<int>(inputs) - 1);
  check_magnitudes(function, "coefficients", trend.coefficients, 1e200);
  check_not_negative(function, "residual_sd", trend.residual_sd);
}

// Throws std::invalid_argument, in the name of `function`, unless the numbers make a surface that is finite everywhere.
BARTBVM_SET_UP inline SoftBartSurface make_surface(std::string_view function, SurfaceValues values) {
  const std::size_t inputs = values.forest.knot_counts.size();
  check_forest(function, values.forest);
  check_trend(function, values.trend, inputs);
  check_length(function, "trend_draws", values.trend_draws.size(),
               values.forest.constants.size() * values.trend.first.size());
  check_magnitudes(function, "trend_draws", values.trend_draws, 1e200);
  check_importance(function, values.importance, inputs);
  check_positive(function, "r_hat", values.r_hat);
  return SoftBartSurface(std::move(values));
}

}  // namespace bartbvm::detail
