// From a model and a design prior to an emulator.
#pragma once

#include <bartbvm/concepts/model.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/prior/design_prior.hpp>

namespace bartbvm {

// Simulates trials at a Latin hypercube of points about the prior, and learns the law of their posteriors. This is the
// slow step, done once:
//
//     const auto emulator = emulate(model, prior, {.sizes = {200, 400}, .seed = 1});
//
// The emulator keeps a copy of the model. One seed gives the same emulator on any executor.
//
// Refuses a prior or a box that does not match the model's parameters, an option outside its limits, a margin that the
// parameters cannot reach, and a model whose information does not grow with the size. Throws std::runtime_error if more
// than allowed_failures of the fits fail at one point.
template <Analysable M>
Emulator emulate(const M& model, const DesignPrior& prior, const EmulateOptions& options);

// The simulation half of `emulate`, which gives the training table and fits nothing. Refuses and throws as that does.
template <Analysable M>
TrainingTable train(const M& model, const DesignPrior& prior, const EmulateOptions& options);

// The fitting half of `emulate`, for a table from `train`, from another emulator, or made by hand. Refuses a table that
// is incomplete, or whose parameters or true effects are not this model's.
template <Model M>
Emulator fit_emulator(const M& model, TrainingTable table, const FitEmulatorOptions& options = {});

}  // namespace bartbvm

#include <bartbvm/emulator/impl/emulate.hpp>
