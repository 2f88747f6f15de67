// What Survival does for each patient. It is inline in every build, since a call would cost as much again.
#pragma once

#include <bartbvm/analysis/detail/trial_data.hpp>
#include <bartbvm/models/survival.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Both arms' laws at one point of the parameters. A time is drawn by inverting the cumulative hazard at an exponential
// draw: first from the arm's own to the control arm's, and then from that to a time.
class SurvivalLaw {
 public:
  SurvivalLaw(const models::Survival& model, Point truth);

  [[gnu::flatten]] models::SurvivalTime operator()(int arm, Rng& rng) const {
    const double time = control_time(along(to_control_[static_cast<std::size_t>(arm)], rng.exponential()));
    const double lost = rng.exponential() * mean_dropout_;
    return {std::min(time, lost), time < lost, arm};
  }

  double restricted_mean(int arm, double horizon) const;

 private:
  // A piece of a rising line.
  struct Piece {
    double from = 0;
    double value = 0;
    double slope = 1;
  };

  static double along(const std::vector<Piece>& pieces, double x) {
    std::size_t place = 0;
    for (std::size_t j = 1; j < pieces.size(); ++j) place += x > pieces[j].from ? 1 : 0;
    const Piece& piece = pieces[place];
    return piece.value + (x - piece.from) * piece.slope;
  }

  double control_time(double hazard) const {
    if (cured_ > 0) {
      const double uncured = (std::exp(-hazard) - cured_) / (1 - cured_);
      if (!(uncured > 0)) return std::numeric_limits<double>::infinity();
      hazard = std::max(-std::log(uncured), std::numeric_limits<double>::min());
    }
    return along(to_time_, shape_ == 1 ? hazard : std::pow(hazard, 1 / shape_));
  }

  double control_hazard(double time) const;

  double shape_ = 1;
  double cured_ = 0;
  double mean_dropout_ = 0;
  std::vector<Piece> to_time_;    // from the uncured's cumulative hazard, to the power 1 / shape
  std::vector<Piece> from_time_;  // its inverse
  std::vector<Piece> effects_;    // from a time; a slope is the hazard ratio
  // From each arm's cumulative hazard to the control arm's. Both have as many pieces, so no branch depends on the arm.
  std::array<std::vector<Piece>, 2> to_control_;
};

template <>
struct PatientDrawer<models::Survival> : SurvivalLaw {
  using SurvivalLaw::SurvivalLaw;
};

}  // namespace bartbvm::detail

namespace bartbvm::models {

inline double Survival::event_times(const Patient& patient) {
  const std::array times{std::numeric_limits<double>::infinity(), patient.time};
  return times[patient.event ? 1 : 0];
}

inline void Survival::observe(Data& data, const Patient& patient, double time) {
  SurvivalTime& seen = data.patients.emplace_back(patient);
  // With && this is a branch, which is often mispredicted.
  seen.event = static_cast<int>(patient.event) * static_cast<int>(patient.time <= time) != 0;
  seen.time = std::min(patient.time, time);
}

}  // namespace bartbvm::models
