// The sums over trials from which an estimate at stopping is read.
#pragma once

#include <bartbvm/analysis/detail/posterior_interval.hpp>
#include <bartbvm/design/estimate_at_stopping.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>

namespace bartbvm::detail {

inline Estimate mean_of(double sum, double squares, double count) {
  const double mean = sum / count;
  return {mean, std::sqrt(std::max(0.0, squares / count - mean * mean) / std::max(count - 1, 1.0))};
}

// They are laid out in plain doubles.
struct EstimateSums {
  enum Place : std::size_t { fitted, error, squared_error, fourth_error, covered, width, squared_width, count };

  static void add(std::string_view function, const Posterior& posterior, double effect, bool widths, double* sums) {
    const double miss = posterior.mean - effect;
    ++sums[fitted];
    sums[error] += miss;
    sums[squared_error] += miss * miss;
    sums[fourth_error] += miss * miss * miss * miss;
    if (std::abs(z_value(function, posterior, effect)) <= z_975) ++sums[covered];
    if (!widths) return;
    const auto [lower, upper] = posterior_interval(function, posterior);
    sums[width] += upper - lower;
    sums[squared_width] += (upper - lower) * (upper - lower);
  }

  static std::optional<FullEstimate> read(const double* sums) {
    if (sums[fitted] == 0) return std::nullopt;
    const auto mean = [&](Place sum, Place squares) { return mean_of(sums[sum], sums[squares], sums[fitted]); };
    return FullEstimate{{mean(error, squared_error), mean(squared_error, fourth_error), mean(covered, covered)},
                        mean(width, squared_width),
                        std::llround(sums[fitted])};
  }
};

}  // namespace bartbvm::detail
