// A training table in a saved file.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/detail/saved_text.hpp>
#include <bartbvm/files/detail/text_file.hpp>

#include <cstddef>
#include <iterator>
#include <string_view>
#include <utility>

namespace bartbvm::detail {

inline constexpr std::size_t most_saved_parameters = 100'000;

// Writes a summary to a SavedWriter, or fills an empty one from a SavedReader.
template <class File, class Summary>
void summary_lines(File& file, Summary& summary) {
  file.line("fits", summary.fits, summary.failures);
  file.line("lambda", summary.lambda.value, summary.lambda.error);
  auto& sampling = summary.sampling_lambda;
  if (file.has("sampling_lambda", sampling)) file.line("sampling_lambda", sampling->value, sampling->error);
  if (!file.has("z", summary.z)) return;
  auto& z = *summary.z;
  file.line("z", z.mean, z.sd, z.slopes.covariance, z.slopes.variance, z.slopes.skewness, z.slopes.misfit);
  file.line("counts", z.counts);
  if (file.has("pivot", z.pivot)) file.line("pivot", z.pivot->mean, z.pivot->sd, z.pivot->covariance);
  if (file.has("correlation", z.correlation)) file.line("correlation", *z.correlation);
}

// The rows may have no summaries yet.
BARTBVM_SET_UP inline void write_table(SavedWriter& out, const TrainingTable& table) {
  out.line("parameters", table.parameters);
  for (const Interval side : table.box) out.line("side", side.lower, side.upper);
  out.line("sizes", table.sizes);
  out.line("margin", table.margin);
  out.line("seed", table.seed);
  out.line("analysis", table.analysis);
  if (!table.model.empty()) out.line("model", table.model);
  if (!table.extensions.empty()) out.line("extensions", table.extensions);
  if (!table.analysed_sizes.empty()) out.line("analysed_sizes", table.analysed_sizes);
  if (table.precision) out.line("precision", *table.precision);
  if (table.precision_reached) out.line("precision_reached", *table.precision_reached);
  out.line("rows", table.rows.size());
  for (const TrainingRow& row : table.rows) {
    out.line("point", row.point);
    out.line("effect", row.effect);
    for (const TrainingSummary& summary : row.summaries) summary_lines(out, summary);
    for (const SizeRecord& record : row.records) {
      out.line("record", record.sums);
      summary_lines(out, record.summary);
    }
  }
}

// Checks the shape, and leaves the values to check_table.
BARTBVM_SET_UP inline TrainingTable read_table(SavedReader& in, bool with_summaries) {
  TrainingTable table;
  for (in.line("parameters"); in.more() || table.parameters.empty();) {
    if (table.parameters.size() == most_saved_parameters) in.damaged("the limit is 100,000 parameters");
    table.parameters.push_back(in.next_text());
  }
  table.box.resize(table.parameters.size());
  for (Interval& side : table.box) in.line("side", side.lower, side.upper);
  in.line("sizes", table.sizes);
  if (table.sizes.empty() || table.sizes.size() > most_listed_sizes)
    in.damaged("there must be from 1 to " + text(most_listed_sizes) + " sizes");
  in.line("margin", table.margin);
  in.line("seed", table.seed);
  table.analysis = in.line("analysis").next_text();
  if (in.at("model")) table.model = in.line("model").next_text();
  if (in.at("extensions")) in.line("extensions", table.extensions);
  if (in.at("analysed_sizes")) in.line("analysed_sizes", table.analysed_sizes);
  if (table.analysed_sizes.size() > 2 * most_listed_sizes) in.damaged("too many sizes were analysed");
  if (in.has("precision", table.precision)) in.line("precision", *table.precision);
  if (in.has("precision_reached", table.precision_reached)) in.line("precision_reached", *table.precision_reached);
  for (int left = in.line("rows").next_count(least_training_points, most_training_points); left > 0; --left) {
    TrainingRow& row = table.rows.emplace_back();
    in.line("point", row.point);
    if (row.point.size() != table.parameters.size()) in.damaged("a point must have one value for each parameter");
    in.line("effect", row.effect);
    row.summaries.resize(with_summaries ? table.sizes.size() : 0);
    for (TrainingSummary& summary : row.summaries) summary_lines(in, summary);
    while (with_summaries && in.at("record")) {
      SizeRecord& record = row.records.emplace_back();
      in.line("record", record.sums);
      summary_lines(in, record.summary);
    }
  }
  return table;
}

// All of check_table that needs no model.
inline void check_table_alone(std::string_view where, TrainingTable table) {
  check_count(where, "parameters.size()", std::ssize(table.parameters), 1, most_saved_parameters);
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    check_finite(where, element("rows", i) + ".effect", std::exchange(table.rows[i].effect, 0));
  }
  check_table(where, table, {.names = table.parameters, .true_effect = [](Point) { return 0.0; }});
}

[[noreturn]] inline void refuse_kind(std::string_view where, std::string_view kind) {
  refuse(where, kind == "emulator" ? "the file holds an emulator, which load_emulator reads for a model of one effect"
                : kind == "joint_emulator"
                    ? "the file holds an emulator of several effects, which load_emulator reads for a JointModel"
                : kind == "table"    ? "the file holds only a training table: use load_table, then fit_emulator"
                : kind == "training" ? "the file is a checkpoint or shard, which train and merge_shards read"
                                     : "the file is of an unknown kind, " + excerpt(kind));
}

inline TrainingTable parse_table(std::string_view where, std::string_view contents) {
  SavedReader in(where, contents);
  if (in.kind() != "table" && in.kind() != "emulator") refuse_kind(where, in.kind());
  TrainingTable table = read_table(in, true);
  in.line(in.kind() == "table" ? "" : "estimator");
  check_table_alone(where, table);
  return table;
}

}  // namespace bartbvm::detail
