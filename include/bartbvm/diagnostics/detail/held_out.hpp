// The method's error under one prior, measured on what training held out. Each figure is the shift of a threshold, on
// the z scale, that would do the same harm.
//
//   lattice, shape  A point's histogram against the law that its mean, spread, skew and tails and the warp give.
//                   Nothing else of it was fitted. The part that changes from edge to edge is a lattice.
//   surface         A point's mean and spread against a fit to the other points, and its λ against the regressor's.
//   bend            A size's law against a spline through the other sizes.
//   clock           The correlation of the first size with the last against the clock, which saw only neighbours
//                   and takes the correlation to be the same for high and low γ.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/diagnostics/detail/misses.hpp>
#include <bartbvm/diagnostics/detail/near_points.hpp>
#include <bartbvm/emulator/detail/features.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/detail/law_sums.hpp>
#include <bartbvm/emulator/detail/learnt_law.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/row_law.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/looks.hpp>
#include <bartbvm/method/other_margins.hpp>
#include <bartbvm/method/power.hpp>
#include <bartbvm/method/shape.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace bartbvm::detail {

struct SizeError {
  std::array<double, inner_edges> lattice{};  // a root mean square, near each inner edge of the histogram
  std::array<double, inner_edges> shape{};
  double surface = 0;
  double bend = 0;
};

struct EdgeMisses {
  std::array<Misses, inner_edges> rough{};
  std::array<Misses, inner_edges> smooth{};

  void add(double weight, const SizeRecord& record, const ZLaw& law) {
    const double fits = record.summary.fits;
    std::array<double, law_edges.size()> bounds{};
    std::array<double, law_edges.size()> shares{};
    std::array<double, law_edges.size()> misses{};
    double seen = 0;
    for (std::size_t e = 0; e < law_edges.size(); ++e) {
      bounds[e] = method::bound(law, law_edges[e]);
      shares[e] = normal_cdf(bounds[e]);
      misses[e] = (seen += record.sums[e]) / fits - shares[e];
    }
    for (std::size_t e = outer_edges + 1; e + 1 < outer_edges + inner_edges; ++e) {
      const double w = bounds[e];
      if (std::abs(w) > 4) continue;
      const double width = law_edges[e + 1] - law_edges[e - 1];
      const double density = (shares[e + 1] - shares[e - 1]) / width;
      // The miss less the line through its neighbours'. That has the noise of two bins alone, and keeps all of a
      // lattice.
      const double right = (law_edges[e] - law_edges[e - 1]) / width;
      const double left = 1 - right;
      const double noise = left * left * (shares[e] - shares[e - 1]) + right * right * (shares[e + 1] - shares[e]);
      rough[e - outer_edges].add(weight, misses[e] - left * misses[e - 1] - right * misses[e + 1], noise / fits,
                                 density * std::sqrt(1 + left * left + right * right), fits * density * width >= 20);
      if (fits < 50) continue;  // the moments of so few would bias the rest
      // The four fitted terms have followed this much of the noise.
      const double fitted = std::pow(normal_pdf(w), 2) *
                            (1 + w * w / 2 + std::pow(w * w - 1, 2) / 6 + std::pow(method::tail_bend(w), 2) / 6.8);
      smooth[e - outer_edges].add(weight, average(std::span(misses).subspan(e - 2, 5)),
                                  (shares[e] * (1 - shares[e]) - fitted) / fits, density,
                                  fits * normal_cdf(-std::abs(w)) >= 20);
    }
  }
};

// One edge sees a lattice at one phase. So the edges within half a unit are pooled, and the neighbouring sizes too: a
// lattice's spacing falls as 1 / √n.
inline double lattice_near(const std::vector<EdgeMisses>& misses, std::span<const int> sizes, std::size_t size,
                           std::size_t edge, double concentration) {
  Excess shared;
  Excess own;
  for (std::size_t s = std::max<std::size_t>(size, 1) - 1; s < std::min(size + 2, sizes.size()); ++s) {
    const double weight = std::clamp(static_cast<double>(sizes[s]) / sizes[size], 0.5, 2.0);
    for (std::size_t e = std::max<std::size_t>(edge, 4) - 4; e < std::min(edge + 5, inner_edges); ++e) {
      shared.add(misses[s].rough[e].shared(), weight);
      own.add(misses[s].rough[e].own(), weight);
    }
  }
  // Neighbouring edges share a bin, so their noises have a correlation of about -1/2.
  shared.variance *= 1.5;
  own.variance *= 1.5;
  return felt_shift(shared, own, concentration);
}

inline double surface_error(const EmulatorState& state, const NearPoints& near_points, std::size_t size) {
  double square = 0;
  for (const Quantity quantity : {Quantity::shift, Quantity::log_spread}) {
    const std::vector<HeldOutMiss>& rows = state.held_out[static_cast<std::size_t>(column_for(quantity, size))];
    Misses misses;
    // A point far from every threshold is fitted loosely, so each counts by its precision.
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double unit = std::sqrt(rows[i].variance);
      misses.add(near_points.weights[i], rows[i].miss / unit, 1, 1 / unit);
    }
    // A wrong spread moves a probability most at one sd from the mean, where the density is 0.6 of its peak.
    square += std::pow(
        (quantity == Quantity::shift ? 1 : 0.6) * felt_shift(misses.shared(), misses.own(), near_points.concentration),
        2);
  }
  return std::sqrt(square);
}

// A regressor's draws hold its doubt of λ, but not a misfit that it cannot see. That counts in proportion to the drift,
// up to where a decision is foregone. `fitted` is at the training points.
inline double lambda_error(const IntegrationPoints& prior, const Predictions& fitted, const NearPoints& near_points,
                           std::size_t size) {
  const EmulatorState& state = state_of(prior.emulator);
  if (state.warp(size) != nullptr) return 0;  // the mean is then learnt whole
  Misses misses;
  for (std::size_t i = 0; i < state.table.rows.size(); ++i) {
    const auto [lambda, error] = chosen_lambda(state.table.rows[i].records[size].summary, state.estimator);
    const double unit = std::hypot(error / lambda, 0.001);
    const double miss = std::log(lambda / fitted.lambda(static_cast<Eigen::Index>(i), state.sizes(), size));
    misses.add(near_points.weights[i], miss / unit, 1, 1 / unit);
  }
  const auto drifts = tabulated(sampled(prior), [&](Eigen::Index i) {
    const SizeMoments at = prior.predicted.moments(i, state.sizes(), size);
    return std::min(std::abs(at.sds_above(prior.effects[i], state.table.margin)), 3.0);
  });
  return average(drifts) * felt_shift(misses.shared(), misses.own(), near_points.concentration);
}

// The standard error of a contrast of the sizes' shifts, when each is a trend of about three terms.
inline double contrast_noise(const TrainingTable& table, const std::vector<double>& weights) {
  const std::vector<int>& sizes = table.analysed_sizes;
  double variance = 0;
  for (std::size_t j = 0; j < sizes.size(); ++j) {
    for (std::size_t k = 0; k < sizes.size(); ++k)
      variance += weights[j] * weights[k] * method::correlation(sizes[std::min(j, k)], sizes[std::max(j, k)]);
  }
  return std::sqrt(3 * std::max(variance, 0.0) / trials_in(table));
}

// Sets each size's `bend`: the worst, over some thresholds, of the mean miss over the prior, if that is beyond noise.
BARTBVM_SET_UP inline void hold_out_sizes(const IntegrationPoints& prior, std::vector<SizeError>& errors) {
  const EmulatorState& state = state_of(prior.emulator);
  const std::vector<int>& sizes = state.sizes();
  const auto others = tabulated(sizes.size(), [&](std::size_t s) {
    std::vector<int> kept = sizes;
    kept.erase(kept.begin() + static_cast<std::ptrdiff_t>(s));
    std::vector<double> weights = spline_in_root(kept).weights(std::sqrt(sizes[s]));
    weights.insert(weights.begin() + static_cast<std::ptrdiff_t>(s), -1);
    return weights;
  });
  const auto laws = tabulated(sampled(prior), [&](Eigen::Index i) {
    return tabulated(sizes.size(),
                     [&](std::size_t s) { return state.law_at(prior.predicted, i, prior.effects[i], s); });
  });
  for (const double z : {-2.5, -1.25, 0.0, 1.25, 2.5}) {
    std::vector<double> misses(sizes.size());
    std::vector<double> densities(sizes.size());
    for (Eigen::Index i = 0; i < sampled(prior); ++i) {
      const std::vector<ZLaw>& own = laws[static_cast<std::size_t>(i)];
      const auto bends = tabulated(sizes.size(), [&](std::size_t s) {
        const ZLaw straight = method::Interpolation("", sizes, prior.predicted.information_ratio(i), sizes[s])
                                  .law(own.front(), own.back());
        return (own[s].warped(z) - own[s].mean) / own[s].spread - method::bound(straight, z);
      });
      for (std::size_t s = 0; s < sizes.size(); ++s) {
        const double density = normal_pdf(method::bound(own[s], z));
        misses[s] += density * dot(others[s], bends) * own[s].spread;
        densities[s] += density;
      }
    }
    // A threshold that the prior hardly reaches says little.
    for (std::size_t s = 0; s < sizes.size(); ++s)
      errors[s].bend = std::max(errors[s].bend,
                                std::abs(misses[s]) / std::max(densities[s], 0.1 * static_cast<double>(laws.size())));
  }
  for (std::size_t s = 0; s < sizes.size(); ++s) {
    if (errors[s].bend < 3 * contrast_noise(state.table, others[s])) errors[s].bend = 0;
  }
}

// One a size. The emulator must have a learnt law.
BARTBVM_SET_UP inline std::vector<SizeError> size_errors(const IntegrationPoints& prior,
                                                         const NearPoints& near_points) {
  const EmulatorState& state = state_of(prior.emulator);
  const std::vector<int>& sizes = state.sizes();
  std::vector<EdgeMisses> misses(sizes.size());
  for (std::size_t i = 0; i < near_points.weights.size(); ++i) {
    for (std::size_t s = 0; s < sizes.size() && near_points.weights[i] > 0; ++s) {
      const SizeRecord& record = state.table.rows[i].records[s];
      misses[s].add(near_points.weights[i], record, row_law(record, state.warp(s)));
    }
  }
  const Predictions fitted =
      state.predict(training_inputs(state.table), vector_of(mapped(state.table.rows, &TrainingRow::effect)), 1);
  std::vector<SizeError> errors(sizes.size());
  for (std::size_t s = 0; s < sizes.size(); ++s) {
    for (std::size_t e = 0; e < inner_edges; ++e) {
      errors[s].lattice[e] = lattice_near(misses, sizes, s, e, near_points.concentration);
      errors[s].shape[e] =
          felt_shift(misses[s].smooth[e].shared(), misses[s].smooth[e].own(), near_points.concentration);
    }
    errors[s].surface = std::hypot(surface_error(state, near_points, s), lambda_error(prior, fitted, near_points, s));
  }
  if (sizes.size() > 2) hold_out_sizes(prior, errors);
  return errors;
}

// The correlation of the first size with the last, as seen and by the clock.
struct ClockError {
  double seen = 0;
  double predicted = 0;

  // The power of the clock's times that would give the correlation seen.
  double power() const { return std::clamp(std::log(seen) / std::log(predicted), 0.1, 3.0); }
};

// What is seen is the correlation where a design feels it: among trials one sd high at the first size and middling at
// the last. By Edgeworth's expansion, that differs from the overall one by (E u²v − ρ E uv²) / 2(1 − ρ²). Each gap
// counts only if it is over three standard errors, and the result is absent if neither does.
inline std::optional<ClockError> clock_error(const TrainingTable& table, const NearPoints& near_points) {
  const std::vector<int>& sizes = table.analysed_sizes;
  if (sizes.size() < 2) return std::nullopt;
  const auto [overall, error] = pooled_correlation(table, 0, 0.5);
  double predicted = 1;
  for (std::size_t s = 1; s < sizes.size(); ++s) predicted *= pooled_correlation(table, s, 0.5).value;
  const double left = 1 - overall * overall;
  Misses local;
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    const std::vector<double>& sums = table.rows[i].records[0].sums;
    const double trials = sums[LawSums::rank_weight];
    if (!(trials > 0)) continue;
    const double moment = (sums[LawSums::coskewness] - overall * sums[LawSums::coskewness + 1]) / trials;
    local.add(near_points.weights[i], moment / (2 * left), 1 / (2 * left * trials));
  }
  double gap = std::abs(overall - predicted) > 3 * error ? overall - predicted : 0;
  if (const double lopsided = std::sqrt(local.shared().beyond_noise()); lopsided > 0)
    gap = std::copysign(std::hypot(gap, lopsided), gap == 0 ? -1 : gap);
  if (gap == 0) return std::nullopt;
  return ClockError{std::clamp(predicted + gap, 0.005, 1 - 1e-9), predicted};
}

}  // namespace bartbvm::detail
