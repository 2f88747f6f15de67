// The templates of shards.hpp.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/emulator/checkpoint.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/shards.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <filesystem>
#include <vector>

namespace bartbvm {

namespace detail {

void train_one_shard(const TrainingJob& job, Shard shard, const Checkpoint& checkpoint);
Emulator merge_runs(const TrainingJob& job, const std::vector<std::filesystem::path>& paths);

}  // namespace detail

template <Analysable M>
void train_shard(const M& model, const DesignPrior& prior, const EmulateOptions& options, Shard shard,
                 const Checkpoint& checkpoint) {
  detail::train_one_shard({"train_shard", detail::AnyModel("train_shard", model), prior, options}, shard, checkpoint);
}

template <Analysable M>
Emulator merge_shards(const M& model, const DesignPrior& prior, const EmulateOptions& options,
                      const std::vector<std::filesystem::path>& paths) {
  return detail::merge_runs({"merge_shards", detail::AnyModel("merge_shards", model), prior, options}, paths);
}

}  // namespace bartbvm
