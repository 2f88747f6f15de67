// expect: BoostDistribution
#include <bartbvm/bartbvm.hpp>

#include <random>

// A sampler has no distribution function, so it cannot serve Sobol points or a hypercube.
const bartbvm::Marginal sampler(std::normal_distribution<>{});
