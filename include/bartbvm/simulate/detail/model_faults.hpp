// Faults in a user's model that show while its trials are simulated, in training and in `simulate` alike.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/exact/detail/carry.hpp>
#include <bartbvm/method/looks.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <variant>

namespace bartbvm::detail {

// A trial at two looks. An sd of 0 marks a failed fit.
struct TwoLooks {
  std::array<double, 2> means{}, sds{};

  // Twins have different first cohorts, and share every other random number.
  TwoLooks(const AnyModel& model, Point truth, std::span<const int> sizes, std::uint64_t pair, std::uint64_t twin) {
    Rng data_rng(twin, pair);
    Rng analysis_rng(2, pair);
    model.run_trial(truth, sizes.first(2), data_rng, analysis_rng, [&](std::size_t look, const Fit& fit, const void*) {
      if (const auto* posterior = std::get_if<Posterior>(&fit)) {
        means[look] = posterior->mean;
        sds[look] = posterior->sd;
      }
      data_rng = Rng(3, pair);
      analysis_rng = Rng(4, pair);
      return true;
    });
  }
};

// Refuses a model whose second posterior owes nothing to the first cohort. A sound one is cleared by its first pair of
// twins. Unlike an sd that fails to shrink, this cannot be the work of a strong prior.
inline void check_accrue_adds(std::string_view function, const AnyModel& model, Point truth,
                              std::span<const int> sizes) {
  if (sizes.size() < 2) return;
  const double carried = method::correlation(sizes[0], sizes[1]);
  std::uint64_t forgotten = 0;
  double last_mean = 0;
  bool varies = false;
  for (std::uint64_t pair = 0; pair < 8 + 3 * forgotten; ++pair) {
    const TwoLooks one(model, truth, sizes, pair, 0);
    const TwoLooks other(model, truth, sizes, pair, 1);
    if (one.means[1] != other.means[1] || one.sds[1] != other.sds[1]) return;
    if (one.sds[0] == 0 || other.sds[0] == 0 || one.sds[1] == 0) continue;
    // An estimate on a lattice may hide a gap of under a quarter of an sd.
    if (std::abs(one.means[0] - other.means[0]) * carried <= 0.25 * one.sds[0]) continue;
    varies = varies || (forgotten > 0 && one.means[1] != last_mean);
    last_mean = one.means[1];
    if (++forgotten < 16) continue;
    if (!varies) return;
    refuse(function, "the posterior at size " + text(sizes[1]) + " does not depend on the data of the first " +
                         text(sizes[0]) + ". accrue must add to the data that it is given, not overwrite them");
  }
}

// Throws one of Rng's errors anew, with the point at which the model asked for that draw.
[[noreturn]] inline void explain_draw(std::string_view function, const ImpossibleDraw& error, const std::string& place,
                                      const ParameterSpace& space, Point truth) {
  refuse(function, std::string(error.what()) + ", at " + place + " (" + space.describe(truth) +
                       "). If the model cannot take these values, give it ranges(), and keep the design prior "
                       "within them");
}

}  // namespace bartbvm::detail
