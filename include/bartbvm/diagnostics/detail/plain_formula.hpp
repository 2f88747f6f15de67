// How far the plain formula is from what a one-size emulator's own trials show. It was fitted to their posterior sds
// alone, so every γ is held out.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/diagnostics/detail/near_points.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/other_margins.hpp>
#include <bartbvm/method/power.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

// The standard errors of that departure at the training size, as shifts of a threshold.
struct DepartureNoise {
  double shift = 0;
  double spread = 0;

  // At a look `smaller` times below the training size, where each grows as in plain_departure.
  double at(double smaller) const { return std::hypot(std::sqrt(smaller) * shift, smaller * spread); }
};

BARTBVM_SET_UP inline DepartureNoise departure_noise(const IntegrationPoints& prior) {
  const EmulatorState& state = state_of(prior.emulator);
  const Eigen::MatrixXd x = rows_of(prior.points, 0, sampled(prior));
  const Eigen::VectorXd effects = vector_of(span_of(prior.effects).first(static_cast<std::size_t>(x.rows())));
  const auto draws = state.draws(x, effects, state.predict(x, effects, 1), EmulatorState::Drawn::terms_only);
  const auto error_of = [&](Quantity quantity) {
    const auto means = mapped(
        draws, [&](const Predictions& drawn) { return average(column_of(drawn.by_size, column_for(quantity, 0))); });
    return root_mean_square(less_average(means));
  };
  return {std::hypot(error_of(Quantity::shift), state.learnt->warp_noise),
          std::hypot(error_of(Quantity::log_spread), error_of(Quantity::tails))};
}

// The law seen at each sampled point, for one margin, with the plain formula's mean taken out.
struct Departure {
  double drift = 0;
  ZLaw law{};
};

inline std::vector<Departure> departures_at(const IntegrationPoints& prior, double margin) {
  const EmulatorState& state = state_of(prior.emulator);
  return tabulated(sampled(prior), [&](Eigen::Index i) {
    const SizeMoments moments = prior.predicted.moments(i, state.sizes(), 0);
    Departure own{std::clamp(method::drift(prior.effects[i], margin, moments.lambda), -1e12, 1e12),
                  moments.law(prior.effects[i], state.table.margin, margin)};
    own.law.mean = method::shift(own.law.mean, method::drift(prior.effects[i], margin, moments.lambda), moments.size);
    own.law.warp = state.warp(0);
    return own;
  });
}

// The shift of the threshold z that would put the plain formula right at a look, averaged over the points near it.
// One size cannot show how a departure changes with n. Above the training size it is taken to stay, as an imperfect
// model's does. Below, it is taken to grow as a prior's does: the shift and the skew as 1 / √n, the rest as 1 / n.
inline double plain_departure(const std::vector<Departure>& departures, double trained_size, double size, double z) {
  const double smaller = std::max(1.0, trained_size / size);
  const double warp = departures[0].law.warped(z) - z;
  double sum = 0;
  double weights = 1e-12;
  for (const auto& [drift, law] : departures) {
    const double plain = z - method::mean_z(drift, size);
    const double w = std::clamp(plain, -4.0, 4.0);
    const double shift = std::sqrt(smaller) * (law.mean - warp + law.skew * (w * w - 1) / 2) +
                         smaller * (w * (1 - 1 / law.spread) + law.tails * method::tail_bend(w));
    const double weight = normal_pdf(std::min(std::abs(plain), std::abs(plain - shift)));
    sum += weight * shift;
    weights += weight;
  }
  return std::abs(sum) / weights;
}

}  // namespace bartbvm::detail
