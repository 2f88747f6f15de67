// The bodies of joint_emulator.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/emulator/detail/correlation_training.hpp>
#include <bartbvm/emulator/detail/effect_region.hpp>
#include <bartbvm/emulator/detail/joint_state.hpp>
#include <bartbvm/emulator/detail/sizes_between.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/emulate.hpp>
#include <bartbvm/emulator/joint_emulator.hpp>
#include <bartbvm/prior/detail/region.hpp>
#include <bartbvm/simulate/detail/joint_faults.hpp>
#include <bartbvm/simulate/detail/joint_points.hpp>

#include <Eigen/Core>

#include <cstddef>
#include <memory>
#include <numeric>
#include <ostream>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {

inline void refuse_unless_emulable(std::string_view function, const JointSpace& space) {
  if (space.rules_leave_paths_alone()) return;
  refuse(function,
         "arms().separate must be true for a model whose arms can leave: an emulator needs that one arm's leaving "
         "changes no other's data or posterior. If that is so, declare it. Otherwise give the model to Simulator");
}

// The library deals out the places, so any size will do. Whole blocks keep the arms in their shares, and a calendar has
// its corners, as in choose_sizes. Where the listed sizes are a few equal stages apart, each stage is analysed too:
// looks are likely to fall there, and what discrete data do at one size says little of the next.
inline std::vector<int> joint_training_sizes(const JointSpace& space, const std::vector<int>& listed) {
  if (!method::is_corrected(listed)) return listed;
  int common = 0;
  for (const int size : listed) common = std::gcd(common, size);
  std::vector<int> stages = listed;
  if (const int gaps = (listed.back() - listed.front()) / common; gaps <= 4)
    stages = tabulated(gaps + 1, [&](int stage) { return listed.front() + stage * common; });
  std::vector<int> sizes =
      space.all.timing ? spread_sizes(stages, 1, 4) : spread_sizes(stages, std::gcd(common, space.block()));
  return sizes.size() > most_listed_sizes ? listed : sizes;
}

BARTBVM_SET_UP BARTBVM_INLINE JointEmulator emulate_jointly(std::shared_ptr<const AnyJointModel> model,
                                                            const DesignPrior& prior, const EmulateOptions& options) {
  constexpr std::string_view function = "emulate";
  const JointSpace& space = model->space;
  refuse_unless_emulable(function, space);
  check_options(function, options);
  check_sizes_in_time(function, space.all, options.sizes);
  const std::vector<double> margins =
      options.margins.empty() ? std::vector<double>(space.count(), options.margin) : options.margins;
  if (margins.size() != space.count())
    reject(function, "margins.size()", margins.size(), "must be " + text(space.count()) + ", one for each effect");
  for (std::size_t j = 0; j < margins.size(); ++j) check_finite(function, element("margins", j), margins[j]);

  const JointPoints points(function, prior, space, {}, ChosenBy::user);
  const TrainingRegion whole = prior_region(function, points.prior(), space.all, options.box);
  const Eigen::MatrixXd drawn = sobol_points(points.prior(), 1024, seed_for(Purpose::correlations, options.seed), 0);
  for (Eigen::Index i = 0; i < drawn.rows(); ++i) check_joint_truth(function, space, values_in_row(drawn, i));
  check_joint_model(function, *model, points.prior().typical(), options.sizes[0], true);

  EmulateOptions own = options;
  own.sizes = joint_training_sizes(space, options.sizes);
  own.margins.clear();
  std::vector<Emulator> emulators;
  std::vector<std::size_t> emulator_of(space.count(), space.count());
  for (std::size_t j = 0; j < space.count(); ++j) {
    if (emulator_of[j] < emulators.size()) continue;
    std::vector<std::size_t> together;
    for (std::size_t other = j; other < space.count(); ++other) {
      if (other != j && !(space.alike() && margins[other] == margins[j])) continue;
      together.push_back(other);
      emulator_of[other] = emulators.size();
    }
    const EffectRegion region =
        space.ready_made
            ? pooled_region({space, whole, drawn}, together)
            : EffectRegion{prior,
                           box_to_other_margins({space, whole, drawn},
                                                {function, prior, space, margins, ChosenBy::library}, j, options.box)};
    own.margin = margins[j];
    // Effects that share a training share its trials, and at the margin they share its noise too.
    if (options.precision) own.precision = *options.precision / std::sqrt(together.size());
    own.box = region.box;
    own.seed = j == 0 ? options.seed : mix(options.seed + j);
    const AnyModel view = effect_view(function, model, j, points.space_of(j).effect_parameter);
    emulators.push_back(train_and_fit({function, view, region.prior, own}));
  }
  const auto tables = mapped(emulator_of, [&](std::size_t emulator) { return &emulators[emulator].table(); });
  std::vector<CorrelationRow> rows = train_correlations({function, *model, options, tables}, drawn);
  return JointEmulator({std::move(model), std::move(emulators), std::move(emulator_of), std::move(rows)});
}

}  // namespace detail

BARTBVM_INLINE JointEmulator::JointEmulator(detail::JointState state)
    : state_(std::make_shared<const detail::JointState>(std::move(state))) {}

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const JointEmulator& emulator) {
  const detail::JointState& state = state_of(emulator);
  const detail::JointSpace& space = state.model->space;
  for (std::size_t e = 0; e < state.emulators.size(); ++e)
    out << "For " << detail::joined(state.effects_of(e)) << ":\n" << state.emulators[e];
  const auto pairs = detail::learnt_pairs(space);
  for (std::size_t p = 0; p < pairs.size(); ++p) {
    const auto seen =
        detail::mapped(state.rows, [&](const detail::CorrelationRow& row) { return row.values[2 * p + 1]; });
    out << "The mean correlation of "
        << (space.alike() ? "two treatments" : space.effects[pairs[p][1]] + " and " + space.effects[pairs[p][0]])
        << " at the last size was " << detail::fixed(detail::average(seen), 3) << ".\n";
  }
  return out;
}

}  // namespace bartbvm
