// The warnings of an emulated result. Each estimates the error that it implies in a reported probability.
#pragma once

#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/partition.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/correlation_error.hpp>
#include <bartbvm/diagnostics/detail/diagnosis.hpp>
#include <bartbvm/diagnostics/detail/outside_box.hpp>
#include <bartbvm/diagnostics/detail/plain_formula_error.hpp>
#include <bartbvm/emulator/detail/moments.hpp>
#include <bartbvm/emulator/detail/quadrature.hpp>
#include <bartbvm/emulator/table.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

class EmulatorWarnings {
 public:
  EmulatorWarnings(std::string_view function, const IntegrationPoints& prior, const Diagnosis& diagnosis,
                   const Rules& rules, const Quadrature& quadrature)
      : function_(function),
        prior_(prior),
        diagnosis_(diagnosis),
        table_(prior.emulator.table()),
        rules_(rules),
        quadrature_(quadrature) {}

  std::vector<Warning> all() const {
    using Kind = Warning::Kind;
    std::vector<Warning> warnings;
    const auto warn = [&](Kind kind, double error, const std::string& cause, const std::string& remedy) {
      error = std::min(error, 1.0);
      warnings.push_back(
          {kind, error, cause + ", so a probability may be off by about " + significant(error, 2) + ". " + remedy});
    };
    if (diagnosis_.suspect) warnings.push_back(*diagnosis_.suspect);
    if (const double error = plain_formula_error(prior_, diagnosis_, rules_); error >= warning_limit) {
      warn(Kind::plain_formula, error,
           "this emulator's own replicates contradict the plain formula (an informative prior, a biased estimate or an "
           "imperfect analysis model)",
           "Give emulate two sizes, your smallest and largest look, or use simulate.");
    }
    const double rough = not_normal();
    const double conflict = prior_conflict();
    const bool few_points = diagnosis_.conflict.few_points();
    if (few_points && conflict >= warning_limit) {
      warn(Kind::few_points, conflict,
           text(table_.rows.size()) + " training points are too few to learn how the z value depends on the parameters",
           "Train with more points.");
    }
    if (!few_points && conflict >= std::max(rough, warning_limit)) {
      warn(Kind::not_normal, conflict,
           "the analysis prior's pull on the z value changes too much with the size or the parameters, as a mixture's "
           "does in conflict with the data",
           "Use simulate for this design; training with closer sizes, or with more points and replicates, also helps.");
    } else if (const double narrow = narrow_interval(); narrow >= std::max(rough, warning_limit)) {
      warn(Kind::not_normal, narrow,
           "the equivalence interval is little wider than the posterior, whose sd varies from trial to trial",
           "Use simulate for this design.");
    } else if (rough >= warning_limit) {
      warn(Kind::not_normal, rough,
           "the z value of the posterior probability is too discrete, or too far from normal, near this design's "
           "thresholds",
           "Use simulate for this design.");
    }
    if (diagnosis_.outside > 0.05) warnings.push_back(outside_box(prior_, diagnosis_, rules_));
    if (const double error = far_below(); error >= warning_limit) {
      warn(Kind::outside_sizes, error,
           "the look at size " + text(rules_.sizes[0]) + " is far below the training size " + text(table_.sizes[0]) +
               ", where a prior or a bias that matters at that look is too slight to see",
           "Give emulate two sizes, your smallest and largest look, or use simulate.");
    }
    if (const auto [error, size] = outside_sizes(); error >= warning_limit) {
      warn(Kind::outside_sizes, error,
           "the look at size " + text(size) + " is outside the training sizes " + text(table_.sizes[0]) + " and " +
               text(table_.sizes[1]),
           "Train with sizes that span the looks.");
    }
    if (const double error = where_it_matters(diagnosis_.chain_error); error >= warning_limit) {
      warn(Kind::chains, error,
           diagnosis_.r_hat > 1.05
               ? "the regressor's chains disagree (split R-hat " + significant(diagnosis_.r_hat, 3) + ")"
               : "the regressor is unsure near this prior, and its chains give different predictions there",
           "Train with more points or replicates, or give the regressor longer chains.");
    }
    const double skewed = other_margin();
    if (const double error = far_margin(); error >= std::max(skewed, warning_limit)) {
      warn(Kind::other_margin, error,
           "this design has a margin many posterior sds from the " + significant(table_.margin) +
               " trained on, and that sd varies from trial to trial",
           "Train with the design's margin, or use simulate.");
    } else if (skewed >= warning_limit) {
      warn(Kind::other_margin, skewed,
           "this design has a margin other than the " + significant(table_.margin) +
               " trained on, and the posterior is too far from normal, or too irregular in the parameters, to carry "
               "over to it",
           "Train with the design's margin, or use simulate.");
    }
    if (const double error = correlated_looks(); error >= warning_limit) {
      warn(Kind::correlated_looks, error,
           "a trial's estimates at the two training sizes have a correlation of " + fixed(*diagnosis_.correlation, 2) +
               ", where independent patients would give " + fixed(usual_correlation(table_.sizes), 2) +
               " (an external control arm or centre effects can do this)",
           "Use simulate for this design.");
    }
    if (diagnosis_.failed_share >= warning_limit) {
      warn(Kind::failed_fits, diagnosis_.failed_share,
           fixed(100 * diagnosis_.failed_share, 1) +
               "% of the training fits near this prior failed, and the emulator learned only from the rest",
           "Give the analysis a proper prior, or use simulate.");
    }
    return warnings;
  }

 private:
  // Near 1 if the prior puts γ near one of this look's thresholds, and near 0 if the look's decision is foregone.
  double relevance(std::size_t look) const {
    double sum = 0;
    for (Eigen::Index j = 0; j < quadrature_.nodes.cols(); ++j) {
      const Partition partition = quadrature_.features.partition(function_, &quadrature_.nodes(0, j), rules_, look);
      double nearest = infinity;
      for (std::size_t i = 1; i < partition.size(); ++i)
        nearest = std::min(nearest, std::abs(partition.segment(i).lower));
      sum += quadrature_.weights[j] * std::exp(-nearest * nearest / 2);
    }
    return std::min(1.0, 2 * sum);
  }

  // The largest of worst(look) × relevance(look). The relevance is worked out only where a warning hangs on it.
  template <class Worst>
  double over_looks(const Worst& worst) const {
    double error = 0;
    for (std::size_t k = 0; k < rules_.looks(); ++k) {
      if (const double most = worst(k); most >= std::max(error, warning_limit))
        error = std::max(error, most * relevance(k));
    }
    return error;
  }

  double where_it_matters(double worst) const {
    return over_looks([&](std::size_t) { return worst; });
  }

  std::size_t nearer_size(double size) const {
    return size * size > static_cast<double>(table_.sizes[0]) * table_.sizes.back() ? table_.sizes.size() - 1 : 0;
  }

  // Skewness and the spacing of a lattice both fall as 1 / √n, which carries them from the nearer training size.
  double not_normal() const {
    return over_looks([&](std::size_t look) {
      const double size = rules_.sizes[look];
      const std::size_t s = nearer_size(size);
      double error = 0;
      for (const auto* conditions : {&rules_.success, &rules_.futility}) {
        for (const Condition& condition : *conditions) {
          const double z = condition.direction == Direction::below ? -condition.z[look] : condition.z[look];
          if (std::isinf(z)) continue;
          const bool as_trained =
              condition.direction != Direction::inside && rules_.margins[condition.margin] == table_.margin;
          error = std::max(
              error, as_trained ? diagnosis_.roughness[s].error_near(z) : diagnosis_.roughness[s].error_anywhere());
        }
      }
      return error * std::sqrt(table_.sizes[s] / size);
    });
  }

  double prior_conflict() const {
    return over_looks(
        [&](std::size_t look) { return normal_peak * diagnosis_.conflict.error(table_.sizes, rules_.sizes[look]); });
  }

  // Two sizes cannot show curvature, so it gets an allowance of 0.03 a doubling. Extrapolation also magnifies the
  // noise.
  std::pair<double, int> outside_sizes() const {
    std::pair<double, int> worst{0, 0};
    if (!quadrature_.features.corrected()) return worst;
    for (const int size : {rules_.sizes.front(), rules_.sizes.back()}) {
      const double nearest = std::clamp(size, table_.sizes[0], table_.sizes[1]);
      const double along = Interpolation::position(table_.sizes, size);
      const double magnified = (std::abs(along) + std::abs(1 - along) - 1) * std::sqrt(nearest / size);
      worst = std::max(
          worst, {0.03 * std::abs(std::log2(size / nearest)) + normal_peak * diagnosis_.shift_error * magnified, size});
    }
    return worst;
  }

  double far_below() const {
    if (quadrature_.features.corrected()) return 0;
    return over_looks([&](std::size_t look) {
      const double smaller = static_cast<double>(table_.sizes[0]) / rules_.sizes[look];
      return smaller > 1 ? normal_peak * diagnosis_.hidden_prior.error(smaller) : 0;
    });
  }

  // The recursion holds the posterior sd at its mean, but an interval barely wider than the posterior is passed mostly
  // by the trials whose sd came out small. This is what a varying sd changes in one look's chance of passing.
  double narrow_interval() const {
    double error = 0;
    for (const Condition& condition : rules_.success) {
      if (condition.direction != Direction::inside) continue;
      for (std::size_t k = 0; k < rules_.looks(); ++k) {
        const std::size_t s = nearer_size(rules_.sizes[k]);
        const double noise = diagnosis_.sd_noise[s] * std::sqrt(static_cast<double>(table_.sizes[s]) / rules_.sizes[k]);
        if (noise > 1e-3 && !std::isinf(condition.z[k]))
          error = std::max(error, varying_sd_change(condition, k, noise));
      }
    }
    return error;
  }

  double varying_sd_change(const Condition& condition, std::size_t look, double noise) const {
    constexpr std::array scores{-1.66, -0.96, -0.53, -0.17, 0.17, 0.53, 0.96, 1.66};  // equally likely; variance 1
    std::array<ZLaw, Partition::most_cuts> laws;
    double change = 0;
    for (Eigen::Index j = 0; j < quadrature_.nodes.cols(); ++j) {
      quadrature_.features.laws(function_, &quadrature_.nodes(0, j), rules_.sizes[look], laws);
      const double lower = laws[condition.margin].mean;
      const double upper = laws[condition.upper_margin].mean;
      const auto passing = [&](double sd) {
        const double least = sd * least_z_inside((lower - upper) / sd, condition.z[look]);
        return std::max(0.0, normal_cdf(-least - upper) - normal_cdf(least - lower));
      };
      double mean = 0;
      for (const double score : scores) mean += passing(std::exp(noise * (score - noise / 2))) / scores.size();
      change += quadrature_.weights[j] * (mean - passing(1));
    }
    return std::abs(change);
  }

  double correlated_looks() const {
    if (!diagnosis_.correlation || rules_.looks() == 1) return 0;
    return correlation_error(function_, table_, *diagnosis_.correlation, rules_, quadrature_);
  }

  double farthest_margin() const {
    double farthest = 0;
    for (const double margin : rules_.margins) farthest = std::max(farthest, std::abs(margin - table_.margin));
    return farthest;
  }

  // Far from the effect, γ's spread is mostly the noise of the posterior sd. Moving the margin back subtracts that
  // noise, and leaves the errors of both terms; the factor was set against simulation. A pivot has no such noise, and
  // the plain formula moves nothing.
  double far_margin() const {
    if (!quadrature_.features.corrected() || last_moments().pivot) return 0;
    return where_it_matters(0.016 * farthest_margin() * diagnosis_.margin_noise);
  }

  double other_margin() const {
    if (farthest_margin() == 0) return 0;
    const SizeMoments moments = last_moments();
    const double in_sds = farthest_margin() * moments.root_information;
    const double from_pivot =
        quadrature_.features.corrected() ? moments.pivot_share(in_sds) * diagnosis_.pivot_error : 0;
    return where_it_matters(normal_peak * (diagnosis_.tail_error * std::min(in_sds, 1.0) + from_pivot));
  }

  SizeMoments last_moments() const { return prior_.predicted.moments(0, table_.sizes, table_.sizes.size() - 1); }

  std::string_view function_;
  const IntegrationPoints& prior_;
  const Diagnosis& diagnosis_;
  const TrainingTable& table_;
  const Rules& rules_;
  const Quadrature& quadrature_;
};

}  // namespace bartbvm::detail
