// The region that an emulator is trained on: what the user gave, and otherwise what the design prior fills.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/box.hpp>
#include <bartbvm/prior/detail/bound_prior.hpp>
#include <bartbvm/prior/detail/fixed_sum.hpp>
#include <bartbvm/prior/detail/law.hpp>
#include <bartbvm/prior/detail/law_part.hpp>
#include <bartbvm/prior/detail/marginal_access.hpp>
#include <bartbvm/prior/detail/names.hpp>
#include <bartbvm/prior/detail/sobol.hpp>
#include <bartbvm/prior/marginal.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

struct TrainingSide {
  Interval values{};
  std::size_t block = 0;
  const Marginal* marginal = nullptr;  // null in a table or a constrained prior
  bool free = false;                   // laid along the side, not by its block
  bool given = false;
  bool widened = false;
};

// Refers to the BoundPrior it was made from.
struct TrainingRegion {
  std::vector<TrainingSide> sides{};
  std::vector<std::vector<double>> sample{};  // of the prior
  double tail = 0;                            // the prior probability left beyond each end of a side
  std::vector<std::vector<double>> shifts{};  // by block: normal scores that carry its cube to the margin, if any
};

// Also covers the middle of every mixture component, however light.
inline Interval central_interval(const Marginal& marginal, double tail) {
  Interval side{marginal.quantile(tail), marginal.quantile(1 - tail)};
  for (LawPart part : MarginalAccess::law(marginal).parts) {
    if (part.weight == 1) break;
    const double own_tail = std::min(0.4, tail / part.weight);
    part.weight = 1;
    const Law alone{{part}};
    side = hull_of(side, {alone.quantile(own_tail), alone.quantile(1 - own_tail)});
  }
  return side;
}

inline Interval central_interval(const std::vector<std::vector<double>>& sample, std::size_t j, double tail) {
  std::vector<double> values = mapped(sample, [&](const std::vector<double>& point) { return point[j]; });
  std::ranges::sort(values);
  const auto outside = static_cast<std::size_t>(tail * static_cast<double>(values.size()));
  return {values[outside], values[values.size() - 1 - outside]};
}

// Whether parameter j is among neighbours of its block with a fixed sum, as probabilities are. It cannot move alone.
inline bool in_fixed_sum(const BoundPrior& prior, const TrainingRegion& region, std::size_t j) {
  const TrainingSide& side = region.sides[j];
  if (side.free || side.values.lower == side.values.upper) return false;
  const std::vector<std::size_t>& members = prior.blocks()[side.block].parameters;

  const auto value = [&](std::size_t i, std::size_t k) { return region.sample[i][members[k]]; };
  const auto is_fixed = [&](const ColumnRun& run) {
    return run.sums.upper - run.sums.lower < 1e-3 * (side.values.upper - side.values.lower);
  };
  return fixed_sum_around(place_in(members, j), region.sample.size(), members.size(), value, is_fixed).has_value();
}

// `side` names it in the message.
inline void check_side(std::string_view function, const std::string& side, const Interval& values,
                       const Interval& range) {
  if (!(values.lower <= values.upper) || !std::isfinite(values.upper - values.lower)) {
    refuse(function, side + " must have finite ends, the lower one first");
  }
  if (!range.contains(values.lower) || !range.contains(values.upper)) {
    refuse(function, side + " must lie in its range " + interval_text(range));
  }
}

BARTBVM_SET_UP inline void apply_box(std::string_view function, const BoundPrior& prior, const ParameterSpace& space,
                                     const Box& box, TrainingRegion& region) {
  for (const auto& [name, values] : box) {
    const std::size_t j = index_of_name(function, space.names, name, "the box", "the model's");
    const std::string side = "the box's side for " + name + " = " + interval_text(values);
    if (region.sides[j].given) refuse(function, "the box gives " + text(name) + " twice");
    check_side(function, side, values, space.ranges[j]);
    if (in_fixed_sum(prior, region, j)) {
      refuse(function, side + " would break the fixed sum of its joint prior; train on a wider prior instead");
    }
    const Marginal* marginal = region.sides[j].marginal;
    if (marginal != nullptr && std::ceil(values.lower) > values.upper &&
        for_all(MarginalAccess::law(*marginal).parts, &LawPart::lattice)) {
      refuse(function, side + " must hold a whole number, since its design prior is discrete");
    }
    region.sides[j].values = values;
    region.sides[j].free = region.sides[j].given = true;
  }
}

// The tails beyond the default sides sum to 1.5%, so under 2% of the prior is outside whatever the dependence.
BARTBVM_SET_UP inline TrainingRegion prior_region(std::string_view function, const BoundPrior& prior,
                                                  const ParameterSpace& space, const Box& box) {
  TrainingRegion region;
  region.sides.resize(prior.parameters());
  region.shifts.resize(prior.blocks().size());
  double varying = 0;
  bool constrained = false;
  for (const auto& block : prior.blocks()) {
    varying += block.prior->dimension > 0 ? static_cast<double>(block.parameters.size()) : 0;
    constrained = constrained || block.prior->marginals.empty();
  }
  region.tail = 0.0075 / std::max(varying, 1.0);

  // A fixed seed, so that the box depends on the prior alone.
  const Eigen::MatrixXd sample = sobol_points(prior, constrained ? 8192 : 64, 0, 0);
  region.sample = tabulated(sample.rows(), [&](Eigen::Index i) { return values_in_row(sample, i); });
  for (std::size_t b = 0; b < prior.blocks().size(); ++b) {
    const BoundBlock& block = prior.blocks()[b];
    for (std::size_t k = 0; k < block.parameters.size(); ++k) {
      const std::size_t j = block.parameters[k];
      const Marginal* marginal = block.prior->marginals.empty() ? nullptr : &block.prior->marginals[k];
      region.sides[j] = {.values = marginal != nullptr ? central_interval(*marginal, region.tail)
                                                       : central_interval(region.sample, j, region.tail),
                         .block = b,
                         .marginal = marginal,
                         .free = marginal != nullptr};
    }
  }
  apply_box(function, prior, space, box, region);
  return region;
}

}  // namespace bartbvm::detail
