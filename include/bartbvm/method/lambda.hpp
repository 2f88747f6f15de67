// The scale λ: equations (5) to (7) of Golchi and Hagar.
//
// By the Bernstein-von Mises theorem, at size n
//
//     ψ | data ~ N(ψ̂, λ² / n)    and    ψ̂ | θ ~ N(ψ(θ), λ² / n),
//
// where ψ is the effect and ψ̂ its estimate. Only λ depends on the nuisance parameters. Equation (7) learns it from
// simulated trials, as a function of θ; emulator/detail/surfaces.hpp does that, on the log scale.
#pragma once

#include <cmath>

namespace bartbvm::detail::method {

// λ / √n
inline double posterior_sd(double lambda, double size) { return lambda / std::sqrt(size); }

// √n × sd. The sd may be the posterior's, or that of the posterior mean from trial to trial: the theorem equates them.
inline double lambda_of(double sd, double size) { return std::sqrt(size) * sd; }

}  // namespace bartbvm::detail::method
