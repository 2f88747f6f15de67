// An emulator's state in a saved file.
#pragma once

#include <bartbvm/bart/detail/any_surface.hpp>
#include <bartbvm/bart/detail/inputs.hpp>
#include <bartbvm/bart/detail/surface_values.hpp>
#include <bartbvm/bart/regressor.hpp>
#include <bartbvm/bart/surface.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/emulator/detail/fitting.hpp>
#include <bartbvm/emulator/detail/held_model.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/emulate.hpp>  // IWYU pragma: keep
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/detail/saved_table.hpp>
#include <bartbvm/files/detail/saved_text.hpp>
#include <bartbvm/files/detail/text_file.hpp>

#include <Eigen/Core>

#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline LambdaEstimator read_estimator(SavedReader& in) {
  const std::string name = in.line("estimator").next_text();
  if (name != "posterior_sd" && name != "sampling_sd") in.damaged(excerpt(name) + " is not an estimator");
  return name == "sampling_sd" ? LambdaEstimator::sampling_sd : LambdaEstimator::posterior_sd;
}

inline void write_soft_bart(SavedWriter& out, const SoftBart& options) {
  out.line("soft_bart", options.chains, options.burn_in, options.draws, options.trend ? 1 : 0, options.kept,
           options.trees);
}

inline SoftBart read_soft_bart(SavedReader& in) {
  const auto count = [&] { return in.next_count(0, std::numeric_limits<int>::max()); };
  in.line("soft_bart");
  return {.chains = count(),
          .burn_in = count(),
          .draws = count(),
          .trend = in.next_count(0, 1) == 1,
          .kept = count(),
          .trees = count()};
}

BARTBVM_SET_UP inline AnySurface read_surface(std::string_view where, SavedReader& in, int index, std::size_t inputs) {
  in.line("surface").next_count(index, index);
  SurfaceValues values;
  for_each_field(values, [&](std::string_view name, auto& field) { in.line(name, field); });
  const std::string context = std::string(where) + ": the file is damaged in surface " + text(index);
  check_length(context, "knot_counts", values.forest.knot_counts.size(), inputs);
  return {make_surface(context, std::move(values)), static_cast<Eigen::Index>(inputs)};
}

BARTBVM_SET_UP inline void write_emulator(SavedWriter& out, const EmulatorState& state) {
  write_table(out, state.table);
  out.line("estimator",
           std::string_view(state.estimator == LambdaEstimator::sampling_sd ? "sampling_sd" : "posterior_sd"));
  if (const auto* options = state.regressor.target<SoftBart>()) {
    write_soft_bart(out, *options);
    if (state.learnt) out.line("rough_terms", state.learnt->rough_terms);
    if (const auto input = state.learnt ? state.learnt->basis.wavy_input() : std::nullopt)
      out.line("wavy_input", *input);
    for (std::size_t i = 0; i < state.surfaces.size(); ++i) {
      out.line("surface", i);
      const SurfaceValues values = state.surfaces[i].target<SoftBartSurface>()->values();
      for_each_field(values, [&](std::string_view name, const auto& field) { out.line(name, field); });
    }
  } else {
    out.line("own_regressor");
  }
}

// With a `regressor`, the table is fitted again and any stored surfaces are left unread. Otherwise the last line
// that is read has the key `closing`.
BARTBVM_SET_UP inline Emulator read_emulator(std::string_view where, SavedReader& in, const HeldModel& model,
                                             const AnyRegressor* regressor, std::string_view closing) {
  TrainingTable table = read_table(in, true);
  FitEmulatorOptions options{.estimator = read_estimator(in)};
  if (regressor != nullptr) {
    options.regressor = *regressor;
    return fit_table(where, model, std::move(table), options);
  }
  if (in.at("own_regressor")) {
    refuse(where,
           "the emulator was fitted by a regressor of your own, so only its training table was saved. Pass that "
           "regressor as the third argument, to refit it");
  }
  options.regressor = read_soft_bart(in);
  std::vector<std::size_t> rough_terms;
  std::optional<Eigen::Index> wavy_input;
  if (in.at("rough_terms")) in.line("rough_terms", rough_terms);
  if (in.at("wavy_input"))
    wavy_input = in.line("wavy_input").next_count(0, static_cast<int>(table.parameters.size()) - 1);
  std::vector<AnySurface> surfaces;
  while (in.at("surface"))
    surfaces.push_back(read_surface(where, in, static_cast<int>(surfaces.size()), table.parameters.size()));
  in.line(closing);
  EmulatorState state = unfitted_state(where, model, std::move(table), options);
  // The trends are fitted again. Another machine's rounding could change a verdict on them, and then the stored
  // surfaces would be of other residuals.
  if (state.learnt && state.learnt->basis.wavy_input() != wavy_input)
    return fit_table(where, model, std::move(state.table), options);
  if (state.learnt) state.learnt->rough_terms = rough_terms;
  const auto is_term = [&](std::size_t term) { return state.learnt && term < state.learnt->terms.size(); };
  if (!for_all(rough_terms, is_term) || surfaces.size() != state.surface_count())
    in.damaged("the surfaces are not those that the table needs");
  state.take_surfaces(std::move(surfaces));
  return Emulator(std::move(state));
}

inline Emulator parse_emulator(std::string_view where, std::string_view contents, const HeldModel& model,
                               const AnyRegressor* regressor) {
  SavedReader in(where, contents);
  if (in.kind() != "emulator") refuse_kind(where, in.kind());
  return read_emulator(where, in, model, regressor, "");
}

}  // namespace bartbvm::detail
