// The ready-made models.
#pragma once

#include <bartbvm/models/piecewise_exponential.hpp>
#include <bartbvm/models/subgroup_logistic.hpp>
