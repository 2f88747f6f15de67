// A design prior as equally weighted points, for integrating over it.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/prior/detail/effect_rounding.hpp>
#include <bartbvm/prior/detail/effect_setter.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>
#include <bartbvm/prior/detail/scenario.hpp>
#include <bartbvm/prior/detail/sobol.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// The points come in `replicates` independent runs of equal length.
struct PriorSample {
  Eigen::MatrixXd points{};
  Eigen::VectorXd effects{};
  Eigen::Index replicates = 1;
  std::shared_ptr<const ScenarioValues> scenario{};

  bool all_at(double effect) const {
    return for_all(span_of(effects), [&](double own) { return own == effect; });
  }

  // The effects, with any that is on one of these margins but for rounding put exactly on it. `log_lambdas` has one
  // value a point, or is empty where no λ is known.
  std::vector<double> unrounded_effects(const ParameterSpace& space, std::span<const double> margins,
                                        std::span<const double> log_lambdas = {}) const {
    std::vector<double> point(static_cast<std::size_t>(points.cols()));
    return tabulated(effects.size(), [&](Eigen::Index i) {
      for (Eigen::Index j = 0; j < points.cols(); ++j) point[static_cast<std::size_t>(j)] = points(i, j);
      const double lambda = log_lambdas.empty() ? 1 : std::exp(log_lambdas[static_cast<std::size_t>(i)]);
      return unrounded_effect(space, point, effects[i], lambda, margins);
    });
  }
};

// Eight scramblings of Sobol points, or the one point of a prior of constants.
BARTBVM_SET_UP inline PriorSample sample_of(const PriorPoints& source, int points, std::uint64_t seed, int threads) {
  const bool constant = source.prior().dimension() == 0;
  PriorSample made{.replicates = constant ? 1 : 8};
  const Eigen::Index each = constant ? 1 : (points + 7) / 8;
  made.points.resize(made.replicates * each, static_cast<Eigen::Index>(source.prior().parameters()));
  made.effects.resize(made.points.rows());
  parallel_for(static_cast<std::size_t>(made.replicates), threads, [&](std::size_t replicate) {
    const Eigen::MatrixXd drawn = sobol_points(source.prior(), static_cast<std::size_t>(each), seed, replicate);
    for (Eigen::Index i = 0; i < each; ++i) {
      const Eigen::Index row = static_cast<Eigen::Index>(replicate) * each + i;
      Eigen::VectorXd point = drawn.row(i);
      made.effects[row] = source.finish(span_of(point));
      made.points.row(row) = point;
    }
  });
  made.scenario = std::make_shared<const ScenarioValues>(source.scenario());
  return made;
}

// The same points, moved to that effect.
inline PriorSample sample_at(std::string_view function, const ParameterSpace& space, PriorSample sample,
                             double effect) {
  const EffectSetter setter =
      effect_setter_for(function, space, rows_of(sample.points, 0, std::min(sample.points.rows(), setter_points)));
  for (Eigen::Index i = 0; i < sample.points.rows(); ++i) {
    Eigen::VectorXd point = sample.points.row(i);
    setter.set(span_of(point), effect);
    sample.points.row(i) = point;
    sample.effects[i] = effect;
  }
  sample.scenario = std::make_shared<const ScenarioValues>(with_effect(*sample.scenario, setter.parameter(), effect));
  return sample;
}

}  // namespace bartbvm::detail
