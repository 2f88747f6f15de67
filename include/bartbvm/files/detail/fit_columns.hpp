// The columns of a file of outside fits, and which training point each of its rows is about.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/detail/samples.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/files/detail/csv_header.hpp>
#include <bartbvm/files/detail/csv_number.hpp>
#include <bartbvm/files/detail/csv_reader.hpp>
#include <bartbvm/method/correction.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <limits>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The model's parameters follow these.
struct FitField {
  enum : std::size_t {
    point,
    size,
    replicate,
    mean,
    sd,
    probability,
    failed,
    fits,
    failures,
    lambda,
    lambda_error,
    sampling_sd,
    z_mean,
    z_sd,
    true_effect,
    first_parameter
  };
};

inline constexpr int largest_whole = std::numeric_limits<int>::max();

// A parameter keeps its name, even `sd` or `size`: the field then goes by its other names, or by that name and "_fit".
inline std::vector<std::string> names_apart(std::vector<std::string> names,
                                            const std::vector<std::string>& parameters) {
  const auto taken = [&](const std::string& name) {
    return for_any(parameters, [&](const std::string& other) { return folded(other) == folded(name); });
  };
  std::string spare = names.front();
  while (taken(spare)) spare += "_fit";
  std::erase_if(names, taken);
  return names.empty() ? std::vector{spare} : names;
}

inline std::vector<CsvField> fit_fields(const std::vector<std::string>& parameters) {
  using enum CsvField::Kind;
  std::vector<CsvField> fields{{{"point", "training_point"}, whole},
                               {{"size", "sample_size"}, whole},
                               {{"replicate", "rep"}, whole},
                               {{"posterior_mean", "mean"}, real},
                               {{"posterior_sd", "sd"}, real},
                               {{"probability", "posterior_probability", "prob"}, real, true},
                               {{"failed"}, flag},
                               {{"fits", "replicates"}, whole},
                               {{"failures"}, whole},
                               {{"lambda"}, real},
                               {{"lambda_se"}, real},
                               {{"sampling_sd"}, real},
                               {{"z_mean"}, real},
                               {{"z_sd"}, real},
                               {{"true_effect"}, real}};
  for (CsvField& field : fields) field.names = names_apart(std::move(field.names), parameters);
  for (const std::string& name : parameters) fields.push_back({.names = {name}});
  return fields;
}

// Without a plan, the file itself must give the points and the sizes.
inline CsvRequest fit_request(const std::vector<std::string>& parameters, const TrainingTable* plan) {
  CsvRequest request{.fields = fit_fields(parameters)};
  request.lacks = [&parameters, plan, fields = request.fields](const CsvColumns& has) {
    const auto column = [&](std::size_t field) { return "the column " + text(fields[field].names[0]); };
    std::vector<std::string> needs;
    const std::string absent = absent_columns(parameters, has, FitField::first_parameter);
    if (!absent.empty() && plan == nullptr) needs.push_back(absent);
    if (!absent.empty() && plan != nullptr && !has[FitField::point]) {
      needs.push_back(column(FitField::point) + " or " + absent);
    }
    if (!has[FitField::size] && (plan == nullptr || method::is_corrected(plan->sizes)))
      needs.push_back(column(FitField::size));
    if (!has[FitField::sd] && !has[FitField::lambda]) {
      needs.push_back(column(FitField::sd) + " or " + column(FitField::lambda));
    }
    return joined(needs, "; and ");
  };
  return request;
}

// How far a value is from the plan's, where 1 is the most that rounding it for a table could explain.
inline double rounding_distance(const TrainingTable& plan, std::size_t point, std::size_t j, double value) {
  const double planned = plan.rows[point].point[j];
  const double width = plan.box[j].upper - plan.box[j].lower;
  const double allowed = width > 0 ? 0.02 * width + 1e-6 * std::abs(planned) : 0.01 * std::abs(planned);
  return value == planned ? 0 : std::abs(value - planned) / allowed;
}

// A near value with more digits than the gap explains was not rounded: it comes from a slightly different plan.
inline bool is_rounding_of(const TrainingTable& plan, std::size_t point, std::size_t j, double value) {
  if (!(rounding_distance(plan, point, j, value) <= 1)) return false;
  const double planned = plan.rows[point].point[j];
  const double gap = std::abs(value - planned);
  if (gap <= 1e-4 * (plan.box[j].upper - plan.box[j].lower) + 1e-6 * std::abs(planned)) return true;
  const double units = value / std::pow(10.0, std::ceil(std::log10(gap) - 1e-6));
  return std::abs(units - std::round(units)) <= 1e-6 * std::abs(units);
}

inline std::size_t nearest_point(const TrainingTable& plan, const std::vector<double>& values) {
  std::pair<double, std::size_t> nearest{std::numeric_limits<double>::infinity(), 0};
  for (std::size_t point = 0; point < plan.rows.size(); ++point) {
    double distance = 0;
    for (std::size_t j = 0; j < values.size() && distance < nearest.first; ++j) {
      distance = std::max(distance, rounding_distance(plan, point, j, values[j]));
    }
    if (distance < nearest.first) nearest = {distance, point};
  }
  return nearest.second;
}

// By the point's number, or else by its values. Any values given must be the plan's.
inline std::vector<std::size_t> planned_points(const CsvTable& csv, const TrainingTable& plan) {
  std::vector<std::size_t> points(csv.rows());
  std::map<std::vector<double>, std::size_t> known;
  std::vector<double> values(plan.parameters.size());
  for (std::size_t row = 0; row < csv.rows(); ++row) {
    if (csv.has(FitField::point)) {
      points[row] =
          static_cast<std::size_t>(csv.whole(row, FitField::point, 1, static_cast<int>(plan.rows.size())) - 1);
    } else {
      for (std::size_t j = 0; j < values.size(); ++j) values[j] = csv.number(row, FitField::first_parameter + j);
      const auto [entry, fresh] = known.try_emplace(values);
      if (fresh) entry->second = nearest_point(plan, values);
      if (known.size() > 4 * plan.rows.size()) refuse(csv.where(), "the file has many more points than the plan");
      points[row] = entry->second;
    }
    for (std::size_t j = 0; j < values.size(); ++j) {
      const std::size_t field = FitField::first_parameter + j;
      if (!csv.has(field) || is_rounding_of(plan, points[row], j, csv.number(row, field))) continue;
      csv.refuse_cell(row, field,
                      text(csv.number(row, field)) + " must be " + text(plan.rows[points[row]].point[j]) +
                          ", the value at the plan's point " + text(points[row] + 1) +
                          ". Were the points written from another plan, or rounded too far?");
    }
  }
  return points;
}

// Fills `plan` from the file's own points and sizes, and returns each row's point.
inline std::vector<std::size_t> own_points(const CsvTable& csv, const ParameterSpace& space, TrainingTable& plan) {
  using Key = std::pair<double, std::vector<double>>;  // the point's number, if given, and its values
  std::map<Key, std::size_t> known;
  std::vector<const std::size_t*> places;
  std::set<int> sizes;
  Key key{0, std::vector<double>(space.names.size())};
  for (std::size_t row = 0; row < csv.rows(); ++row) {
    if (csv.has(FitField::point)) key.first = csv.number(row, FitField::point);
    for (std::size_t j = 0; j < key.second.size(); ++j) {
      key.second[j] = csv.number(row, FitField::first_parameter + j, space.ranges[j].lower, space.ranges[j].upper);
    }
    places.push_back(&known.try_emplace(key).first->second);
    if (std::ssize(known) > most_training_points) refuse(csv.where(), "the limit is 10,000 different points");
    sizes.insert(csv.whole(row, FitField::size, 1, largest_whole));
    if (sizes.size() > 2) csv.refuse_cell(row, FitField::size, "this is a third size, and there may be only two");
  }
  plan.sizes.assign(sizes.begin(), sizes.end());
  for (auto& [found, place] : known) {
    place = plan.rows.size();
    plan.rows.push_back({.point = found.second, .effect = space.finite_effect(csv.where(), found.second)});
  }
  // The outermost points of a Latin hypercube lie half a step inside its box.
  for (std::size_t j = 0; j < space.names.size(); ++j) {
    const Interval side = extent_of(mapped(plan.rows, [&](const TrainingRow& row) { return row.point[j]; }));
    const double reach = (side.upper - side.lower) / (2 * static_cast<double>(plan.rows.size()));
    plan.box.push_back(
        {std::max(space.ranges[j].lower, side.lower - reach), std::min(space.ranges[j].upper, side.upper + reach)});
  }
  return mapped(places, [](const std::size_t* place) { return *place; });
}

}  // namespace bartbvm::detail
