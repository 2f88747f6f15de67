// Thresholds that spend given errors, found one look at a time.
#pragma once

#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/root.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/regions.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/method/detail/walk.hpp>
#include <bartbvm/method/power.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// A smaller error cannot be held to full precision, and is left to the next look.
inline constexpr double least_spend = 1e-290;

// Follows trials through the looks at one effect. `drift` is the mean z value at the last look, towards the hypothesis.
// `width` is the distance between the margins of an equivalence design in the same units, and otherwise 0.
class Spender {
 public:
  Spender(std::vector<int> sizes, const std::vector<double>& spent, double drift, double width = 0)
      : sizes_(std::move(sizes)), drift_(drift), width_(width) {
    // The paths that cross a bound z come from within √(z² + reach²) at earlier looks.
    const auto first = std::lower_bound(spent.begin(), spent.end(), least_spend);
    const double reach = std::hypot(first == spent.end() ? 0 : normal_quantile(*first), Walk::usual_reach);
    walk_.restart(drift == 0 ? Interval{-Walk::usual_reach, reach} : Interval{-reach, Walk::usual_reach});
  }

  // The probability of stopping at this look with the posterior probability above, or below, Φ(z).
  double above(double z) const { return walk_.mass(sizes_[look_], passing(z)); }
  double below(double z) const { return walk_.mass(sizes_[look_], {-infinity, passing(z).lower}); }  // one-sided only

  // Each is absent if too few trials are still running to spend so much.
  std::optional<double> success_spending(double error) const {
    if (error < least_spend) return infinity;
    const double wanted = normal_quantile(error);
    return falling_root([&](double z) { return normal_quantile(above(z)) - wanted; }, -wanted, {-37, 38});
  }

  std::optional<double> futility_spending(double error) const {
    if (error < least_spend) return -infinity;
    const double wanted = normal_quantile(error);
    const double mean = law_at(drift_).mean;
    return falling_root([&](double z) { return wanted - normal_quantile(below(z)); }, mean + wanted,
                        {mean - 38, mean + 38});
  }

  void pass_look(double success, double futility) {
    if (look_ + 1 == sizes_.size()) return;
    const std::array succeeding{passing(success)};
    const std::array promising{passing(futility)};
    walk_.advance(sizes_[look_], partition_of(succeeding, promising), sizes_[look_ + 1]);
    ++look_;
  }

 private:
  // The law of γ at this look. Sizes are measured in last looks here, so that a drift is the mean of γ at the last.
  ZLaw law_at(double drift) const {
    return {method::mean_z(drift, static_cast<double>(sizes_[look_]) / sizes_.back())};
  }

  Interval passing(double z) const {
    if (std::isinf(z)) return z > 0 ? nowhere : Interval{};
    if (width_ == 0) return {method::bound(law_at(drift_), z), infinity};
    const Condition inside{.direction = Direction::inside, .upper_margin = 1, .z = {z}};
    return inside.passing(0, std::array{law_at(drift_), law_at(drift_ - width_)});
  }

  std::vector<int> sizes_;
  double drift_;
  double width_;
  std::size_t look_ = 0;
  Walk walk_;
};

}  // namespace bartbvm::detail
