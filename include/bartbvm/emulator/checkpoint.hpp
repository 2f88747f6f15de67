// Training that keeps its progress in a file, to be resumed or extended.
#pragma once

#include <bartbvm/concepts/model.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <filesystem>

namespace bartbvm {

// Where a training run keeps its progress, and how often. An empty path is refused, as is a negative or infinite time.
struct Checkpoint {
  std::filesystem::path path{};
  double seconds = 60;  // between writes; a block of 100 replicates that has begun is finished first
  bool extend = false;  // lets the options ask for more replicates or points, or a finer precision
};

// As `train`, and with the same result. If the checkpoint's file exists, the run goes on from there. Refuses a file
// that is damaged, or that belongs to a run with another model, prior, box, sizes, margin or seed. The numbers of
// points and replicates and the precision must be the file's, unless `extend` is set. Throws std::runtime_error if the
// file cannot be read or written, or if `extend` finds none. A run that is stopped saves its progress before it throws
// Cancelled.
template <Analysable M>
TrainingTable train(const M& model, const DesignPrior& prior, const EmulateOptions& options,
                    const Checkpoint& checkpoint);

// As `emulate`, with the simulations kept, resumed and refused as in `train` above. The regression is not kept.
//   emulate(model, prior, {.sizes = {100, 400}}, {.path = "trial.checkpoint"});
template <Analysable M>
Emulator emulate(const M& model, const DesignPrior& prior, const EmulateOptions& options, const Checkpoint& checkpoint);

}  // namespace bartbvm

#include <bartbvm/emulator/impl/checkpoint.hpp>
