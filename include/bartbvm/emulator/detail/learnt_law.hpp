// The shape, the bend and the clock as functions of the parameters.
//
// Each term has a shrunk trend. Where the training points stray from that by more than their noise, as under a robust
// prior in conflict with the data, the term is rough. The trends are then given waves, and the regressor learns the
// rest of any term that is still rough.
#pragma once

#include <bartbvm/bart/detail/any_surface.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/emulator/detail/law_terms.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/shrunk_trend.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/detail/trend_basis.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/power.hpp>
#include <bartbvm/method/shape.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// A training point's miss by a fit to the others, and the variance that noise alone would give it.
struct HeldOutMiss {
  double miss = 0;
  double variance = 0;
};

struct TrendDraw {
  Eigen::MatrixXd ShrunkTrend::* of;  // its draws or its repeats
  Eigen::Index index;
};

struct LearntLaw {
  std::vector<int> sizes{};
  std::vector<Warp> warps{};  // one a size, or none
  double warp_noise = 0;      // the standard error that they add to a threshold
  TrendBasis basis{};
  Eigen::MatrixXd functions{};  // the basis at each training point, a column each
  std::vector<LawTerm> terms{};
  std::vector<std::size_t> rough_terms{};  // their surfaces are the emulator's last

  const Warp* warp(std::size_t size) const { return warps.empty() ? nullptr : &warps[size]; }

  // What a term's trend leaves at each training point.
  std::vector<Estimate> residuals(const LawTerm& term) const {
    std::vector<Estimate> left = term.rows;
    for (std::size_t i = 0; i < left.size(); ++i)
      left[i].value -= dot(term.trend.mean, column_of(functions, static_cast<Eigen::Index>(i)));
    return left;
  }

  // The trend's posterior variance at each training point.
  std::vector<double> doubts(const LawTerm& term) const {
    return tabulated(functions.cols(), [&](Eigen::Index i) {
      const auto fitted = tabulated(term.trend.draws.cols(), [&](Eigen::Index d) {
        return dot(column_of(term.trend.draws, d), column_of(functions, i));
      });
      return sum_of_squares(less_average(fitted)) / term_draws;
    });
  }

  // Fills in `by_size` from the responses, with the trends' means or with one of their draws.
  void complete(Predictions& predicted, const Eigen::MatrixXd& x, std::span<const double> above_margin,
                std::optional<TrendDraw> draw) const {
    predicted.by_size = Eigen::MatrixXd::Zero(x.rows(), column_for({}, sizes.size()));
    const Eigen::Index first_rough = predicted.responses.cols() - std::ssize(rough_terms);
    for (std::size_t k = 0; k < rough_terms.size(); ++k)
      add_scaled(column_of(predicted.by_size, terms[rough_terms[k]].column), 1,
                 column_of(predicted.responses, first_rough + static_cast<Eigen::Index>(k)));
    std::vector<double> values(basis.groups().size());
    for (Eigen::Index i = 0; i < x.rows(); ++i) {
      const auto drift_at = [&](std::size_t s) {
        return method::mean_z(
            method::drift(above_margin[static_cast<std::size_t>(i)], 0, predicted.lambda(i, sizes, s)), sizes[s]);
      };
      basis.fill(x, i, drift_at(sizes.size() - 1), values);
      for (const LawTerm& term : terms) {
        double& value = predicted.by_size(i, term.column);
        value +=
            dot(values, draw ? column_of(term.trend.*draw->of, draw->index) : std::span<const double>(term.trend.mean));
        for (const auto [column, weight] : term.parents) value += weight * predicted.by_size(i, column);
      }
      for (std::size_t s = 0; s < warps.size(); ++s)
        predicted.by_size(i, column_for(Quantity::shift, s)) -= drift_at(s);
    }
  }

  // Each column of `by_size` as a sum of the terms, a row each.
  Eigen::MatrixXd parts_of_terms() const {
    Eigen::MatrixXd parts = Eigen::MatrixXd::Zero(std::ssize(terms), column_for({}, sizes.size()));
    Eigen::Index t = 0;
    for (const LawTerm& term : terms) {
      parts(t++, term.column) = 1;
      for (const auto [column, weight] : term.parents)
        add_scaled(column_of(parts, term.column), weight, column_of(parts, column));
    }
    return parts;
  }

  // For each column of `by_size`, each training point's miss. A linear fit without a point misses it by its residual
  // over 1 - h, where h is the fit's variance there over the noise's. For a surface that is only approximate.
  BARTBVM_SET_UP std::vector<std::vector<HeldOutMiss>> held_out(const Eigen::MatrixXd& x,
                                                                std::span<const AnySurface> rough_surfaces) const {
    std::vector<std::vector<HeldOutMiss>> all(static_cast<std::size_t>(column_for({}, sizes.size())),
                                              std::vector<HeldOutMiss>(static_cast<std::size_t>(x.rows())));
    const Eigen::MatrixXd parts = parts_of_terms();
    for (std::size_t t = 0; t < terms.size(); ++t) {
      std::vector<Estimate> left = residuals(terms[t]);
      std::vector<double> doubt = doubts(terms[t]);
      double scatter = 0;
      if (const std::size_t k = place_in(rough_terms, t); k < rough_terms.size()) {
        const Eigen::MatrixXd draws = rough_surfaces[k].draws(x);
        for (std::size_t i = 0; i < left.size(); ++i) {
          const std::vector<double> own = values_in_row(draws, static_cast<Eigen::Index>(i));
          left[i].value -= average(own);
          doubt[i] = std::max(doubt[i], sum_of_squares(less_average(own)) / static_cast<double>(own.size()));
          scatter += (left[i].value * left[i].value + doubt[i]) / static_cast<double>(left.size());
        }
      }
      for (std::size_t i = 0; i < left.size(); ++i) {
        const double noise = left[i].error * left[i].error;
        const double kept = std::max(0.1, 1 - doubt[i] / std::max(noise, scatter));
        for (std::size_t column = 0; column < all.size(); ++column) {
          const double part = parts(static_cast<Eigen::Index>(t), static_cast<Eigen::Index>(column));
          all[column][i].miss += part * left[i].value / kept;
          all[column][i].variance += part * part * (noise + doubt[i] / kept);
        }
      }
    }
    return all;
  }
};

// Fits the term's trend, and says whether the term is rough. To the trend any misfit is more noise, and so is a slight
// one to everything else.
BARTBVM_SET_UP inline bool fit_term(const LearntLaw& law, LawTerm& term, const Rng& rng) {
  constexpr double slight = 0.005;  // in sds of γ, and so 0.002 in a probability at one point
  term.trend = fit_shrunk_trend(law.basis, law.functions, term.rows, rng);
  const std::vector<Estimate> left = law.residuals(term);
  const std::vector<double> doubt = law.doubts(term);
  double squares = 0;
  double freedom = 0;
  double weight = 0;
  for (std::size_t i = 0; i < left.size(); ++i) {
    const double precision = 1 / (left[i].error * left[i].error);
    squares += precision * left[i].value * left[i].value;
    freedom += std::max(0.0, 1 - precision * doubt[i]);
    weight += precision;
  }
  // The 99% point of χ², by Wilson and Hilferty's cube root.
  const double spread = 2 / (9 * std::max(freedom, 1.0));
  if (squares <= std::max(freedom, 1.0) * std::pow(1 - spread + 2.33 * std::sqrt(spread), 3)) return false;
  std::vector<Estimate> noisier = term.rows;
  for (Estimate& row : noisier) row.error *= std::sqrt(squares / std::max(freedom, 1.0));
  term.trend = fit_shrunk_trend(law.basis, law.functions, noisier, rng);
  const bool rough = term.leverage * std::sqrt((squares - freedom) / weight) > slight;
  if (!rough) term.rows = std::move(noisier);
  return rough;
}

// Fits every term with the law's basis, and lists the rough ones.
BARTBVM_SET_UP inline void fit_terms(std::string_view function, const Eigen::MatrixXd& x, const ObservedLaws& observed,
                                     std::uint64_t seed, const FitEmulatorOptions& options, LearntLaw& law) {
  law.terms = observed.terms();
  law.functions.resize(std::ssize(law.basis.groups()), x.rows());
  for (Eigen::Index i = 0; i < x.rows(); ++i)
    law.basis.fill(x, i, observed.drifts[static_cast<std::size_t>(i)], column_of(law.functions, i));
  std::vector<int> rough(law.terms.size());
  parallel_for(law.terms.size(), options.threads, [&](std::size_t t) {
    check_stop(function, options.stop);
    rough[t] = fit_term(law, law.terms[t], Rng(seed_for(Purpose::trends, seed), t)) ? 1 : 0;
  });
  law.rough_terms.clear();
  for (std::size_t t = 0; t < rough.size(); ++t) {
    if (rough[t] == 1) law.rough_terms.push_back(t);
  }
}

// The table must have records.
BARTBVM_SET_UP inline LearntLaw fit_learnt_law(std::string_view function, const TrainingTable& table,
                                               std::vector<Warp> warps, const FitEmulatorOptions& options) {
  const ObservedLaws observed(table, options.estimator, warps);
  const Eigen::MatrixXd x = training_inputs(table);
  LearntLaw law{.sizes = table.analysed_sizes, .warps = std::move(warps), .basis = TrendBasis(x, observed.drifts)};
  // Three moments leave a share a variance of at most 0.064 / N. That is 0.4 / N in γ, if every trial were near it.
  if (!law.warps.empty()) law.warp_noise = std::sqrt(0.4 / trials_in(table));
  fit_terms(function, x, observed, table.seed, options, law);
  if (law.rough_terms.empty()) return law;
  law.basis.add_waves(x, mapped(law.rough_terms, [&](std::size_t t) { return law.residuals(law.terms[t]); }));
  if (law.basis.wavy_input()) fit_terms(function, x, observed, table.seed, options, law);
  return law;
}

}  // namespace bartbvm::detail
