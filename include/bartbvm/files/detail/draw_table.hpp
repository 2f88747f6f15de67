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
#include <bartbvm/files/detail/draw_rows.hpp>
#include <bartbvm/files/detail/left_out.hpp>
#include <bartbvm/files/detail/row_labels.hpp>
#include <bartbvm/files/detail/stan_comments.hpp>
#include <bartbvm/files/read_options.hpp>
#include <bartbvm/prior/detail/names.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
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

  void add(std::string_view where, std::string_view contents) {
    check_not_coda(where, contents);
    check_stan_method(where, contents);
    CsvRequest request{.lacks = [&](const CsvColumns& columns) { return absent_columns(names_, columns, 0); }};
    for (const std::string& name : names_) request.fields.push_back({.names = {name}});
    request.fields.back().logarithm = in_logs();
    CsvTable csv(where, contents, request);
    LeftOut left_out;
    const Rows rows = read_draw_rows(csv, contents, options_, left_out);
    left_out_.add(left_out);
    const std::size_t total = columns_[0].size() + rows.size();
    if (total > most_csv_rows || total * names_.size() > most_csv_numbers) {
      refuse(where, "the files together are too large: the limits are 10,000,000 rows and 100,000,000 numbers");
    }
    for (const std::size_t row : rows) {
      for (std::size_t j = 0; j < names_.size(); ++j) columns_[j].push_back(csv.number(row, j));
      if (options_.weight.empty() || columns_.back().back() >= 0) continue;
      csv.refuse_cell(row, parameters_,
                      text(columns_.back().back()) + " must not be negative. For logarithms, use log_weight");
    }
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
  LeftOut left_out_;
};

}  // namespace bartbvm::detail
