// The bodies of surface.hpp.
#pragma once

#include <bartbvm/bart/concepts.hpp>
#include <bartbvm/bart/detail/backfitting.hpp>
#include <bartbvm/bart/detail/inputs.hpp>
#include <bartbvm/bart/detail/polynomial.hpp>
#include <bartbvm/bart/detail/sampling.hpp>
#include <bartbvm/bart/detail/soft_bart_surface.hpp>
#include <bartbvm/bart/detail/summaries.hpp>
#include <bartbvm/bart/detail/surface_values.hpp>
#include <bartbvm/bart/detail/trend.hpp>
#include <bartbvm/bart/soft_bart.hpp>
#include <bartbvm/bart/surface.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>

#include <Eigen/Core>

#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {

// Adds, with a coefficient of 0, every term up to the third order that selection passed over. Their shrunken draws
// keep the surface from claiming that what it could not detect is absent. An order with too many terms is left out.
BARTBVM_SET_UP inline Trend with_spare_terms(const Trend& chosen) {
  TrendValues values = chosen.values();
  std::vector<int> varying;
  for (std::size_t j = 0; j < values.half_ranges.size(); ++j) {
    if (values.half_ranges[j] > 0) varying.push_back(static_cast<int>(j));
  }
  const auto add = [&](int first, int second, int third) {
    for (std::size_t k = 0; k < chosen.term_count(); ++k) {
      if (values.first[k] == first && values.second[k] == second && values.third[k] == third) return;
    }
    values.add_term(first, second, third);
    values.coefficients.push_back(0);
  };
  const std::size_t count = varying.size();
  const bool cubic = count <= 8 && chosen.term_count() > 1;  // a flat surface would only gain noise
  for (std::size_t a = 0; a < count && count <= 128; ++a) {
    add(varying[a], -1, -1);
    for (std::size_t b = a; b < count && count <= 15; ++b) {
      add(varying[a], varying[b], -1);
      for (std::size_t c = b; c < count && cubic; ++c) add(varying[a], varying[b], varying[c]);
    }
  }
  return Trend(std::move(values));
}

// The chains sample departures from the least-squares trend, in an orthogonalised basis. These are the coefficients.
inline std::vector<double> trend_draws(const Trend& trend, const Eigen::MatrixXd& transform,
                                       const std::vector<double>& departures) {
  const std::size_t terms = trend.term_count();
  std::vector<double> draws;
  for (std::size_t start = 0; start < departures.size(); start += terms) {
    for (std::size_t k = 0; k < terms; ++k) {
      double change = 0;
      for (std::size_t j = k; j < terms; ++j) {
        change += transform(static_cast<Eigen::Index>(k), static_cast<Eigen::Index>(j)) * departures[start + j];
      }
      draws.push_back(trend.values().coefficients[k] + change);
    }
  }
  return draws;
}

}  // namespace detail

BARTBVM_INLINE detail::SoftBartSurface SoftBart::fit(const RegressionData& data) const {
  constexpr std::string_view function = "SoftBart::fit";
  const SoftBartOptions options{.chains = chains,
                                .burn_in = burn_in,
                                .draws = draws,
                                .seed = data.seed,
                                .threads = data.threads,
                                .weights = data.weights,
                                .trees = trees,
                                .kept = kept,
                                .stop = data.stop};
  detail::check_count(function, "draws", draws, 4, 10'000'000);
  detail::check_soft_bart(function, data.x, data.y, options);

  const detail::Trend chosen = detail::fit_trend(data.x, data.y, data.weights, trend ? 2 : 0);
  const detail::Trend line = trend ? detail::with_spare_terms(chosen) : chosen;
  const detail::Orthonormal basis(line.weighted_terms(data.x, detail::root_weights(data.weights, data.x.rows())),
                                  static_cast<Eigen::Index>(chosen.term_count()));
  detail::TrendColumns columns{.columns = basis.columns, .groups = std::vector<int>(chosen.term_count(), -1)};
  for (std::size_t k = chosen.term_count(); k < line.term_count(); ++k) {
    columns.groups.push_back(line.values().order(k) - 1);
  }
  const Eigen::VectorXd residual = data.y - chosen.predict(data.x);
  detail::SampledForest sampled =
      detail::sample_forest<detail::PlainBackfitter>(function, data.x, residual, columns, options);
  detail::SurfaceValues values{.forest = std::move(sampled.forest),
                               .trend = line.values(),
                               .trend_draws = detail::trend_draws(line, basis.transform, sampled.trend)};

  const detail::SoftBartSurface surface(values);
  const Eigen::MatrixXd probed = surface.draws(detail::probe_rows(data.x));
  values.r_hat = detail::split_r_hat(probed, chains);
  std::vector<int> used;
  if (detail::stands_out(probed)) {
    for (const auto* list : {&values.forest.variables, &values.trend.first, &values.trend.second}) {
      used.insert(used.end(), list->begin(), list->end());
    }
  }
  values.importance =
      detail::variance_shares(data.x, used, [&](const Eigen::MatrixXd& x) { return surface.predict(x); });
  return detail::SoftBartSurface(std::move(values));
}

}  // namespace bartbvm
