// Which rows of Stan's output are draws: by its comments where they remain, and otherwise by its own columns.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/csv_records.hpp>
#include <bartbvm/files/detail/left_out.hpp>
#include <bartbvm/files/detail/other_columns.hpp>
#include <bartbvm/files/detail/row_labels.hpp>
#include <bartbvm/files/detail/stan_comments.hpp>
#include <bartbvm/files/detail/text_file.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Refers to all that it was made from.
class StanRows {
 public:
  // Marks in `skipped` the lines that the comments show not to be draws.
  StanRows(const OtherColumns& others, std::string_view contents, std::vector<bool>& skipped, LeftOut& left_out)
      : others_(others),
        skipped_(skipped),
        left_out_(left_out),
        steps_(others.named("stepsize__")),
        log_p_(others.named("log_p__")),
        log_g_(others.named("log_g__")) {
    if (contents.find('#') == std::string_view::npos) return;
    StanComments comments = stan_comments(others.table(), contents);
    if (!comments.recognised) return;
    for (const std::size_t line : comments.lines) skip(line);
    const bool any_warm_up =
        for_any(comments.chains, [](const StanChain& chain) { return !chain.adapted.empty() && chain.adapted[0] > 0; });
    vouched_ = true;
    for (const StanChain& chain : comments.chains) {
      if (!chain.lines.empty()) skip_in(chain, any_warm_up);
    }
    skip_unfinished_row(comments.chains.back(), contents);
  }

  // Whether the comments account for every row, so that the file is as Stan wrote it.
  bool vouched() const { return vouched_; }

  // Variational output begins with the approximation's mean, which has no densities.
  bool keeps(const CsvRecords& row) {
    const auto is_zero = [&](const OtherColumn* column) {
      return column != nullptr && label_of(row.cell(column->place).text) == 0;
    };
    if (!is_zero(log_p_) || !is_zero(log_g_)) return true;
    left_out_.add(variational_mean);
    return false;
  }

  // Once the rows are read.
  void check_columns() const {
    check_not_diagnostics();
    if (!vouched_) check_not_optimised();
    if (!vouched_ || may_hide_warm_up_) check_steps_settled();
  }

 private:
  static constexpr std::string_view variational_mean = "holding Stan's variational mean";
  static constexpr std::string_view warm_up = "of Stan's warm-up";

  void skip(std::size_t line) {
    if (line >= skipped_.size()) skipped_.resize(2 * line);
    skipped_[line] = true;
  }

  void skip(const StanChain& chain, std::size_t first, std::size_t count, std::string_view reason) {
    for (std::size_t i = first; i < first + count; ++i) skip(chain.lines[i]);
    left_out_.add(reason, count);
  }

  [[noreturn]] void refuse_unmarked(const StanChain& chain, std::size_t first) const {
    refuse(others_.table().where(),
           "the rows from line " + text(chain.lines[first]) +
               " may hold Stan's warm-up, and the comments do not show "
               "where it ends. Give each chain's file as Stan wrote it: read_draws({\"1.csv\", \"2.csv\"}, names). "
               "If every row is a draw, remove the comments");
  }

  void skip_in(const StanChain& chain, bool any_warm_up) {
    const StanSettings& settings = chain.settings;
    const bool saves = settings.saves_warm_up.value_or(any_warm_up) && settings.warm_up > 0;
    if (!chain.adapted.empty()) {
      skip_above_marks(chain, saves || chain.adapted[0] > 0);
    } else if (settings.variational) {
      if (log_g_ == nullptr && others_.named("lp__") != nullptr) skip(chain, 0, 1, variational_mean);
    } else if (saves) {
      skip_by_count(chain);
    } else {
      vouched_ = vouched_ && chain.has_settings && settings.saves_warm_up && chain.lines.size() <= settings.draw_rows();
    }
  }

  // Between two marks lie one chain's draws and any warm-up of the next.
  void skip_above_marks(const StanChain& chain, bool saves) {
    const std::size_t early = chain.settings.warm_up_rows();
    const std::size_t draws = chain.settings.draw_rows();
    skip(chain, 0, chain.adapted[0], warm_up);
    may_hide_warm_up_ = may_hide_warm_up_ || (saves && !chain.settings.jitters);
    for (std::size_t k = 0; k < chain.adapted.size(); ++k) {
      const bool is_last = k + 1 == chain.adapted.size();
      const std::size_t first = chain.adapted[k];
      const std::size_t count = (is_last ? chain.lines.size() : chain.adapted[k + 1]) - first;
      if (count == 0 || (is_last && count <= draws)) continue;
      if (saves && !is_last && count == draws + early) {
        skip(chain, first + draws, early, warm_up);
      } else if (chain.adapted[0] > 0 ||
                 (!is_in(others_.table().header().names, "stepsize__") && (saves || !chain.settings.saves_warm_up))) {
        refuse_unmarked(chain, first);
      } else {
        vouched_ = false;
      }
    }
  }

  // Whether the step size bears out that warm-up begins at this row. Without adaptation it could not show that.
  bool starts_warm_up(const StanChain& chain, std::size_t first) const {
    if (steps_ == nullptr) return false;
    const auto step = [&](std::size_t i) {
      CsvRecords row{.rest = chain.texts[i], .separator = others_.table().header().records.separator};
      row.read();
      return row.cell(steps_->place).text;
    };
    return !chain.settings.adapts || first + 1 == chain.texts.size() || step(first) != step(first + 1);
  }

  // No mark is written by a run that ended in warm-up, by fixed_param, or by older versions with adaptation off. The
  // settings may also stand above rows whose warm-up was removed.
  void skip_by_count(const StanChain& chain) {
    const std::size_t early = chain.settings.warm_up_rows();
    const std::size_t whole = early + chain.settings.draw_rows();
    const std::size_t count = chain.lines.size();
    const bool is_own = chain.has_settings;
    if (chain.settings.fixed) {
      if (is_own && count == whole) skip(chain, 0, early, warm_up);
    } else if (!starts_warm_up(chain, 0) || (is_own && chain.finished && count + early == whole)) {
      if (steps_ == nullptr && count == whole) refuse_unmarked(chain, 0);
      vouched_ = false;
    } else if (count % whole == 0) {
      for (std::size_t first = 0; first < count; first += whole) {
        if (!starts_warm_up(chain, first)) refuse_unmarked(chain, first);
        skip(chain, first, early, warm_up);
      }
    } else if (is_own && count <= early) {
      skip(chain, 0, count, "of a Stan run that ended in warm-up");
    } else if (is_own && !chain.settings.adapts && count < whole) {
      skip(chain, 0, early, warm_up);
    } else {
      refuse_unmarked(chain, 0);
    }
  }

  // A run that was killed may have written part of a row, even as far as part of the last number.
  void skip_unfinished_row(const StanChain& chain, std::string_view contents) {
    const CsvRecords& header = others_.table().header().records;
    if (chain.lines.empty() || chain.finished) return;
    if (chain.lines.back() < skipped_.size() && skipped_[chain.lines.back()]) return;
    CsvRecords row{.rest = contents.substr(contents.find_last_of("\r\n") + 1), .separator = header.separator};
    if (stan_comment(row.rest)) return;
    row.read();
    const std::size_t written = chain.lines.size() - (chain.adapted.empty() ? 0 : chain.adapted.back());
    const std::size_t wanted = chain.settings.draw_rows();
    if (row.filled() > 0 && (row.filled() < header.filled() || (written < wanted && wanted != StanSettings::unknown)))
      skip(chain, chain.lines.size() - 1, 1, "cut short");
  }

  // Beside each parameter it has a momentum and a gradient.
  void check_not_diagnostics() const {
    const CsvTable& csv = others_.table();
    if (steps_ == nullptr) return;
    for (std::size_t field = 0; field < csv.header().columns.size(); ++field) {
      const std::string name(csv.name_at(csv.place_of(field)));
      if (others_.named("p_" + name) == nullptr || others_.named("g_" + name) == nullptr) continue;
      refuse(csv.where(),
             "this is Stan's diagnostic_file, whose values are on the unconstrained scale. Use its "
             "output file; or if that scale is meant, give the option " +
                 ignoring("p_" + name));
    }
  }

  // The optimiser writes lp__ and none of a sampler's columns, for one point or for a climb.
  void check_not_optimised() const {
    const OtherColumn* density = others_.named("lp__");
    const auto is_samplers = [](const OtherColumn& column) {
      return column.name.ends_with("__") && column.name != "lp__" && column.name != "converged__";
    };
    if (density == nullptr || for_any(others_.all(), is_samplers)) return;
    const std::vector<double> values = mapped(others_.cells(*density), label_of);
    constexpr std::size_t least_climb = 6;  // fewer draws may rise by chance
    const bool climbs =
        values.size() >= least_climb && std::is_sorted(values.begin(), values.end()) && values[0] < values.back();
    if (!climbs && values.size() > 1 && others_.named("converged__") == nullptr) return;
    density->refuse(
        " shows the output of Stan's optimize, which gives no draws. If the rows are draws, give the option " +
        ignoring("lp__"));
  }

  // After warm-up each chain keeps one step size, unless it is jittered.
  void check_steps_settled() const {
    if (steps_ == nullptr) return;
    const ColumnCells cells = others_.cells(*steps_);
    std::vector<bool> recurs(cells.size());
    for (const Rows& part : split(first_rows(cells.size()), mapped(cells, label_of), 2)) {
      for (const std::size_t row : part) recurs[row] = true;
    }
    for (std::size_t row = 1; row < cells.size(); ++row) {
      if (recurs[row - 1] || recurs[row] || others_.table().line(row - 1) + 1 < others_.table().line(row)) continue;
      refuse(others_.table().where(),
             "line " + text(others_.table().line(row)) + ", " + others_.table().column_text(steps_->place) +
                 ": the step size changes from row to row, as in Stan's warm-up, and no comment shows where that ends. "
                 "Give each chain's file as Stan wrote it; or if the rows are draws, give the option " +
                 ignoring(steps_->name));
    }
  }

  const OtherColumns& others_;
  std::vector<bool>& skipped_;
  LeftOut& left_out_;
  const OtherColumn* steps_;
  const OtherColumn* log_p_;
  const OtherColumn* log_g_;
  bool vouched_ = false;
  // A chain that was killed is short of draws, so its count leaves room for the warm-up of one joined beneath it.
  bool may_hide_warm_up_ = false;
};

}  // namespace bartbvm::detail
