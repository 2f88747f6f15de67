// A forest's splits, put in the order that evaluates fastest, in float.
#pragma once

#include <bartbvm/bart/detail/forest_values.hpp>
#include <bartbvm/bart/detail/lanes.hpp>
#include <bartbvm/bart/detail/tree.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

namespace bartbvm::detail {

// Every row takes the same path through the same instructions, so its values cannot depend on its neighbours.
inline constexpr std::size_t block_rows = 64;

struct BlockColumn {
  FloatLanes lanes[block_rows / float_lanes];
};

// Most splits are a root, which every row reaches in full, or have no split below them that needs their weights. So a
// draw runs as three loops without a branch: inner splits, last splits, and splits that are a whole tree.
class GateProgram {
 public:
  explicit GateProgram(const ForestValues& forest) {
    std::vector<std::uint32_t> slots(forest.knot_counts.size(), unused);
    std::array<std::uint32_t, 2 * most_leaves + 1> reach_at{};  // by place; a root reads reach 0, which is all ones
    std::array<std::vector<Gate>, 3> kinds;
    gates_.reserve(forest.steps.size());
    std::size_t split = 0;
    for (std::size_t draw = 0; draw < forest.constants.size(); ++draw) {
      std::uint32_t reaches = 1;
      for (const std::size_t end = split + static_cast<std::size_t>(forest.split_counts[draw]); split < end; ++split) {
        const auto column = static_cast<std::size_t>(forest.variables[split]);
        if (slots[column] == unused) {
          slots[column] = static_cast<std::uint32_t>(columns_.size());
          columns_.push_back(column);
        }
        const auto place = static_cast<std::size_t>(forest.places[split]);
        const std::size_t left = place + place % 2 + 1;
        const bool inner = split + 1 < end && static_cast<std::size_t>(forest.places[split + 1]) >= left;
        const std::size_t kind = place == 0 ? 2 : 1;
        kinds[inner ? 0 : kind].push_back({.offset = static_cast<float>(forest.slopes[split] * forest.cuts[split]),
                                           .slope = static_cast<float>(forest.slopes[split]),
                                           .step = static_cast<float>(forest.steps[split]),
                                           .slot = slots[column],
                                           .reach = reach_at[place]});
        if (inner) {
          reach_at[left] = reaches++;
          reach_at[left + 1] = reaches++;
        }
      }
      most_reaches_ = std::max<std::size_t>(most_reaches_, reaches);
      draws_.push_back({.constant = static_cast<float>(forest.constants[draw])});
      for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
        gates_.insert(gates_.end(), kinds[kind].begin(), kinds[kind].end());
        draws_.back().ends[kind] = gates_.size();
        kinds[kind].clear();
      }
    }
  }

  // The inputs that some split uses.
  const std::vector<std::size_t>& columns() const { return columns_; }

  // From the mapped inputs of columns(), fills in block_rows values for each draw.
  [[gnu::flatten]] void run(const std::vector<BlockColumn>& levels, std::vector<float>& values) const {
    const auto limit = gate_limit<FloatLanes, float>();
    std::vector<Batch> reaches(most_reaches_);
    across_batch([&](std::size_t i) { reaches[0].lanes[i] = FloatLanes{} + 1.0F; });
    float* out = values.data();
    const Gate* first = gates_.data();
    for (const Draw& draw : draws_) {
      for (std::size_t start = 0; start < block_rows / float_lanes; start += gate_batch) {
        FloatLanes sums[gate_batch];
        FloatLanes shares[gate_batch];
        across_batch([&](std::size_t i) { sums[i] = FloatLanes{} + draw.constant; });
        const Gate* gate = first;
        const auto open = [&] {
          open_gates(levels[gate->slot].lanes + start, gate->offset, gate->slope, limit, shares);
        };
        for (Batch* children = reaches.data() + 1; gate != gates_.data() + draw.ends[0]; ++gate, children += 2) {
          open();
          across_batch([&](std::size_t i) {
            const FloatLanes whole = reaches[gate->reach].lanes[i];
            const FloatLanes right = whole * shares[i];
            sums[i] += gate->step * right;
            children[0].lanes[i] = whole - right;
            children[1].lanes[i] = right;
          });
        }
        for (; gate != gates_.data() + draw.ends[1]; ++gate) {
          open();
          across_batch([&](std::size_t i) { sums[i] += gate->step * reaches[gate->reach].lanes[i] * shares[i]; });
        }
        for (; gate != gates_.data() + draw.ends[2]; ++gate) {
          open();
          across_batch([&](std::size_t i) { sums[i] += gate->step * shares[i]; });
        }
        across_batch([&](std::size_t i) {
          const FloatLanes sum = sums[i];
          std::memcpy(out + i * float_lanes, &sum, sizeof(sum));
        });
        out += gate_batch * float_lanes;
      }
      first = gates_.data() + draw.ends[2];
    }
  }

 private:
  using Batch = LaneBatch<FloatLanes>;

  static constexpr std::uint32_t unused = 0xffffffffU;

  struct Gate {
    float offset = 0;
    float slope = 0;
    float step = 0;
    std::uint32_t slot = 0;   // in columns_
    std::uint32_t reach = 0;  // the k-th inner split of a draw writes its children's at 2k + 1 and 2k + 2
  };

  struct Draw {
    float constant = 0;
    std::array<std::size_t, 3> ends{};  // in gates_, of each kind
  };

  std::vector<Gate> gates_;
  std::vector<Draw> draws_;
  std::vector<std::size_t> columns_;
  std::size_t most_reaches_ = 1;
};

}  // namespace bartbvm::detail
