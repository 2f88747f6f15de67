// The ready-made models.
#pragma once

#include <bartbvm/models/binary.hpp>
#include <bartbvm/models/cluster.hpp>
#include <bartbvm/models/counts.hpp>
#include <bartbvm/models/normal.hpp>
#include <bartbvm/models/piecewise_exponential.hpp>
#include <bartbvm/models/proportional_odds.hpp>
#include <bartbvm/models/subgroup_logistic.hpp>
