// What a JointEmulator holds.
#pragma once

#include <bartbvm/analysis/detail/any_joint_model.hpp>
#include <bartbvm/core/detail/table_mark.hpp>
#include <bartbvm/emulator/detail/learnt_correlations.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/emulator.hpp>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace bartbvm::detail {

struct JointState {
  std::shared_ptr<const AnyJointModel> model;
  std::vector<Emulator> emulators;
  std::vector<std::size_t> emulator_of;  // each effect; the first effects to use each are in their order
  std::vector<CorrelationRow> rows;
  LearntCorrelations correlations{
      model->space, rows, {1.0 * table().sizes.front(), 1.0 * table().sizes.back()}, table().seed};

  // The first emulator's, whose sizes, seed and analysis are those of all.
  const TrainingTable& table() const { return emulators[0].table(); }

  // The effects that an emulator serves.
  std::vector<std::string> effects_of(std::size_t emulator) const {
    std::vector<std::string> names;
    for (std::size_t j = 0; j < emulator_of.size(); ++j) {
      if (emulator_of[j] == emulator) names.push_back(model->space.effects[j]);
    }
    return names;
  }

  TableMark mark() const {
    std::uint64_t hash = emulator_of.size();
    for (const Emulator& emulator : emulators) hash = mix(hash ^ static_cast<std::uint64_t>(mark_of(emulator.table())));
    return TableMark{hash};
  }
};

}  // namespace bartbvm::detail
