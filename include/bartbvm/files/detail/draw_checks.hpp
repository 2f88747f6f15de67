// Whether the rows that were read are equally weighted draws of one distribution.
#pragma once

#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/left_out.hpp>
#include <bartbvm/files/detail/mixed_rows.hpp>
#include <bartbvm/files/detail/other_columns.hpp>
#include <bartbvm/files/detail/row_counters.hpp>
#include <bartbvm/files/detail/row_labels.hpp>
#include <bartbvm/files/detail/text_file.hpp>
#include <bartbvm/files/detail/weight_columns.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline bool names_a_chain(const OtherColumn& column) {
  return column.key.find("chain") != std::string::npos || column.key == "walker";
}

// A file may have thousands of parameters. The first cells of its columns spare most of them a closer look.
class DrawChecks {
 public:
  // Among the columns that Stan wrote, a plain `weight` is a parameter, and so is a column of codes.
  DrawChecks(const OtherColumns& others, const std::vector<std::vector<double>>& values, bool is_stans)
      : others_(others),
        heads_(others.cells_of(mapped(others.all(), [](const OtherColumn& column) { return &column; }), 16)),
        is_stans_(is_stans),
        // Autocorrelation lets a chain's name explain a little.
        like_{.groups = RowGroups(1, first_rows(values[0].size())),
              .what = "draws of one distribution",
              .results = mapped(values, [](const std::vector<double>& column) { return &column; }),
              .least_share = 0.1} {}

  void check_unweighted() const {
    const auto files = static_cast<double>(others_.tables().size());
    const auto is_named = [&](const OtherColumn& column) {
      if (is_stans_) return names_a_weight(column) && !column.name.starts_with("weight");
      return names_a_weight(column) || is_one_of(column.key, {"freq", "frequency"});
    };
    others_.for_each(
        [&](const OtherColumn& column) {
          return !column.settled && (is_named(column) || (!is_stans_ && sum_of_weights(head(column)) < 102 * files));
        },
        [&](const OtherColumn& column, const ColumnCells& cells) {
          if (!(is_named(column) || are_shares(column, cells, files))) return;
          if (!are_unequal_weights(column, cells, like_.groups)) return;
          const bool in_logs = is_named(column) && names_a_logarithm(column);
          refuse_weights(column, std::string("; only if it does weigh the draws, give {.") + (in_logs ? "log_" : "") +
                                     "weight = " + excerpt(column.name) + "}");
        });
  }

  // The rows to use, which are all but the copies that a long table makes.
  Rows distinct_draws(LeftOut& left_out) const {
    Rows rows = like_.groups[0];
    const RowCounter counter = draw_counter();
    if (!counter.repeats.empty()) {
      const bool are_copies =
          !for_any(like_.results, [&](const auto* values) { return varies_within(counter.repeats, *values); });
      // Resampling repeats some draws more than others, and that is their weight.
      if (are_copies && largest_of(counter.repeats).size() * counter.repeats.size() == rows.size() &&
          for_all(counter.repeats, [&](const Rows& draw) { return draw.size() == counter.repeats[0].size(); })) {
        left_out.add("repeating a draw", rows.size() - counter.repeats.size());
        rows = mapped(counter.repeats, [](const Rows& draw) { return draw[0]; });
        std::sort(rows.begin(), rows.end());
        return rows;
      }
      const bool joined_runs = is_joined(counter, like_);
      check_repeats(others_, counter, like_, joined_runs, joined_runs || are_copies);
    }
    // Any warm-up comes first.
    const OtherColumn* stage = others_.find([&](const OtherColumn& column) {
      return !column.settled && is_one_of(head(column)[0], {"warmup", "burnin", "tune", "tuning", "adapt"});
    });
    if (stage != nullptr) refuse_kinds(*stage, others_.cells(*stage), like_.what);
    check_one_kind(others_, like_, [&](const OtherColumn& column) {
      const auto is_code = [](std::string_view cell) {
        return cell.size() < 5 || all_digits(cell) || !number_in(cell);
      };
      return names_a_kind(column) || (!is_stans_ && &column != counter.column && !names_a_chain(column) &&
                                      !column.name.ends_with("__") && for_all(head(column), is_code));
    });
    return rows;
  }

 private:
  const ColumnCells& head(const OtherColumn& column) const {
    return heads_[std::size_t(&column - others_.all().data())];
  }

  // Each file and each chain may count its own draws.
  RowCounter draw_counter() const {
    RowLabels files;
    for (const CsvTable* csv : others_.tables()) files.resize(files.size() + csv->rows(), double(files.size()));
    const OtherColumn* draw = others_.find([](const OtherColumn& column) { return column.is_called({"draw"}); });
    if (draw != nullptr && draw->settled) return {};
    RowCounter counter =
        find_counter(others_, split(like_.groups[0], files), {"draw", "iteration", "iter", "sample", "sim", "step"});
    others_.for_each([&](const OtherColumn& column) { return !counter.repeats.empty() && names_a_chain(column); },
                     [&](const OtherColumn& /*column*/, const ColumnCells& cells) {
                       const auto chain = [](std::string_view cell) {
                         return label_of(is_unlabelled(cell) ? "?" : cell);
                       };
                       counter.repeats = repeats_within(counter.repeats, mapped(cells, chain));
                     });
    return counter;
  }

  const OtherColumns& others_;
  std::vector<ColumnCells> heads_;
  bool is_stans_;
  LikeRows like_;
};

}  // namespace bartbvm::detail
