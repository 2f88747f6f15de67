// The quadratic programme inside each step of the minimiser, solved exactly through its dual by an active set.
// Coordinate ascent would be shorter, but crawls when two constraints nearly oppose each other, as type I error and
// power do.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/lists.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

using Numbers = std::vector<double>;

// The constraint level + slope · step ≤ 0. Capping its multiplier gives a step even when not all of them can hold.
struct LinearConstraint {
  double level = 0;
  Numbers slope{};
  Numbers move{};  // the inverse Hessian times the slope
  double cap = 0;
  double multiplier = 0;

  double excess(const Numbers& step) const { return level + dot(slope, step); }
};

// The changes of multiplier that make each of `active` hold with equality. If their slopes are dependent, the changes
// are huge, along a direction that leaves the step alone: the caller stops at the first bound.
inline Numbers equalising_changes(const std::vector<LinearConstraint*>& active, const Numbers& step) {
  const std::size_t count = active.size();
  std::vector<Numbers> rows(count, Numbers(count + 1));
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < count; ++j) rows[i][j] = dot(active[i]->slope, active[j]->move);
    rows[i][count] = active[i]->excess(step);
    const double least_pivot = 1e-14 * rows[i][i] + 1e-60;
    for (std::size_t j = 0; j < i; ++j) add_scaled(rows[i], -rows[i][j] / rows[j][j], rows[j]);
    rows[i][i] = std::max(rows[i][i], least_pivot);
  }
  Numbers changes(count);
  for (std::size_t i = count; i-- > 0;) {
    for (std::size_t j = i + 1; j < count; ++j) rows[i][count] -= rows[i][j] * changes[j];
    changes[i] = rows[i][count] / rows[i][i];
  }
  return changes;
}

// Takes the step that is best with no constraints, and returns the best with them. Sets their multipliers.
inline Numbers constrained_step(Numbers step, std::vector<LinearConstraint>& constraints) {
  std::vector<LinearConstraint*> active;
  for (std::size_t round = 0; round < 5 * constraints.size(); ++round) {
    LinearConstraint* worst = nullptr;
    double most = 1e-12;
    for (LinearConstraint& constraint : constraints) {
      const double wrong = constraint.excess(step) * (constraint.multiplier == 0 ? 1 : -1);
      if (wrong <= most || is_in(active, &constraint)) continue;
      most = wrong;
      worst = &constraint;
    }
    if (worst == nullptr) break;
    active.push_back(worst);
    while (!active.empty()) {
      const Numbers changes = equalising_changes(active, step);
      double length = 1;
      std::size_t blocked = active.size();
      for (std::size_t i = 0; i < active.size(); ++i) {
        const double room = changes[i] > 0 ? active[i]->cap - active[i]->multiplier : active[i]->multiplier;
        if (length * std::abs(changes[i]) <= room) continue;
        length = room / std::abs(changes[i]);
        blocked = i;
      }
      for (std::size_t i = 0; i < active.size(); ++i) {
        active[i]->multiplier = std::clamp(active[i]->multiplier + length * changes[i], 0.0, active[i]->cap);
        add_scaled(step, -length * changes[i], active[i]->move);
      }
      if (blocked == active.size()) break;
      active[blocked]->multiplier = changes[blocked] > 0 ? active[blocked]->cap : 0;
      active.erase(active.begin() + static_cast<std::ptrdiff_t>(blocked));
    }
  }
  return step;
}

}  // namespace bartbvm::detail
