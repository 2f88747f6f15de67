// Training on fits made elsewhere, as in Stan or JAGS: the points go out as CSV, and posterior summaries come back.
#pragma once

#include <bartbvm/concepts/model.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/read_options.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <filesystem>

namespace bartbvm {

// The points at which `train` would simulate, as a table with no summaries. The model needs no analysis. Refuses the
// same priors and options as `train`.
//   const TrainingTable plan = plan_fits(model, prior, {.sizes = {200}});
//   write_points("points.csv", plan);  // simulate and fit elsewhere, and then:
//   const Emulator emulator = fit_emulator(model, read_fits("fits.csv", plan));
template <Model M>
TrainingTable plan_fits(const M& model, const DesignPrior& prior, const EmulateOptions& options);

// Writes CSV with one row for each point and size: point (from 1), size, the parameters and true_effect. Refuses a
// plan that is not valid. Throws std::runtime_error if the file cannot be written.
void write_points(const std::filesystem::path& path, const TrainingTable& plan);

// The plan with its summaries, ready for fit_emulator. The file has a row for each replicate, or for each point and
// size; docs/files.md lists the columns. Refuses a missing point, values from another plan, a cell that cannot be read
// as a number, posteriors that fall as the true effect rises, and weights. Also refuses rows of several variables,
// methods or scenarios, until options.where chooses one; the table's `analysis` then says what was left out. Throws
// std::runtime_error if the file cannot be read.
//   read_fits("fits.csv", plan, {.where = {{"variable", "b_treatment"}}})
TrainingTable read_fits(const std::filesystem::path& path, const TrainingTable& plan, const ReadOptions& options = {});

// The same, for points of your own: every row gives the parameters' values and the size, and the training box is taken
// from the points. A probability in the file is P(effect > margin). Refuses fewer than 2 or more than 10,000 points,
// more than two sizes, and a value outside its parameter's range.
template <Model M>
TrainingTable read_fits(const std::filesystem::path& path, const M& model, double margin = 0,
                        const ReadOptions& options = {});

}  // namespace bartbvm

#include <bartbvm/files/impl/outside_fits.hpp>
