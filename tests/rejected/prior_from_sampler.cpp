// expect: BoostDistribution
#include <bartbvm/prior/marginal.hpp>

#include <random>

// A sampler has no distribution function, so it cannot serve Sobol points or a hypercube.
const bartbvm::Marginal sampler(std::normal_distribution<>{});
