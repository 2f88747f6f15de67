// Trials in calendar time against brute force done apart from the library, enumeration, and published designs.
#include <bartbvm/bartbvm.hpp>

#include "support/extremes.hpp"
#include "support/record.hpp"
#include "support/timed_trials.hpp"

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

namespace time_validation {

namespace bb = bartbvm;
namespace models = bb::models;

// Calls visit(ours, the reference) for each cumulative stopping probability.
template <class Visit>
void for_each_probability(const bb::Characteristics& result, const support::CoxCase& known, const Visit& visit) {
  for (std::size_t k = 0; k < known.success.size(); ++k) visit(result.cumulative_success[k], known.success[k]);
  for (std::size_t k = 0; k < known.futility.size(); ++k) visit(result.cumulative_futility[k], known.futility[k]);
}

double timeline_error(const bb::Timeline& timeline, const support::CoxCase& known) {
  double worst = 0;
  const auto add = [&](double ours, double theirs) { worst = support::largest({worst, std::abs(ours / theirs - 1)}); };
  add(timeline.duration.mean, known.duration);
  add(timeline.enrolled.mean, known.enrolled);
  add(timeline.events.mean, known.events);
  for (std::size_t k = 0; k < known.dates.size(); ++k) add(timeline.look_times[k].mean, known.dates[k]);
  return worst;
}

TEST_CASE("Cox posteriors agree with brute force, simulated and emulated") {
  constexpr int trials = 200'000;
  const std::string source = "1,000,000 trials, apart from the library";
  for (const support::CoxCase& known : support::cox_cases()) {
    const auto simulated = bb::simulate(known.model, known.design, known.prior, {.trials = trials, .seed = 1});
    double worst = 0;
    for_each_probability(simulated, known, [&](double ours, double theirs) {
      const double error = std::hypot(support::binomial_error(theirs, trials), support::binomial_error(theirs, 1e6));
      worst = support::largest({worst, std::abs(ours - theirs) / error});
    });
    const std::string name = "Cox, " + known.name;
    support::record_at_most(name + ": `simulate`, largest error in standard errors", source, 0, worst, 4);
    support::record_at_most(name + ": `simulate`, times and counts, relative", source, 0,
                            timeline_error(*simulated.timeline, known), 0.003);

    const std::vector<int>& sizes = known.design.sizes;
    const auto emulator =
        bb::emulate(known.model, known.prior, {.sizes = {sizes.front(), sizes.back()}, .seed = 1, .precision = 0.001});
    const auto emulated = bb::evaluate(emulator, known.design, known.prior);
    worst = 0;
    for_each_probability(emulated, known, [&](double ours, double theirs) {
      worst = support::largest({worst, std::abs(ours - theirs)});
    });
    support::record_at_most(name + ": emulator, largest error", source, 0, worst, 0.004);
    support::record_at_most(name + ": emulator, times and counts, relative", source, 0,
                            timeline_error(*emulated.timeline, known), 0.01);
    CHECK_THAT(emulated.timeline->duration.sd / simulated.timeline->duration.sd, support::near(1, 0.03));
  }
}

void record_each(const std::string& what, const std::string& source, const std::vector<double>& theirs,
                 const std::vector<double>& ours, double tolerance) {
  for (std::size_t k = 0; k < theirs.size(); ++k)
    support::record(what + ", look " + std::to_string(k + 1), source, theirs[k], ours[k], tolerance);
}

TEST_CASE("lrstat's delayed effect") {
  const auto result =
      bb::simulate(support::lrstat_model(), support::lrstat_design(), support::lrstat_prior(), {.trials = 200'000});
  const std::string source = "lrstat 0.2.15's vignette";
  record_each("Delayed effect: cumulative power", source, {0.4511, 0.8016}, result.cumulative_success, 0.01);
  record_each("Delayed effect: month", source, {31.4, 41.5},
              {result.timeline->look_times[0].mean, result.timeline->look_times[1].mean}, 0.3);
  support::record("Delayed effect: expected duration", source, 36.9, result.timeline->duration.mean, 0.3);
}

TEST_CASE("gsDesign2's calendar looks") {
  const double unit = 449.0 / 36;
  const models::Survival model{.patients = 449,
                               .enrolment = {.periods = {{0, unit}, {2, 2 * unit}, {4, 3 * unit}, {6, 4 * unit}},
                                             .arrivals = bb::Arrivals::even},
                               .size_counts = bb::Unit::time,
                               .delayed_effect = true};
  const bb::Design design{.sizes = {16, 26, 36},
                          .success = support::z_values({3.003506, 2.256138, 2.028823}),
                          .direction = bb::Direction::below};
  const bb::DesignPrior prior = support::survival_at(12, 0.6, 0.001, 4);
  const std::string source = "gsDesign2 1.1.5's introduction";
  record_each("Calendar looks: cumulative power", source, {0.0511, 0.6580, 0.9000},
              bb::simulate(model, design, prior, {.trials = 200'000}).cumulative_success, 0.01);
  std::vector<double> events;
  events.reserve(design.sizes.size());
  for (const int month : design.sizes)
    events.push_back(
        bb::simulate(model, {.sizes = {month}, .success = {1}}, prior, {.trials = 10'000}).timeline->events.mean);
  record_each("Calendar looks: events", source, {159.3, 262.6, 326.4}, events, 1);
}

TEST_CASE("gscounts' recurrent events") {
  constexpr double year = 365.25;
  const models::RecurrentEvents model{
      .patients = 1980,
      .enrolment = {.periods = {{0, 1980 / (1.25 * year)}}, .arrivals = bb::Arrivals::even},
      .size_counts = bb::Unit::time,
      .follow_up = 4 * year};
  const bb::Design design{.sizes = {487, 806, 1461},
                          .success = support::z_values({3.3569, 2.4445, 2.0005}),
                          .direction = bb::Direction::below};
  const bb::DesignPrior prior{
      {"control_rate", 0.125 / year}, {"log_rate_ratio", std::log(0.7)}, {"dispersion", 5}, {"dropout", 0}};
  record_each("Recurrent events: success", "gscounts' vignette", {0.0581, 0.4103, 0.3317},
              bb::simulate(model, design, prior, {.trials = 50'000}).success, 0.01);
}

TEST_CASE("Goldilocks agrees with enumeration") {
  constexpr int trials = 400'000;
  struct Row {
    double difference, success, reversed, enrolled;
    std::vector<double> closes, futile;
  };
  for (const Row& row :
       {Row{0, 0.022103, 0.006834, 204.532, {0.007893, 0.004712, 0.004058}, {0.433762, 0.211960, 0.146984}},
        Row{0.18, 0.848431, 0.021570, 230.916, {0.245104, 0.186532, 0.168700}, {0.019866, 0.015995, 0.013008}}}) {
    const auto result =
        bb::simulate(support::pending_binary(), support::goldilocks_rule(),
                     {{"control_rate", 0.3}, {"difference", row.difference}}, {.trials = trials, .seed = 2});
    double worst = 0;
    const auto add = [&](double ours, double theirs) {
      worst = support::largest({worst, std::abs(ours - theirs) / support::binomial_error(theirs, trials)});
    };
    add(result.assurance, row.success);
    add(*result.timeline->reversed_success, row.reversed);
    for (std::size_t k = 0; k < 3; ++k) {
      add(result.timeline->closed[k], row.closes[k]);
      add(result.futility[k], row.futile[k]);
    }
    const std::string name = row.difference == 0 ? "Goldilocks, no effect" : "Goldilocks, 0.3 against 0.48";
    support::record_at_most(name + ": largest error in standard errors", "enumeration", 0, worst, 4);
    support::record(name + ": enrolled", "enumeration", row.enrolled, result.timeline->enrolled.mean,
                    0.003 * row.enrolled);
  }
}

TEST_CASE("A promising zone agrees with quadrature") {
  constexpr int trials = 1'000'000;
  const std::string source = "quadrature, after Hsiao, Liu and Mehta (2019)";
  for (const bool null : {true, false}) {
    const auto result =
        bb::simulate(models::Normal{.known_sd = true}, support::PromisingZone{},
                     {{"control_mean", 0}, {"difference", null ? 0 : -std::log(0.75)}, {"sd", 1}}, {.trials = trials});
    const std::string name = null ? "Promising zone, no effect" : "Promising zone, hazard ratio 0.75";
    const double power = null ? 0.025 : 0.73089;
    support::record(name + ": success", source, power, result.assurance, 4 * support::binomial_error(power, trials));
    support::record(name + ": expected size", source, null ? 292.27 : 321.54, result.expected_size,
                    4 * result.error(&bb::Characteristics::expected_size));
  }
}

}  // namespace time_validation
