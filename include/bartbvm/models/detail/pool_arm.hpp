// Pooling the sums of a normal outcome.
#pragma once

#include <bartbvm/models/normal.hpp>

namespace bartbvm::detail {

// Adds the sums of `added` more patients to those of the `before` already there.
inline void pool_arm(models::Normal::Arm& all, double before, const models::Normal::Arm& batch, double added) {
  const double share = added / (before + added);
  const double dx = batch.x - all.x;
  const double dy = batch.y - all.y;
  all.x += share * dx;
  all.y += share * dy;
  all.xx += batch.xx + before * share * dx * dx;
  all.xy += batch.xy + before * share * dx * dy;
  all.yy += batch.yy + before * share * dy * dy;
}

}  // namespace bartbvm::detail
