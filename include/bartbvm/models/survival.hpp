// Times to an event in two arms, in calendar time.
#pragma once

#include <bartbvm/calendar/calendar.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/normal_prior.hpp>
#include <bartbvm/models/survival_data.hpp>

#include <limits>
#include <string>
#include <vector>

namespace bartbvm::models {

// The control arm's hazard, and its parameters.
enum class Hazard {
  exponential,  // control_median
  weibull,      // control_median and shape; a shape above 1 is a hazard that rises
  piecewise     // hazard_1, hazard_2, ..., one for each period between the cuts
};

// How the times are analysed: by the function of that name in survival_data.hpp.
enum class SurvivalAnalysis {
  cox,             // the effect is the log hazard ratio
  piecewise,       // likewise
  restricted_mean  // the effect is the gain in mean survival time up to the horizon, so a benefit is above 0
};

// From this time after the effect's onset until the next period, the log hazard ratio is this share of the whole.
struct EffectPeriod {
  double from = 0;
  double share = 1;
};

// Times to an event in two arms. The parameters are those of the hazard, log_hazard_ratio, and dropout, which is the
// rate of an exponential time to censoring. A benefit is a log_hazard_ratio below 0, so designs use Direction::below.
//   Survival{.patients = 520, .enrolment = ramp, .delayed_effect = true}
struct Survival {
  int patients = 0;  // must be given
  Enrolment enrolment{};
  Unit size_counts = Unit::events;
  double follow_up = std::numeric_limits<double>::infinity();  // the longest that one patient is followed
  LookDates dates{};
  Allocation allocation{};

  Hazard hazard = Hazard::exponential;
  std::vector<double> cuts{};  // the times from entry at which a piecewise hazard changes
  // Adds cured_fraction: so many of the control arm never have the event, and `hazard` is that of the rest. The hazard
  // ratio acts on the whole arm, so cured_fraction to the power of that ratio are cured under a constant effect.
  bool cure = false;
  bool delayed_effect = false;                 // adds effect_onset: until so long after entry, the arms are alike
  std::vector<EffectPeriod> effect_periods{};  // before the first, and with none, the share is 1

  SurvivalAnalysis analysis = SurvivalAnalysis::cox;
  std::vector<double> analysis_cuts{};  // for SurvivalAnalysis::piecewise
  double horizon = 0;                   // for SurvivalAnalysis::restricted_mean
  // By default it is N(0, 10²) on a log hazard ratio, and flat on a gain in mean survival, whose unit is unknown.
  NormalPrior effect_prior{
      0, analysis == SurvivalAnalysis::restricted_mean ? std::numeric_limits<double>::infinity() : 10};

  using Patient = SurvivalTime;
  using Data = SurvivalData;

  // Those of the hazard, log_hazard_ratio, dropout, and then any effect_onset and cured_fraction. Refuses cuts or
  // periods out of order, a setting that the chosen hazard or analysis would not use, and a horizon that is not
  // positive or is past follow_up.
  std::vector<std::string> parameters() const;
  // The values that each parameter may take.
  std::vector<Interval> ranges() const;
  // The name of the parameter that sets the effect.
  const char* effect_parameter() const { return "log_hazard_ratio"; }
  // The whole log hazard ratio, even if the effect is delayed; or the gain in restricted mean survival.
  double true_effect(Point truth) const;
  // The trial and its analysis prior in words, for the report.
  std::string describe() const;

  // The fields above that make the calendar.
  Calendar calendar() const { return {patients, enrolment, size_counts, follow_up, dates, allocation}; }
  // One patient's time to the event or to dropout. Refuses a truth of the wrong length or outside ranges(), a median or
  // a shape of 0, and a log_hazard_ratio outside [-50, 50].
  Patient patient(int arm, Point truth, Rng& rng) const;
  // When the event is seen, if ever.
  static double event_times(const Patient& patient);
  // Adds the patient, censored at `time` if nothing has happened by then.
  static void observe(Data& data, const Patient& patient, double time);

  // The chosen analysis. It takes observed data too.
  Fit analyse(const Data& data, Rng& rng) const;
};

}  // namespace bartbvm::models

#include <bartbvm/models/impl/survival.hpp>
