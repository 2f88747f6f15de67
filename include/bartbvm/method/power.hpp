// The power of one look: equation (8) of Golchi and Hagar.
//
// Let γ = Φ⁻¹(P(ψ > ψ₀ | data)) be the posterior probability as a z value. Over repeated trials of size n,
//
//     γ = √n (ψ − ψ₀) / λ + W,    with W standard normal.
//
// A trial succeeds when its posterior probability is above u, so
//
//     Π(θ) = 1 − Φ(Φ⁻¹(u) − √n (ψ − ψ₀) / λ).
#pragma once

#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/method/shape.hpp>

#include <algorithm>
#include <cmath>

namespace bartbvm::detail {

// The law of γ at one look: γ = mean + spread × W. One W serves every margin. The paper's spread is 1, and
// correction.hpp gives others. The last four fields are those of shape.hpp.
struct ZLaw {
  double mean = 0;
  double spread = 1;
  double skew = 0;
  double tails = 0;
  const Warp* warp = nullptr;
  double warp_share = 1;  // a warp is learnt at one margin, and fades at others

  double warped(double z) const { return warp == nullptr ? z : z + warp_share * warp->offset(z); }
};

namespace method {

// (ψ − ψ₀) / λ: all that a parameter point contributes to the power of any design with this margin.
inline double drift(double effect, double margin, double lambda) { return (effect - margin) / lambda; }

// √n (ψ − ψ₀) / λ, the mean of γ. It is kept finite, so that two such means can always be subtracted.
inline double mean_z(double drift, double size) { return std::clamp(std::sqrt(size) * drift, -1e300, 1e300); }

// The value of W at which γ reaches the threshold z = Φ⁻¹(u).
inline double bound(const ZLaw& law, double z) {
  return without_tails(unskewed((law.warped(z) - law.mean) / law.spread, law.skew), law.tails);
}

// The value of γ at W = w, which inverts `bound`. Both of Newton's iterations are on rising curves that are nearly
// straight, and stop when the next step would be under about 1e-5.
inline double z_at(const ZLaw& law, double w) {
  const double warped = law.mean + law.spread * skewed(with_tails(w, law.tails), law.skew);
  double z = warped;
  for (int step = 0; law.warp != nullptr && step < 40; ++step) {
    const double slope = 1 + law.warp_share * (law.warp->slope(z) - 1);
    const double move = std::clamp((warped - law.warped(z)) / std::max(slope, 0.05), -1.0, 1.0);
    z += move * (step < 10 ? 1 : 0.5);
    if (std::abs(move) < 3e-3) break;
  }
  return z;
}

// To first order, how far a bound at w moves when the law changes to `other`, whose warp is the same.
inline double change_in_bound(const ZLaw& law, const ZLaw& other, double w) {
  return (law.mean - other.mean + w * (law.spread - other.spread)) / law.spread +
         (law.skew - other.skew) * (w * w - 1) / 2 + (law.tails - other.tails) * tail_bend(w);
}

// P(γ > z), which is equation (8). A whole design takes each look's bound to looks.hpp, which gives this for one look.
inline double power(const ZLaw& law, double z) { return normal_cdf(-bound(law, z)); }

}  // namespace method
}  // namespace bartbvm::detail
