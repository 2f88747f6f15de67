// A design prior as points, with a joint emulator's predictions at each.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/emulator/detail/joint_state.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/detail/emulated_prior.hpp>
#include <bartbvm/engine/detail/joint_seam.hpp>
#include <bartbvm/simulate/detail/joint_faults.hpp>
#include <bartbvm/simulate/detail/joint_points.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// Refers to its state. The points come in `replicates` independent runs of equal length.
struct JointPredictions {
  std::string_view function;
  const JointState& state;
  JointPoints source;
  std::shared_ptr<const ScenarioValues> scenario = std::make_shared<const ScenarioValues>(source.scenario());
  std::size_t replicates = source.prior().dimension() == 0 ? 1 : 8;
  std::vector<std::vector<double>> points{};
  std::vector<std::vector<double>> effects{};                  // at each point
  std::vector<std::vector<double>> correlations{};             // at each point: the two triangles of LearntCorrelations
  std::vector<std::shared_ptr<const EmulatedPrior>> priors{};  // each effect's; those that are the same are shared

  BARTBVM_SET_UP JointPredictions(std::string_view its_function, const JointState& its_state, const DesignPrior& prior,
                                  const JointPreparation& how)
      : function(its_function), state(its_state), source(function, prior, space(), how.values, how.chooser) {
    const std::size_t each = replicates == 1 ? 1 : static_cast<std::size_t>(how.options.points + 7) / 8;
    const std::size_t triangle = packed(space().count());
    points.resize(replicates * each);
    effects.assign(points.size(), std::vector<double>(space().count()));
    correlations.assign(points.size(), std::vector<double>(2 * triangle));
    parallel_for(replicates, how.options.threads, [&](std::size_t replicate) {
      const Eigen::MatrixXd drawn = sobol_points(source.prior(), each, how.options.seed, replicate);
      for (std::size_t i = 0, row = replicate * each; i < each; ++i, ++row) {
        source.finish(points[row] = values_in_row(drawn, static_cast<Eigen::Index>(i)), effects[row]);
        check_joint_truth(function, space(), points[row]);
        const std::span<double> both = correlations[row];
        state.correlations.predict(points[row], both.first(triangle), both.last(triangle));
      }
    });
    for (std::size_t j = 0; j < space().count(); ++j) priors.push_back(prior_of(j, how.options.threads));
  }

  const JointSpace& space() const { return state.model->space; }

 private:
  BARTBVM_SET_UP std::shared_ptr<const EmulatedPrior> prior_of(std::size_t effect, int threads) const {
    const std::vector<std::size_t>& columns = space().columns[effect];
    PriorSample sample{Eigen::MatrixXd(points.size(), columns.size()), Eigen::VectorXd(points.size()),
                       static_cast<Eigen::Index>(replicates), scenario};
    for (std::size_t i = 0; i < points.size(); ++i) {
      sample.effects[Eigen::Index(i)] = effects[i][effect];
      for (std::size_t c = 0; c < columns.size(); ++c)
        sample.points(Eigen::Index(i), Eigen::Index(c)) = points[i][columns[c]];
    }
    const double* const values = sample.points.data();
    for (std::size_t j = 0; j < effect; ++j) {
      if (state.emulator_of[j] == state.emulator_of[effect] &&
          std::equal(values, values + sample.points.size(), priors[j]->prior.points.data()))
        return priors[j];
    }
    const AnyEngine engine(state.emulators[state.emulator_of[effect]]);
    return std::make_shared<const EmulatedPrior>(state_of(engine), std::move(sample), threads);
  }
};

}  // namespace bartbvm::detail
