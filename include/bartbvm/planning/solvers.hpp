// Every solver: state the goals, and be handed the design.
#pragma once

#include <bartbvm/design/beta_spending.hpp>
#include <bartbvm/design/interim.hpp>
#include <bartbvm/design/spend.hpp>
#include <bartbvm/planning/calibrate.hpp>
#include <bartbvm/planning/compare.hpp>
#include <bartbvm/planning/emulated_spending.hpp>
#include <bartbvm/planning/optimal_design.hpp>
#include <bartbvm/planning/optimal_thresholds.hpp>
#include <bartbvm/planning/sample_size.hpp>
#include <bartbvm/planning/type_one_error.hpp>
