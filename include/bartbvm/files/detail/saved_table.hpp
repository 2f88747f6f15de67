// A training table in a saved file.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/detail/saved_text.hpp>
#include <bartbvm/files/detail/text_file.hpp>
#include <bartbvm/method/detail/margin_terms.hpp>

#include <cstddef>
#include <iterator>
#include <string_view>
#include <utility>

namespace bartbvm::detail {

inline constexpr std::size_t most_saved_parameters = 100'000;

inline void write_summary(SavedWriter& out, const TrainingSummary& summary) {
  out.line("fits", summary.fits, summary.failures);
  out.line("lambda", summary.lambda.value, summary.lambda.error);
  if (const auto& sampling = summary.sampling_lambda) out.line("sampling_lambda", sampling->value, sampling->error);
  if (const auto& z = summary.z) {
    out.line("z", z->mean, z->sd, z->slopes.covariance, z->slopes.variance, z->slopes.skewness, z->slopes.misfit);
    out.line("counts", z->counts);
    if (z->pivot) out.line("pivot", z->pivot->mean, z->pivot->sd, z->pivot->covariance);
    if (z->correlation) out.line("correlation", *z->correlation);
  }
}

inline TrainingSummary read_summary(SavedReader& in) {
  const auto real = [&] { return in.next<double>(); };
  const auto estimate = [&](std::string_view key) { return Estimate{in.line(key).next<double>(), real()}; };
  TrainingSummary summary{.fits = in.line("fits").next<int>(), .failures = in.next<int>()};
  summary.lambda = estimate("lambda");
  if (in.at("sampling_lambda")) summary.sampling_lambda = estimate("sampling_lambda");
  if (in.at("z")) {
    ZSummary z{.mean = in.line("z").next<double>(), .sd = real(), .slopes = {real(), real(), real(), real()}};
    in.read("counts", z.counts);
    if (in.at("pivot")) z.pivot = Pivot{in.line("pivot").next<double>(), real(), real()};
    if (in.at("correlation")) z.correlation = in.line("correlation").next<double>();
    summary.z = std::move(z);
  }
  return summary;
}

// The rows may have no summaries yet.
inline void write_table(SavedWriter& out, const TrainingTable& table) {
  out.line("parameters", table.parameters);
  for (const Interval side : table.box) out.line("side", side.lower, side.upper);
  out.line("sizes", table.sizes);
  out.line("margin", table.margin);
  out.line("seed", table.seed);
  out.line("analysis", table.analysis);
  if (!table.model.empty()) out.line("model", table.model);
  if (!table.extensions.empty()) out.line("extensions", table.extensions);
  out.line("rows", table.rows.size());
  for (const TrainingRow& row : table.rows) {
    out.line("point", row.point);
    out.line("effect", row.effect);
    for (const TrainingSummary& summary : row.summaries) write_summary(out, summary);
  }
}

// Checks the shape, and leaves the values to check_table.
inline TrainingTable read_table(SavedReader& in, bool with_summaries) {
  TrainingTable table;
  for (in.line("parameters"); in.more() || table.parameters.empty();) {
    if (table.parameters.size() == most_saved_parameters) in.damaged("the limit is 100,000 parameters");
    table.parameters.push_back(in.next_text());
  }
  while (table.box.size() < table.parameters.size()) {
    table.box.push_back({in.line("side").next<double>(), in.next<double>()});
  }
  in.read("sizes", table.sizes);
  if (table.sizes.empty() || table.sizes.size() > 2) in.damaged("there must be one size or two");
  in.read("margin", table.margin);
  in.read("seed", table.seed);
  table.analysis = in.line("analysis").next_text();
  if (in.at("model")) table.model = in.line("model").next_text();
  if (in.at("extensions")) in.read("extensions", table.extensions);
  for (int left = in.line("rows").next_count(least_training_points, most_training_points); left > 0; --left) {
    TrainingRow& row = table.rows.emplace_back();
    in.read("point", row.point);
    if (row.point.size() != table.parameters.size()) in.damaged("a point must have one value for each parameter");
    in.read("effect", row.effect);
    while (with_summaries && row.summaries.size() < table.sizes.size()) row.summaries.push_back(read_summary(in));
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
  refuse(where, kind == "emulator"   ? "the file holds an emulator, which load_emulator reads"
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
