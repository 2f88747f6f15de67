// What an Emulator holds, and what it predicts from that.
#pragma once

#include <bartbvm/bart/detail/any_surface.hpp>
#include <bartbvm/bart/detail/polynomial.hpp>
#include <bartbvm/bart/regressor.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/emulator/detail/held_model.hpp>
#include <bartbvm/emulator/detail/learnt_law.hpp>
#include <bartbvm/emulator/detail/predictions.hpp>
#include <bartbvm/emulator/detail/shrunk_trend.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/power.hpp>
#include <bartbvm/method/shape.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// A table with records has a learnt law. One without has a normal γ, straight between its sizes, and the paper's clock.
struct EmulatorState : HeldModel {
  TrainingTable table{};
  LambdaEstimator estimator = LambdaEstimator::posterior_sd;
  AnyRegressor regressor{};
  std::vector<AnySurface> surfaces{};  // by Response, and then one for each rough term
  std::vector<Trend> small_terms{};
  std::vector<Trend> departures{};  // for one size without records
  std::optional<LearntLaw> learnt{};
  std::vector<std::vector<HeldOutMiss>> held_out{};  // by the learnt law

  // Those that predictions are made at.
  const std::vector<int>& sizes() const { return learnt ? learnt->sizes : table.sizes; }

  const Warp* warp(std::size_t size) const { return learnt ? learnt->warp(size) : nullptr; }

  std::size_t response_count() const { return !method::is_corrected(table.sizes) ? 1 : learnt ? 2 : 6; }
  std::size_t surface_count() const { return response_count() + (learnt ? learnt->rough_terms.size() : 0); }

  void take_surfaces(std::vector<AnySurface> fitted) {
    surfaces = std::move(fitted);
    if (learnt) held_out = learnt->held_out(training_inputs(table), std::span(surfaces).subspan(response_count()));
  }

  Predictions room_for(Eigen::Index rows) const {
    return {Eigen::MatrixXd(rows, surfaces.size()), Eigen::MatrixXd(rows, column_for({}, sizes().size())),
            Eigen::MatrixXd(rows, small_terms.size())};
  }

  Predictions predict(const Eigen::MatrixXd& points, const Eigen::VectorXd& effects, int threads) const {
    Predictions all = room_for(points.rows());
    constexpr Eigen::Index chunk = 1024;
    parallel_for(static_cast<std::size_t>((points.rows() + chunk - 1) / chunk), threads, [&](std::size_t task) {
      const Eigen::Index first = static_cast<Eigen::Index>(task) * chunk;
      const Eigen::MatrixXd x = rows_of(points, first, std::min(chunk, points.rows() - first));
      Predictions own = room_for(x.rows());
      Eigen::Index column = 0;
      for (const AnySurface& surface : surfaces)
        std::copy_n(surface.predict(x).data(), x.rows(), &own.responses(0, column++));
      column = 0;
      for (const Trend& trend : small_terms)
        std::copy_n(trend.predict(x).data(), x.rows(), &own.small_terms(0, column++));
      complete(own, x, &effects[first], std::nullopt);
      own.tie_pivots(sizes());
      all.set_rows(first, own);
    });
    return all;
  }

  // The last two hold λ at its mean. `noise_only` gives what training with other seeds would, and no posterior.
  enum class Drawn { all, terms_only, noise_only };

  // The predictions under each posterior draw, given their `mean` at the same points. They take a few hundred times its
  // memory. The surfaces' draws are thinned or repeated to one number.
  std::vector<Predictions> draws(const Eigen::MatrixXd& x, const Eigen::VectorXd& effects, const Predictions& mean,
                                 Drawn drawn = Drawn::all) const {
    constexpr auto most = static_cast<Eigen::Index>(term_draws);
    const std::size_t first = drawn == Drawn::all ? 0 : response_count();
    const auto responses =
        mapped(std::span(surfaces).subspan(first), [&](const AnySurface& surface) { return surface.draws(x); });
    Eigen::Index count = learnt ? most : 1;
    for (const Eigen::MatrixXd& response : responses) count = std::clamp(response.cols(), count, most);
    return tabulated(count, [&](Eigen::Index d) {
      Predictions own{.responses = mean.responses, .small_terms = mean.small_terms};
      auto column = static_cast<Eigen::Index>(first);
      for (const Eigen::MatrixXd& response : responses)
        std::copy_n(&response(0, d * response.cols() / count), x.rows(), &own.responses(0, column++));
      complete(own, x, effects.data(),
               TrendDraw{drawn == Drawn::noise_only ? &ShrunkTrend::repeats : &ShrunkTrend::draws, d});
      return own;
    });
  }

  // At the margin trained on and the size with this index. With one size it is the law seen, not the plain formula.
  ZLaw law_at(const Predictions& predicted, Eigen::Index row, double effect, std::size_t size) const {
    ZLaw law = predicted.moments(row, sizes(), size).law(effect, table.margin, table.margin);
    law.warp = warp(size);
    return law;
  }

 private:
  void complete(Predictions& predicted, const Eigen::MatrixXd& x, const double* effects,
                std::optional<TrendDraw> draw) const {
    if (learnt) {
      learnt->complete(predicted, x, tabulated(x.rows(), [&](Eigen::Index i) { return effects[i] - table.margin; }),
                       draw);
      return;
    }
    predicted.by_size = Eigen::MatrixXd::Zero(x.rows(), column_for({}, sizes().size()));
    const auto set = [&](Quantity quantity, std::size_t size, std::span<const double> values) {
      add_scaled(column_of(predicted.by_size, column_for(quantity, size)), 1, values);
    };
    if (!method::is_corrected(table.sizes)) {
      set(Quantity::shift, 0, span_of(departures[0].predict(x)));
      set(Quantity::log_spread, 0, span_of(departures[1].predict(x)));
      return;
    }
    for (std::size_t s = 0; s < 2; ++s) {
      set(Quantity::shift, s, column_of(predicted.responses, first_shift + static_cast<Eigen::Index>(s)));
      set(Quantity::log_spread, s, column_of(predicted.responses, first_log_spread + static_cast<Eigen::Index>(s)));
    }
  }
};

}  // namespace bartbvm::detail
