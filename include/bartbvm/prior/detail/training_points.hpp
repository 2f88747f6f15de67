// The points at which an emulator is trained: a Latin hypercube, laid so that every point is valid.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/prior/box.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/block.hpp>
#include <bartbvm/prior/detail/bound_prior.hpp>
#include <bartbvm/prior/detail/hypercube.hpp>
#include <bartbvm/prior/detail/law.hpp>
#include <bartbvm/prior/detail/marginal_access.hpp>
#include <bartbvm/prior/detail/region.hpp>
#include <bartbvm/prior/detail/widening.hpp>
#include <bartbvm/prior/marginal.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <numeric>
#include <span>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

struct TrainingPoints {
  Eigen::MatrixXd points{};     // one row a point, in the model's order
  std::vector<Interval> box{};  // holds every point; a fixed parameter's side has width 0
};

// From a coordinate in (0, 1) to a value on a free side.
inline std::function<double(double)> side_layout(const TrainingSide& side) {
  const Interval values = side.values;
  const auto even = [values](double v) { return std::lerp(values.lower, values.upper, v); };
  if (side.marginal == nullptr || side.marginal->support().lower == side.marginal->support().upper) return even;
  const Law& law = MarginalAccess::law(*side.marginal);
  const bool as_prior = !side.given && !side.widened;
  const double first = std::ceil(values.lower);
  const double count = std::floor(values.upper) - first + 1;

  if (as_prior && law.discrete()) {
    std::vector<double> atoms;
    for (const auto& part : law.parts) {
      const double start = std::max(part.lattice ? first : values.lower, part.support.lower);
      const double span = std::min(values.upper, part.support.upper) - start;
      const int steps = static_cast<int>(std::clamp(span, -1.0, 10'000.0));
      for (int k = 0; k <= steps; ++k) atoms.push_back(start + std::floor(span * k / std::max(steps, 1)));
    }
    std::ranges::sort(atoms);
    atoms.erase(std::unique(atoms.begin(), atoms.end()), atoms.end());
    return [atoms](double v) { return atoms[static_cast<std::size_t>(v * static_cast<double>(atoms.size()))]; };
  }
  if (law.whole() && count >= 1) return [=](double v) { return first + std::floor(v * count); };

  // A regressor shrinks weak effects towards the middle of its points, so that middle should be the prior's. Half the
  // points therefore follow the prior, and the rest are spread evenly: in the logarithm, if that centres them better.
  // A widened side must serve the margin too, and stays even unless heavy tails would leave the prior's bulk empty.
  const double bulk = side.marginal->quantile(0.75) - side.marginal->quantile(0.25);
  const double tails = side.marginal->quantile(0.995) - side.marginal->quantile(0.005);
  if (side.given || law.discrete() || (side.widened && tails <= 6 * bulk) || values.lower == values.upper) return even;
  const double median = side.marginal->quantile(0.5);
  const bool in_logs = as_prior && values.lower > 0 &&
                       2 * median < std::sqrt(values.lower * values.upper) + std::midpoint(values.lower, values.upper);
  const auto share = [=](double from, double to) {
    return in_logs ? std::log(to / from) / std::log(values.upper / values.lower)
                   : (to - from) / (values.upper - values.lower);
  };
  Law blend = MarginalAccess::law(truncated(*side.marginal, values.lower, values.upper));
  for (auto& part : blend.parts) part.weight /= 2;
  blend.parts.push_back({.weight = 0.5,
                         .support = values,
                         .lower_tail = [=](double x) { return share(values.lower, x); },
                         .upper_tail = [=](double x) { return share(x, values.upper); }});
  return [blend](double v) { return blend.quantile(v); };
}

// Sets some of a point's parameters from its own coordinates of the hypercube.
struct Placement {
  std::size_t dimension = 0;
  std::function<void(std::span<const double> coordinates, std::span<double> point)> place{};
};

// A constrained prior is laid in its own unit cube, with more points in the tails than it would draw there, as in a
// box. If the margin lies further out, one more coordinate carries some of the points towards it.
inline Placement cube_placement(const BoundPrior& prior, const TrainingRegion& region, std::size_t b) {
  const std::size_t dimension = prior.blocks()[b].prior->dimension;
  return {dimension + (region.shifts[b].empty() ? 0 : 1),
          [&prior, &region, b, dimension](std::span<const double> coordinates, std::span<double> point) {
            const std::vector<double>& shift = region.shifts[b];
            std::vector<double> unit(dimension);
            for (std::size_t k = 0; k < dimension; ++k) {
              const double v = coordinates[k];
              unit[k] = std::lerp(region.tail, 1 - region.tail, v * v * (3 - 2 * v));
              if (shift.empty()) continue;
              const double share = std::clamp(2.5 * coordinates.back() - 1, 0.0, 1.0);
              unit[k] = unit_at_score(normal_quantile(unit[k]) + share * shift[k]);
            }
            prior.transform(prior.blocks()[b], unit, point);
          }};
}

// A table gives the row nearest to the hypercube's point, among those inside the box that were used least.
BARTBVM_SET_UP inline Placement table_placement(const TrainingRegion& region, const std::vector<std::size_t>& columns) {
  std::vector<std::vector<double>> rows;
  for (const auto& draw : region.sample) {
    const auto inside = [&](std::size_t j) { return region.sides[j].values.contains(draw[j]); };
    if (for_all(columns, inside)) rows.push_back(mapped(columns, [&](std::size_t j) { return draw[j]; }));
  }
  std::sort(rows.begin(), rows.end());
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  return {columns.size(), [&region, columns, rows, uses = std::vector<int>(rows.size())](
                              std::span<const double> coordinates, std::span<double> point) mutable {
            std::size_t best = 0;
            double least = infinity;
            for (std::size_t i = 0; i < rows.size(); ++i) {
              double cost = uses[i] * static_cast<double>(columns.size());  // no squared distance is larger
              for (std::size_t k = 0; k < columns.size(); ++k) {
                const auto [lower, upper] = region.sides[columns[k]].values;
                const double miss = upper > lower ? (rows[i][k] - lower) / (upper - lower) - coordinates[k] : 0;
                cost += miss * miss;
              }
              if (cost < least) best = i;
              least = std::min(least, cost);
            }
            ++uses[best];
            for (std::size_t k = 0; k < columns.size(); ++k) point[columns[k]] = rows[best][k];
          }};
}

// Blocks come first, so that a free side overwrites what its block put there.
BARTBVM_SET_UP inline std::vector<Placement> placements(const BoundPrior& prior, const TrainingRegion& region) {
  std::vector<Placement> all;
  for (std::size_t b = 0; b < prior.blocks().size(); ++b) {
    std::vector<std::size_t> tied = prior.blocks()[b].parameters;
    std::erase_if(tied, [&](std::size_t j) { return region.sides[j].free; });
    if (tied.empty()) continue;
    const bool table = prior.blocks()[b].prior->kind == PriorBlock::Kind::table;
    all.push_back(table ? table_placement(region, tied) : cube_placement(prior, region, b));
  }
  for (std::size_t j = 0; j < region.sides.size(); ++j) {
    const TrainingSide& side = region.sides[j];
    if (!side.free) continue;
    all.push_back({side.values.lower < side.values.upper ? 1U : 0U,
                   [j, layout = side_layout(side)](std::span<const double> v, std::span<double> point) {
                     point[j] = layout(v.empty() ? 0.5 : v[0]);
                   }});
  }
  return all;
}

inline TrainingPoints training_points(std::string_view function, const DesignPrior& design_prior,
                                      const ParameterSpace& space, const Box& box, double margin, int count,
                                      std::uint64_t seed, const StopToken& stop = {}) {
  check_finite(function, "margin", margin);
  check_count(function, "points", count, 1, 1'000'000);
  const BoundPrior prior(function, design_prior, space);
  TrainingRegion region = prior_region(function, prior, space, box);
  Widening(prior, space, margin, region).apply(function);

  const std::vector<Placement> parts = placements(prior, region);
  std::size_t dimension = 0;
  for (const auto& part : parts) dimension += part.dimension;
  Rng rng(seed_for(Purpose::hypercube, seed));
  const CubePoints cube = latin_hypercube(count, dimension, rng);

  TrainingPoints result{.points = Eigen::MatrixXd(count, std::ssize(space.names)),
                        .box = mapped(region.sides, &TrainingSide::values)};
  std::vector<double> point(space.names.size());
  for (std::size_t i = 0; i < cube.size(); ++i) {
    check_stop(function, stop);
    std::span<const double> coordinates = cube[i];
    for (const auto& part : parts) {
      part.place(coordinates.first(part.dimension), point);
      coordinates = coordinates.subspan(part.dimension);
    }
    space.finite_effect(function, point);
    for (std::size_t j = 0; j < point.size(); ++j) {
      result.points(Eigen::Index(i), Eigen::Index(j)) = point[j];
      result.box[j] = hull_of(result.box[j], {point[j], point[j]});
    }
  }
  return result;
}

}  // namespace bartbvm::detail
