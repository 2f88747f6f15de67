// All of bartbvm but the MPI executor, which is in <bartbvm/mpi.hpp>. This is the header to include.
#pragma once

#include <bartbvm/impl/finite_maths.hpp>
#include <bartbvm/impl/hide_macros.hpp>

// IWYU pragma: begin_exports
#include <bartbvm/analysis/analyse.hpp>
#include <bartbvm/analysis/functions.hpp>
#include <bartbvm/analysis/laplace.hpp>
#include <bartbvm/analysis/mcmc.hpp>
#include <bartbvm/analysis/with_analysis.hpp>
#include <bartbvm/bart/concepts.hpp>
#include <bartbvm/bart/regressor.hpp>
#include <bartbvm/bart/soft_bart.hpp>
#include <bartbvm/bart/surface.hpp>
#include <bartbvm/concepts/abilities.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/core/version.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/design/interim.hpp>
#include <bartbvm/design/spending.hpp>
#include <bartbvm/design/stopping.hpp>
#include <bartbvm/design/threshold.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/check.hpp>
#include <bartbvm/diagnostics/cross_validation.hpp>
#include <bartbvm/diagnostics/deviations.hpp>
#include <bartbvm/emulator/checkpoint.hpp>
#include <bartbvm/emulator/emulate.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/shards.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/compare.hpp>
#include <bartbvm/engine/evaluate.hpp>
#include <bartbvm/engine/exact.hpp>
#include <bartbvm/engine/power_curve.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/engine/simulator.hpp>
#include <bartbvm/files/outside_fits.hpp>
#include <bartbvm/files/read_draws.hpp>
#include <bartbvm/files/read_options.hpp>
#include <bartbvm/files/saved_emulator.hpp>
#include <bartbvm/files/saved_table.hpp>
#include <bartbvm/method/decision.hpp>
#include <bartbvm/models/allocation.hpp>
#include <bartbvm/models/binary.hpp>
#include <bartbvm/models/cluster.hpp>
#include <bartbvm/models/dropout.hpp>
#include <bartbvm/models/few_events.hpp>
#include <bartbvm/models/messages.hpp>
#include <bartbvm/models/mixtures.hpp>
#include <bartbvm/models/normal.hpp>
#include <bartbvm/models/normal_prior.hpp>
#include <bartbvm/models/proportional_odds.hpp>
#include <bartbvm/models/scale.hpp>
#include <bartbvm/models/subgroup_logistic.hpp>
#include <bartbvm/prior/box.hpp>
#include <bartbvm/prior/correlated_normal.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/dirichlet.hpp>
#include <bartbvm/prior/entry.hpp>
#include <bartbvm/prior/marginal.hpp>
#include <bartbvm/prior/table_of_draws.hpp>
#include <bartbvm/report/report.hpp>
#include <bartbvm/report/report_options.hpp>
#include <bartbvm/report/tidy_csv.hpp>
#include <bartbvm/report/to_svg.hpp>
#include <bartbvm/simulate/outputs.hpp>
#include <bartbvm/simulate/prior_predictive.hpp>
#include <bartbvm/simulate/simulate.hpp>
#include <bartbvm/simulate/simulation.hpp>
#include <bartbvm/solvers/calibrate.hpp>
#include <bartbvm/solvers/design_goal.hpp>
#include <bartbvm/solvers/frontier.hpp>
#include <bartbvm/solvers/optimal_design.hpp>
#include <bartbvm/solvers/optimal_thresholds.hpp>
#include <bartbvm/solvers/sample_size.hpp>
#include <bartbvm/solvers/size_ratio.hpp>
#include <bartbvm/solvers/spend.hpp>
#include <bartbvm/solvers/type_one_error.hpp>
// These come after the rest. Users copy them, so each includes this header and nothing that may move.
#include <bartbvm/models/negative_binomial.hpp>
#include <bartbvm/models/piecewise_exponential.hpp>
#include <bartbvm/models/poisson.hpp>
// IWYU pragma: end_exports

#ifndef BARTBVM_COMPILED
#include <bartbvm/impl/bodies.ipp>
#endif

#include <bartbvm/impl/outside_headers.hpp>
#include <bartbvm/impl/same_flags.hpp>
// This comes last.
#include <bartbvm/impl/restore_macros.hpp>
