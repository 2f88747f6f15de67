// How much of an analysis prior could hide in the replicates at one training size.
#pragma once

#include <bartbvm/emulator/detail/effect_response.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/table.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace bartbvm::detail {

// An analysis prior too weak for the replicates at one size to tell from none.
struct HiddenPrior {
  double shift = 0;
  double share = 0;                        // of the information
  double largest_unseen = 0;               // the share at which the spread starts to show one
  std::optional<double> share_by_slope{};  // where the effects span enough to make it the more precise

  HiddenPrior() = default;

  // About one standard error of each. The share shows in the spread, and in the shift's slope along the effect. A table
  // with next to no replicates takes the formula on trust, and is held to the standard of a small run.
  HiddenPrior(const TrainingTable& table, const EffectResponse& response) {
    const double fits = std::max(static_cast<double>(fit_counts(table).fits), 10'000.0);
    shift = std::sqrt(3 / fits);
    share = std::sqrt(1 / fits) * std::min(std::sqrt(2.0), std::sqrt(3.0) / std::max(response.reach, 1.0));
    largest_unseen = std::sqrt(20 / fits);
    if (response.clear && response.reach > 1.5) share_by_slope = std::clamp(1 - response.slope, 0.0, 1.0);
  }

  // How far it moves the mean of γ, near a threshold of 2.5, at a look smaller by this factor. The shift grows as
  // 1 / √n and the share as 1 / n, until the prior outweighs the data.
  double error(double smaller) const {
    const double gain = 1 + share * (smaller - 1);
    return shift * (std::sqrt(smaller / gain) - 1) + 2.5 * (1 - 1 / std::sqrt(gain));
  }
};

}  // namespace bartbvm::detail
