// The templates of observed.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/models/cluster.hpp>
#include <bartbvm/models/detail/pool_arm.hpp>
#include <bartbvm/models/observed.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace bartbvm {

namespace detail {

inline constexpr std::string_view observed_name = "observed";

// One row, whose fields are checked as they are read.
struct ObservedRow {
  const models::Observation& given;
  std::size_t index;

  std::string field(const char* name) const { return element("patients", index) + '.' + name; }

  int whole(const char* name, double value, int least, int most) const {
    if (!(value >= least && value <= most) || value != std::floor(value))
      reject(observed_name, field(name), value, "must be a whole number in [" + text(least) + ", " + text(most) + ']');
    return static_cast<int>(value);
  }

  double finite(const char* name, double value) const {
    if (!std::isfinite(value)) check_finite(observed_name, field(name), value);
    return value;
  }

  std::size_t arm() const { return static_cast<std::size_t>(whole("arm", given.arm, 0, 1)); }
  int response() const { return whole("outcome", given.outcome, 0, 1); }
  int events() const { return whole("outcome", given.outcome, 0, 1'000'000); }

  double time() const {
    if (!(given.time >= 0) || std::isinf(given.time)) check_not_negative(observed_name, field("time"), given.time);
    return given.time;
  }
};

template <class M>
void add_counts(const M& model, typename M::Data& data, const ObservedRow& row) {
  const int count = row.given.count;
  const int events = row.events();
  if (row.time() == 0 && events > 0)
    reject(observed_name, row.field("time"), 0, "must be positive for a patient with events");
  if constexpr (std::same_as<M, models::RecurrentEvents>) {
    data.patients.insert(data.patients.end(), static_cast<std::size_t>(count), {events, row.time(), row.given.arm});
  } else if constexpr (std::same_as<M, models::Poisson>) {
    data.events[row.arm()] += 1.0 * count * events;
    data.exposure[row.arm()] += count * row.time();
  } else {
    const std::size_t group = place_in(model.exposures, row.time());
    if (group == model.exposures.size()) {
      reject(observed_name, row.field("time"), row.time(),
             "must be one of the model's exposures. RecurrentEvents has the same analysis, for any exposures");
    }
    data.groups.resize(model.exposures.size());
    data.groups[group].patients[row.arm()] += count;
    data.groups[group].events[row.arm()] += 1.0 * count * events;
    if (events < std::ssize(data.frequencies)) {
      data.frequencies[static_cast<std::size_t>(events)] += count;
    } else {
      data.larger_counts.insert(data.larger_counts.end(), static_cast<std::size_t>(count), events);
    }
  }
}

template <class M>
void add_time(const M& model, typename M::Data& data, const ObservedRow& row) {
  if (row.time() > model.follow_up)
    reject(observed_name, row.field("time"), row.time(), "must be at most follow_up = " + text(model.follow_up));
  if constexpr (std::same_as<M, models::Survival>) {
    data.patients.insert(data.patients.end(), static_cast<std::size_t>(row.given.count),
                         {row.time(), row.response() == 1, row.given.arm});
  } else {
    data.periods.resize(model.cuts.size() + 1);
    std::size_t j = 0;
    double start = 0;
    for (; j < model.cuts.size() && row.time() > model.cuts[j]; start = model.cuts[j++])
      data.periods[j].exposure[row.arm()] += row.given.count * (model.cuts[j] - start);
    data.periods[j].exposure[row.arm()] += row.given.count * (row.time() - start);
    data.periods[j].events[row.arm()] += row.given.count * row.response();
  }
}

template <class M>
void add_patients(const M& model, typename M::Data& data, const ObservedRow& row) {
  const int count = row.given.count;
  if constexpr (std::same_as<M, models::SingleArmBinary>) {
    data.enrolled += count;
    data.responses += count * row.response();
  } else {
    const std::size_t arm = row.arm();
    if constexpr (std::same_as<M, models::Normal>) {
      const double baseline = model.baseline ? row.finite("covariate", row.given.covariate) : 0;
      pool_arm(data.arms[arm], data.enrolled[arm], {baseline, row.finite("outcome", row.given.outcome)}, count);
    } else if constexpr (std::same_as<M, models::Binary>) {
      data.responses[arm] += count * row.response();
    } else if constexpr (std::same_as<M, models::SubgroupLogistic>) {
      const std::size_t cell = 2 * arm + static_cast<std::size_t>(row.whole("covariate", row.given.covariate, 0, 1));
      data.patients[cell] += count;
      data.responses[cell] += count * row.response();
    } else if constexpr (std::same_as<M, models::ProportionalOdds>) {
      data.counts.resize(static_cast<std::size_t>(model.categories));
      data.counts[static_cast<std::size_t>(row.whole("outcome", row.given.outcome, 1, model.categories) - 1)][arm] +=
          count;
    } else if constexpr (OfCounts<M>) {
      detail::add_counts(model, data, row);
    } else {
      detail::add_time(model, data, row);
    }
    if constexpr (requires { data.enrolled; }) data.enrolled[arm] += count;
  }
}

// `places` says where each arm's clusters are among its own.
template <class Places>
void add_to_cluster(models::ClusterData& data, const ObservedRow& row, double outcome, Places& places) {
  const std::size_t arm = row.arm();
  const auto [place, is_new] = places[arm].try_emplace(row.given.cluster, data.clusters[arm].size());
  if (is_new) data.clusters[arm].push_back({0, outcome});
  data.enrolled[arm] += is_new ? 1 : 0;
  models::Cluster& cluster = data.clusters[arm][place->second];
  const double share = 1.0 * row.given.count / (cluster.size + row.given.count);
  data.within[arm] += cluster.size * share * (outcome - cluster.mean) * (outcome - cluster.mean);
  cluster = {cluster.size + row.given.count, cluster.mean + share * (outcome - cluster.mean)};
}

}  // namespace detail

namespace models {

template <detail::ReadyMadeModel M>
typename M::Data observed(const M& model, const std::vector<Observation>& patients) {
  model.parameters();  // refuses its settings
  if constexpr (std::same_as<M, Normal>) {
    if (model.known_sd)
      detail::refuse(detail::observed_name, "a Normal with known_sd takes an ArmSummary for each arm, with that sd");
  }
  typename M::Data data;
  [[maybe_unused]] std::conditional_t<detail::OfClusters<M>, std::array<std::map<int, std::size_t>, 2>, int> places{};
  int room = 10'000'000;
  for (std::size_t i = 0; i < patients.size(); ++i) {
    const detail::ObservedRow row{patients[i], i};
    room -= row.whole("count", row.given.count, 0, room);
    if (row.given.count == 0) continue;
    if constexpr (detail::OfClusters<M>) {
      detail::add_to_cluster(data, row,
                             detail::OnAnyScale<M> ? row.response() : row.finite("outcome", row.given.outcome), places);
    } else {
      detail::add_patients(model, data, row);
    }
  }
  if constexpr (std::same_as<M, Normal>) {
    const double centre = (data.enrolled[0] * data.arms[0].x + data.enrolled[1] * data.arms[1].x) /
                          std::max(1, data.enrolled[0] + data.enrolled[1]);
    for (auto& arm : data.arms) arm.x -= centre;
  }
  return data;
}

template <std::same_as<Normal> M>
typename M::Data observed(const M& model, const ArmSummary& control, const ArmSummary& treated) {
  using detail::observed_name;
  if (model.baseline) detail::refuse(observed_name, "a Normal with a baseline takes an Observation for each patient");
  typename M::Data data{.residual_sd = control.sd};
  for (const std::size_t arm : {0U, 1U}) {
    const auto [patients, mean, sd] = arm == 0 ? control : treated;
    const std::string name = arm == 0 ? "control." : "treated.";
    detail::check_count(observed_name, name + "patients", patients, 1, 10'000'000);
    detail::check_finite(observed_name, name + "mean", mean);
    detail::check_not_negative(observed_name, name + "sd", sd);
    data.enrolled[arm] = patients;
    data.arms[arm] = {.y = mean, .yy = (patients - 1) * sd * sd};
  }
  if (model.known_sd && treated.sd != control.sd) {
    detail::reject(observed_name, "treated.sd", treated.sd,
                   "must be control.sd = " + detail::text(control.sd) + ", since the model has known_sd");
  }
  return data;
}

}  // namespace models

}  // namespace bartbvm
