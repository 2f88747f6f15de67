// A training run split between independent jobs, and put together again.
#pragma once

#include <bartbvm/concepts/model.hpp>
#include <bartbvm/emulator/checkpoint.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <filesystem>
#include <vector>

namespace bartbvm {

// One of the parts of a run.
struct Shard {
  int index = 0;  // from 0 to count - 1
  int count = 1;  // from 1 to 100,000

  // Shards are equal if both their fields are.
  friend bool operator==(const Shard&, const Shard&) = default;
};

// Simulates one shard's part of the run into the checkpoint's file. It resumes, extends and refuses as `train` does
// with a checkpoint, and also refuses the file of another shard. In a run of over 50 million trials, the number of
// shards must divide the number of points.
//   train_shard(model, prior, options, {.index = 3, .count = 10}, {.path = "shard3"});
template <Analysable M>
void train_shard(const M& model, const DesignPrior& prior, const EmulateOptions& options, Shard shard,
                 const Checkpoint& checkpoint);

// What `emulate` would have given, from the files of all the shards in any order. With a `precision`, the shards
// hold its first round, and this call simulates any that follow. Refuses a shard that is missing,
// repeated, unfinished or of another run. Throws std::runtime_error if a file cannot be read.
template <Analysable M>
Emulator merge_shards(const M& model, const DesignPrior& prior, const EmulateOptions& options,
                      const std::vector<std::filesystem::path>& paths);

}  // namespace bartbvm

#include <bartbvm/emulator/impl/shards.hpp>
