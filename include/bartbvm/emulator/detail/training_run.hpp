// A training run part-way: which blocks of replicates it has, and which it still owes.
#pragma once

#include <bartbvm/emulator/detail/focus_points.hpp>
#include <bartbvm/emulator/detail/replicate_sums.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/shards.hpp>
#include <bartbvm/emulator/table.hpp>

#include <algorithm>
#include <cstddef>
#include <map>
#include <numeric>
#include <span>
#include <string>
#include <vector>

namespace bartbvm::detail {

inline constexpr int most_shards = 100'000;

inline int replicates_in(std::span<const ReplicateSums> sums) {
  return sums.empty() ? 0 : sums[0].fits + sums[0].failures;
}

// Sums of doubles depend on their order, so a block joins `total` only after all those before it. A last, short block
// never does: more replicates must be able to replace it.
struct PointSums {
  BlockSums total{};
  std::map<std::size_t, BlockSums> waiting{};

  std::size_t joined() const { return static_cast<std::size_t>(replicates_in(total) / replicates_a_block); }
  bool has(std::size_t block) const { return block < joined() || waiting.contains(block); }

  // `sums` is one block, or the `total` of another PointSums.
  void add(std::size_t block, const BlockSums& sums) {
    waiting.emplace(block, sums);
    while (!waiting.empty() && waiting.begin()->first == joined() &&
           replicates_in(waiting.begin()->second) % replicates_a_block == 0) {
      merge(total, waiting.begin()->second);
      waiting.erase(waiting.begin());
    }
  }

  BlockSums all() const {
    BlockSums sums = total;
    for (const auto& [block, more] : waiting) merge(sums, more);
    return sums;
  }
};

struct TrainingRun {
  TrainingTable plan{};
  std::string prior{};           // in words
  std::vector<Batch> batches{};  // the points first laid, then those that each extension or round added
  int replicates = 0;
  Shard shard{};
  std::vector<double> replay{};  // the posteriors of a few trials, which tell one model from another
  std::vector<PointSums> sums{};

  // The points that the options asked for, first and then at each extension.
  std::vector<int> points_in_box() const {
    std::vector<int> counts;
    for (const Batch batch : batches) {
      if (batch.focus == Focus::box) counts.push_back(batch.points);
    }
    return counts;
  }

  int points_asked() const {
    const std::vector<int> counts = points_in_box();
    return std::accumulate(counts.begin(), counts.end(), 0);
  }

  // Blocks are dealt in turn, across a batch's points and then down its replicates, so that no block changes hands when
  // the run is extended.
  bool owns(BlockId id) const {
    for (const Batch batch : batches) {
      const auto width = static_cast<std::size_t>(batch.points);
      if (id.point < width) {
        return static_cast<int>((id.block * width + id.point) % static_cast<std::size_t>(shard.count)) == shard.index;
      }
      id.point -= width;
    }
    return false;
  }

  // Calls visit(id) for each block that is owed, in order from `from`, until it returns false.
  template <class Visit>
  void for_each_owed(BlockId from, const Visit& visit) const {
    const std::size_t blocks = block_count(replicates);
    for (BlockId id = from; id.point < sums.size(); id = {id.point + 1, 0}) {
      for (id.block = std::max(id.block, sums[id.point].joined()); id.block < blocks; ++id.block) {
        if (owns(id) && !sums[id.point].has(id.block) && !visit(id)) return;
      }
    }
  }

  std::size_t blocks_owed() const {
    std::size_t count = 0;
    for_each_owed({}, [&](BlockId) { return ++count > 0; });
    return count;
  }

  std::size_t blocks_done() const {
    std::size_t count = 0;
    for (const PointSums& at : sums) count += at.joined() + at.waiting.size();
    return count;
  }

  void raise_replicates(int more) {
    if (more == replicates) return;
    for (PointSums& at : sums) at.waiting.erase(static_cast<std::size_t>(replicates / replicates_a_block));
    replicates = more;
  }
};

}  // namespace bartbvm::detail
