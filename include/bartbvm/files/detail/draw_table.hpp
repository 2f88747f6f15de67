// From the text of one or more files to draws and their weights.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/files/detail/coda_files.hpp>
#include <bartbvm/files/detail/csv_header.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/files/detail/draw_checks.hpp>
#include <bartbvm/files/detail/draw_rows.hpp>
#include <bartbvm/files/detail/left_out.hpp>
#include <bartbvm/files/detail/other_columns.hpp>
#include <bartbvm/files/detail/row_choice.hpp>
#include <bartbvm/files/detail/row_labels.hpp>
#include <bartbvm/files/detail/stan_comments.hpp>
#include <bartbvm/files/read_options.hpp>
#include <bartbvm/prior/detail/names.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

class DrawTable {
 public:
  DrawTable(const std::vector<std::string>& names, ReadOptions options)
      : options_(std::move(options)), names_(names), parameters_(names.size()) {
    check_prior_names("read_draws", names);
    if (!options_.weight.empty() && in_logs()) refuse("read_draws", "give weight or log_weight, and not both");
    const std::string& weight = in_logs() ? options_.log_weight : options_.weight;
    if (is_in(names, weight))
      reject("read_draws", in_logs() ? "log_weight" : "weight", weight, "must not be a parameter too");
    if (!weight.empty()) names_.push_back(weight);
    columns_.resize(names_.size());
  }

  void add(std::string_view where, std::string file_text) {
    const std::string_view contents = texts_.emplace_back(std::move(file_text));
    check_not_coda(where, contents);
    check_stan_method(where, contents);
    CsvRequest request{.lacks = [&](const CsvColumns& columns) { return absent_columns(names_, columns, 0); }};
    for (const std::string& name : names_) request.fields.push_back({.names = {name}});
    request.fields.back().logarithm = in_logs();
    request.fields.back().percent = !options_.weight.empty();
    CsvTable& csv = tables_.emplace_back(where, contents, request);
    if (!choice_) choice_.emplace(csv, options_.where);
    is_stans_ = read_draw_rows(csv, contents, options_, *choice_, left_out_) && is_stans_;
    const std::size_t total = columns_[0].size() + csv.rows();
    if (total > most_csv_rows || total * names_.size() > most_csv_numbers) {
      refuse(where, "the files together are too large: the limits are 10,000,000 rows and 100,000,000 numbers");
    }
    for (std::size_t row = 0; row < csv.rows(); ++row) {
      for (std::size_t j = 0; j < names_.size(); ++j) columns_[j].push_back(csv.number(row, j));
      if (options_.weight.empty() || columns_.back().back() >= 0) continue;
      csv.refuse_cell(row, parameters_,
                      text(columns_.back().back()) + " must not be negative. For logarithms, use log_weight");
    }
  }

  // Once every file is added: judges their rows together, since each file may hold one study or one weight.
  void finish(std::string_view where) {
    std::vector<const CsvTable*> tables = mapped(tables_, [](const CsvTable& csv) { return &csv; });
    check_ignored(tables, options_);
    if (choice_) choice_->finish(left_out_);
    std::erase_if(tables, [](const CsvTable* csv) { return csv->rows() == 0; });
    if (tables.empty()) refuse(where, "there are no draws beneath the header" + left_out_.remark());
    const OtherColumns others(tables, options_);
    const DrawChecks checks(others, columns_, is_stans_);
    if (names_.size() == parameters_) checks.check_unweighted();
    const Rows rows = checks.distinct_draws(left_out_);
    for (std::vector<double>& column : columns_) column = mapped(rows, [&](std::size_t row) { return column[row]; });
  }

  Eigen::MatrixXd draws() const {
    Eigen::MatrixXd table(columns_[0].size(), parameters_);
    for (std::size_t j = 0; j < parameters_; ++j) {
      std::copy(columns_[j].begin(), columns_[j].end(), column_of(table, Eigen::Index(j)).begin());
    }
    return table;
  }

  // Refuses all zeros, and accounts for any others.
  std::vector<double> weights(std::string_view where) {
    std::vector<double> weights(columns_[0].size(), 1.0);
    if (names_.size() == parameters_) return weights;
    weights = columns_.back();
    const double greatest = extent_of(weights).upper;
    if (in_logs() ? std::isinf(greatest) : greatest == 0) {
      refuse(where, "every weight in the column " + text(names_.back()) + " is 0, and at least one must be positive");
    }
    for (double& weight : weights) {
      if (in_logs()) weight = std::exp(weight - greatest);
      if (weight == 0) left_out_.add("of weight 0");
    }
    return weights;
  }

  const LeftOut& left_out() const { return left_out_; }

 private:
  bool in_logs() const { return !options_.log_weight.empty(); }

  ReadOptions options_;
  std::vector<std::string> names_;  // the parameters, and then any column of weights
  std::size_t parameters_;
  std::vector<std::vector<double>> columns_;
  std::list<std::string> texts_;
  std::list<CsvTable> tables_;  // these refer to the texts
  std::optional<RowChoice> choice_;
  bool is_stans_ = true;
  LeftOut left_out_;
};

}  // namespace bartbvm::detail
