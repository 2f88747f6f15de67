// Design priors, and the points drawn from them for training and for integration.
#pragma once

#include <bartbvm/prior/bound_prior.hpp>
#include <bartbvm/prior/box.hpp>
#include <bartbvm/prior/correlated_normal.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/dirichlet.hpp>
#include <bartbvm/prior/effect_setter.hpp>
#include <bartbvm/prior/marginal.hpp>
#include <bartbvm/prior/sobol.hpp>
#include <bartbvm/prior/table_of_draws.hpp>
#include <bartbvm/prior/training_points.hpp>
