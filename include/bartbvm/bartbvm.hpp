// All of bartbvm but the MPI executor, which is in <bartbvm/mpi.hpp>.
#pragma once

#include <bartbvm/analysis/functions.hpp>
#include <bartbvm/analysis/mcmc.hpp>
#include <bartbvm/analysis/with_analysis.hpp>
#include <bartbvm/bart/soft_bart.hpp>
#include <bartbvm/core/version.hpp>
#include <bartbvm/design/stopping.hpp>
#include <bartbvm/emulator/cross_validation.hpp>
#include <bartbvm/emulator/emulate.hpp>
#include <bartbvm/io/files.hpp>
#include <bartbvm/io/report.hpp>
#include <bartbvm/models/models.hpp>
#include <bartbvm/planning/check.hpp>
#include <bartbvm/planning/deviations.hpp>
#include <bartbvm/planning/evaluate.hpp>
#include <bartbvm/planning/named_design.hpp>
#include <bartbvm/planning/power_curve.hpp>
#include <bartbvm/planning/prior_predictive.hpp>
#include <bartbvm/planning/simulate.hpp>
#include <bartbvm/planning/solvers.hpp>
#include <bartbvm/prior/prior.hpp>
