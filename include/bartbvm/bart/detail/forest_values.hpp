// Posterior draws of a forest, as plain numbers.
#pragma once

#include <cstddef>
#include <vector>

namespace bartbvm::detail {

inline constexpr int most_kept_draws = 200'000;

// A draw is centre + scale × (its constant + the sum over its splits of step × the weight that goes right).
// At a split the share 1 / (1 + 2^(slope × (cut - level))) goes right, where `level` is the input mapped to [0, 1].
struct ForestValues {
  int chains = 1;  // the draws are in order of chain, as many from each
  double centre = 0;
  double scale = 0;
  std::vector<int> knot_counts{};  // one per input
  std::vector<double> knots{};     // of one input after another
  std::vector<double> levels{};
  std::vector<double> constants{};  // one per draw
  std::vector<int> split_counts{};
  std::vector<int> variables{};  // one per split, each tree in preorder
  std::vector<int> places{};     // 0 at a root; at depth d, 2d - 1 for a left child and 2d for a right one
  std::vector<double> cuts{};
  std::vector<double> slopes{};
  std::vector<double> steps{};
};

inline void append_splits(ForestValues& to, const ForestValues& from, std::ptrdiff_t first, std::ptrdiff_t count) {
  const auto append = [&](auto& target, const auto& source) {
    target.insert(target.end(), source.begin() + first, source.begin() + first + count);
  };
  append(to.variables, from.variables);
  append(to.places, from.places);
  append(to.cuts, from.cuts);
  append(to.slopes, from.slopes);
  append(to.steps, from.steps);
}

}  // namespace bartbvm::detail
