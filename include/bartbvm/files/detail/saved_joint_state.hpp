// A joint emulator's state in a saved file.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/emulator/detail/joint_state.hpp>
#include <bartbvm/emulator/joint_emulator.hpp>
#include <bartbvm/files/detail/saved_state.hpp>
#include <bartbvm/files/detail/saved_text.hpp>
#include <bartbvm/prior/detail/marginal_access.hpp>

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline std::vector<int> arm_flags(const Arms& arms) {
  return {arms.separate ? 1 : 0, arms.randomisation == models::Randomisation::simple ? 1 : 0};
}

BARTBVM_SET_UP inline void write_joint_emulator(SavedWriter& out, const JointState& state) {
  const JointSpace& space = state.model->space;
  out.line("joint_parameters", space.all.names);
  out.line("effects", space.effects);
  out.line("shares", space.arms.shares);
  out.line("of_effects", space.arms.of_effects);
  out.line("arm_flags", arm_flags(space.arms));
  out.line("emulator_of", state.emulator_of);
  for (const Emulator& emulator : state.emulators) {
    write_emulator(out, state_of(emulator));
    out.line("end_emulator");
  }
  for (const CorrelationRow& row : state.rows) {
    out.line("correlation_point", row.point);
    out.line("correlations", row.values);
    out.line("correlation_trials", row.trials);
  }
}

BARTBVM_SET_UP inline void check_saved_model(std::string_view where, SavedReader& in, const JointSpace& space) {
  const auto same_names = [&](std::string_view key, const char* what, const std::vector<std::string>& own) {
    std::vector<std::string> saved;
    for (in.line(key); in.more();) saved.push_back(in.next_text());
    if (saved == own) return;
    refuse(where, "the model's " + std::string(what) + " (" + joined(own) + ") must be those that were trained (" +
                      joined(saved) + "), in that order");
  };
  const auto same_numbers = [&](std::string_view key, const char* what, const std::vector<int>& own) {
    std::vector<int> saved;
    in.line(key, saved);
    if (saved == own) return;
    refuse(where, "the model's " + std::string(what) + " (" + integer_list(own) +
                      ") must be those that were trained (" + integer_list(saved) + ')');
  };
  same_names("joint_parameters", "parameters", space.all.names);
  same_names("effects", "effects", space.effects);
  same_numbers("shares", "arms().shares", space.arms.shares);
  same_numbers("of_effects", "arms().of_effects", space.arms.of_effects);
  same_numbers("arm_flags", "arms().separate and randomisation", arm_flags(space.arms));
}

BARTBVM_SET_UP inline std::vector<CorrelationRow> read_correlation_rows(SavedReader& in, const JointSpace& space) {
  const std::size_t terms = 2 * learnt_pairs(space).size();
  const std::size_t width = space.alike() ? space.common_names.size() : space.all.names.size();
  std::vector<CorrelationRow> rows;
  const auto read = [&](std::string_view key, std::vector<double>& values, std::size_t count, Interval range) {
    in.line(key, values);
    if (values.size() != count || !for_all(values, [&](double value) { return range.contains(value); }))
      in.damaged("there must be " + text(count) + " values, each in " + interval_text(range));
  };
  while (terms > 0 && (rows.size() < least_training_points || in.at("correlation_point"))) {
    if (rows.size() == most_training_points) in.damaged("there are too many points");
    CorrelationRow& row = rows.emplace_back();
    read("correlation_point", row.point, width, {-1e300, 1e300});
    read("correlations", row.values, terms, {-1, 1});
    read("correlation_trials", row.trials, terms, {0, 1e9});
  }
  return rows;
}

BARTBVM_SET_UP inline JointEmulator parse_joint_emulator(std::string_view where, std::string_view contents,
                                                         std::shared_ptr<const AnyJointModel> model,
                                                         const AnyRegressor* regressor) {
  const JointSpace& space = model->space;
  SavedReader in(where, contents);
  if (in.kind() != "joint_emulator") refuse_kind(where, in.kind());
  check_saved_model(where, in, space);
  std::vector<std::size_t> emulator_of;
  in.line("emulator_of", emulator_of);
  if (emulator_of.size() != space.count()) in.damaged("there must be one value for each effect");
  std::vector<Emulator> emulators;
  for (std::size_t j = 0; j < space.count(); ++j) {
    if (emulator_of[j] < emulators.size() && space.alike()) continue;
    if (emulator_of[j] != emulators.size()) in.damaged("the effects' emulators are not in order");
    const AnyModel view = effect_view(where, model, j);
    emulators.push_back(read_emulator(where, in, {view.space(), view}, regressor, "end_emulator"));
    if (regressor != nullptr) {
      in.skip_to("end_emulator");
      in.line("end_emulator");
    }
    if (const std::string& trained = emulators.back().table().model;
        space.all.timing && trained != space.all.description) {
      refuse(where, "a model in calendar time must be the one that was trained. That was: " + trained +
                        " This is: " + space.all.description);
    }
  }
  std::vector<CorrelationRow> rows = read_correlation_rows(in, space);
  in.line("");
  return JointEmulator({std::move(model), std::move(emulators), std::move(emulator_of), std::move(rows)});
}

}  // namespace bartbvm::detail
