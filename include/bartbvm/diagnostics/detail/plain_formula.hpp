// The warning that the plain formula is off for a design, by the evidence of a one-size emulator's own replicates.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/diagnosis.hpp>
#include <bartbvm/diagnostics/detail/hidden_prior.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/assurance.hpp>
#include <bartbvm/method/correction.hpp>
#include <bartbvm/method/other_margins.hpp>
#include <bartbvm/method/power.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bartbvm::detail {

// One size cannot show how a departure from the formula changes with n, so it is read in two ways. Either the shift
// and spread stay as they are; or, besides, a spread s below 1 means that the share 1 - s² of the information is a
// prior's, which does not grow. Below the training size that prior keeps its pull on the score, so the shift grows
// as 1 / √I, and the spread falls with the data's share.
enum class Reading { plain, constant, prior };

// At one point and margin.
struct Departure {
  double drift = 0;
  ZLaw law{};        // the shift and the spread
  double share = 0;  // the prior's, for looks below the training size

  double share_by_spread() const { return std::max(0.0, 1 - law.spread * law.spread); }

  ZLaw at(Reading reading, double size, double trained_size) const {
    const double mean = method::mean_z(drift, size);
    if (reading == Reading::plain) return {mean, 1};
    if (reading == Reading::constant) return {mean + law.mean, law.spread};
    const double smaller = trained_size / size;
    if (smaller <= 1) return {mean * std::sqrt(1 + share_by_spread() * (smaller - 1)) + law.mean, law.spread};
    const double gain = std::sqrt(1 + share * (smaller - 1));  // in √I, over the plain formula's
    return {mean * gain + law.mean * std::sqrt(smaller) / gain, law.spread / gain};
  }
};

// Points × margins, for the sampled points.
inline std::vector<Departure> departures_of(const IntegrationPoints& prior, const Diagnosis& diagnosis,
                                            const Rules& rules) {
  const TrainingTable& table = prior.emulator.table();
  const HiddenPrior& hidden = diagnosis.hidden_prior;
  std::vector<Departure> departures;
  for (Eigen::Index i = 0; i < std::min(prior.effects.size(), sampled_points); ++i) {
    const SizeMoments moments = prior.predicted.moments(i, table.sizes, 0);
    for (const double margin : rules.margins) {
      const ZLaw law = moments.law(prior.effects[i], table.margin, margin);
      const double drift = std::clamp(method::drift(prior.effects[i], margin, moments.lambda), -1e12, 1e12);
      Departure departure{drift, {method::shift(law.mean, drift, moments.size), law.spread}};
      departure.share = departure.share_by_spread();
      // Going down magnifies the spread's noise, so the slope is preferred as far as the spread allows.
      if (hidden.share_by_slope && moments.shift != 0)
        departure.share = std::min(*hidden.share_by_slope, std::max(departure.share, hidden.largest_unseen));
      departures.push_back(departure);
    }
  }
  return departures;
}

// The mean size, over the prior, of the largest change in a cumulative stopping probability. Errors of either sign are
// not left to cancel. The result is 0 where a quick bound shows that it is too small to warn of.
inline double plain_formula_error(const IntegrationPoints& prior, const Diagnosis& diagnosis, const Rules& rules) {
  const std::vector<Departure> departures = departures_of(prior, diagnosis, rules);
  const std::size_t looks = rules.looks();
  const std::size_t margins = rules.margins.size();
  const double points = static_cast<double>(departures.size()) / static_cast<double>(margins);
  const double trained = prior.emulator.table().sizes[0];

  // Near a threshold the mean of γ is about 2.5. Many looks pile up what a wrong spread does to each.
  const double stretch = std::max(1 - trained / rules.sizes.back(), trained / rules.sizes.front() - 1);
  const double per_spread = 0.25 * std::sqrt(static_cast<double>(looks));
  const double shrinkage = std::max(1.0, trained / rules.sizes.front());
  const double per_shift = std::sqrt(shrinkage);
  double bound = 0;
  for (const auto& [drift, law, share] : departures) {
    const double lost = std::max(1 - law.spread, shrinkage > 1 ? share / 2 : 0);
    bound += normal_peak * (per_shift * std::abs(law.mean) + 2.5 * stretch * std::max(0.0, lost)) +
             per_spread * std::max(law.spread - 1, shrinkage * lost);
  }
  if (bound / points < warning_limit) return 0;

  const auto endings = [&](Reading reading) {
    return method::endings_by_node(
        rules.sizes, static_cast<Eigen::Index>(points), [&](Eigen::Index point, std::size_t k) {
          const Departure* own = &departures[static_cast<std::size_t>(point) * margins];
          return rules.partition(k, [&](std::size_t m) { return own[m].at(reading, rules.sizes[k], trained); });
        });
  };
  const Eigen::MatrixXd plain = endings(Reading::plain);
  const auto error_if = [&](Reading reading) {
    Eigen::MatrixXd changes = endings(reading);
    std::vector<double> errors(2 * looks);
    for (Eigen::Index point = 0; point < plain.cols(); ++point) {
      add_scaled(column_of(changes, point), -1, column_of(plain, point));
      const std::vector<double> by_look = method::cumulative(column_of(changes, point));
      for (std::size_t i = 0; i < errors.size(); ++i) errors[i] += std::abs(by_look[i]) / points;
    }
    return std::ranges::max(errors);
  };
  // The second reading blames a prior for all of a low spread, which a small sample also causes. It is a worst case,
  // and so gets no allowance below 0.02.
  const double if_prior = error_if(Reading::prior);
  return std::max(error_if(Reading::constant), if_prior < 0.02 ? 0 : if_prior);
}

inline void warn_of_plain_formula(WarningCase& in) {
  if (const double error = plain_formula_error(in.prior, in.diagnosis, in.rules); error >= warning_limit) {
    in.warn(
        Warning::Kind::plain_formula, error,
        "this emulator's own replicates contradict the plain formula (an informative prior, a biased estimate or an "
        "imperfect analysis model)",
        "Give emulate two sizes, your smallest and largest look, or use simulate.");
  }
}

}  // namespace bartbvm::detail
