// Where one effect of a joint model is trained, or several that share a training.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/emulator/detail/effect_view.hpp>
#include <bartbvm/prior/box.hpp>
#include <bartbvm/prior/detail/prior_sample.hpp>
#include <bartbvm/prior/detail/region.hpp>
#include <bartbvm/prior/table_of_draws.hpp>
#include <bartbvm/simulate/detail/joint_points.hpp>

#include <Eigen/Core>

#include <cstddef>
#include <string>
#include <vector>

namespace bartbvm::detail {

struct EffectRegion {
  DesignPrior prior;
  Box box;
};

// What the whole model's training has to go on. `points` are drawn from its prior.
struct JointRegion {
  const JointSpace& space;
  const TrainingRegion& whole;
  const Eigen::MatrixXd& points;
};

// For a ready-made model. Each parameter's prior is an equal mixture of the effects' own, and any side covers them all.
// Sorting the parts makes the result the same however the effects are numbered. Parameters that a table or a constraint
// ties together stay so, as a table of every effect's values.
BARTBVM_SET_UP inline EffectRegion pooled_region(const JointRegion& region, const std::vector<std::size_t>& effects) {
  const auto& [space, whole, points] = region;
  const std::vector<std::string> names = own_names(space, effects[0]);
  std::vector<PriorEntry> entries;
  std::vector<std::size_t> tied;
  Box box;
  for (std::size_t c = 0; c < names.size(); ++c) {
    std::vector<const TrainingSide*> sides;
    for (const std::size_t j : effects) {
      if (const TrainingSide* side = &whole.sides[space.columns[j][c]]; !is_in(sides, side)) sides.push_back(side);
    }
    std::vector<WeightedMarginal> parts;
    Interval all{infinity, -infinity};
    for (const TrainingSide* side : sides) {
      if (side->marginal != nullptr) parts.push_back({1 / static_cast<double>(sides.size()), *side->marginal});
      all = hull_of(all, side->values);
    }
    if (for_any(sides, [](const TrainingSide* side) { return side->given; })) box.push_back({names[c], all});
    sort_few(parts, [](const WeightedMarginal& part) { return part.marginal.describe(); });
    if (parts.size() < sides.size()) {
      tied.push_back(c);
    } else {
      entries.emplace_back(names[c], parts.size() == 1 ? parts[0].marginal : mixture(parts));
    }
  }
  if (tied.empty()) return {entries, box};
  Eigen::MatrixXd table(points.rows() * std::ssize(effects), std::ssize(tied));
  for (Eigen::Index row = 0; row < table.rows(); ++row) {
    const std::vector<std::size_t>& columns = space.columns[effects[static_cast<std::size_t>(row / points.rows())]];
    for (std::size_t k = 0; k < tied.size(); ++k)
      table(row, Eigen::Index(k)) = points(row % points.rows(), Eigen::Index(columns[tied[k]]));
  }
  entries.push_back(table_of_draws(mapped(tied, [&](std::size_t c) { return names[c]; }), table));
  return {entries, box};
}

// For a user's model, of which an effect sees every parameter. Training widens a box to the effect's own margin, but a
// familywise error puts the others on theirs too. So the sides of their parameters are given, and reach that far.
BARTBVM_SET_UP inline Box box_to_other_margins(const JointRegion& region, const JointPoints& on_margins,
                                               std::size_t effect, Box box) {
  const auto& [space, whole, points] = region;
  std::vector<std::vector<double>> nulls;
  std::vector<double> effects(space.count());
  for (Eigen::Index i = 0; i < points.rows(); ++i) {
    try {
      on_margins.finish(nulls.emplace_back(values_in_row(points, i)), effects);
    } catch (const OutOfReach&) {
      return box;  // The solvers say why, if they are asked for that null.
    }
  }
  std::vector<std::size_t> done{*on_margins.space_of(effect).effect_parameter};
  for (std::size_t j = 0; j < space.count(); ++j) {
    const std::size_t c = *on_margins.space_of(j).effect_parameter;
    const TrainingSide& side = whole.sides[c];
    const Interval wider = hull_of(side.values, central_interval(nulls, c, whole.tail));
    if (is_in(done, c) || side.given || side.marginal == nullptr || wider == side.values) continue;
    box.push_back({space.all.names[c], wider});
    done.push_back(c);
  }
  return box;
}

}  // namespace bartbvm::detail
