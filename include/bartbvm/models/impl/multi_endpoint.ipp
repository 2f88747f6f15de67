// The bodies that the templates of multi_endpoint.hpp call.
#pragma once

#include <bartbvm/core/detail/cholesky.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/models/detail/pool_arm.hpp>
#include <bartbvm/models/detail/truth.hpp>
#include <bartbvm/models/multi_endpoint.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline constexpr std::string_view endpoints_name = "multi_endpoint";

BARTBVM_SET_UP BARTBVM_INLINE NumberedParameters endpoint_parameters(const ParameterSpace& space,
                                                                     const models::MultiEndpointOptions& options) {
  check_count(endpoints_name, "endpoints", options.endpoints, 2, max_effects);
  if (is_in(space.names, "correlation"))
    refuse(endpoints_name, "baseline must be false. To allow for one, give each endpoint its residual sd");
  NumberedParameters made = numbered_parameters(space, options.endpoints, true);
  if (!options.pairwise) made.names.emplace_back("correlation");
  for (int second = 2; options.pairwise && second <= options.endpoints; ++second) {
    for (int first = 1; first < second; ++first)
      made.names.push_back("correlation_" + text(first) + '_' + text(second));
  }
  made.ranges.resize(made.names.size(), {-1, 1});
  return made;
}

inline std::size_t correlation_column(const NumberedParameters& numbered, std::size_t first, std::size_t second) {
  const std::size_t start = numbered.effects.size() * numbered.common_names.size();
  return start +
         (start + 1 == numbered.names.size() ? 0 : packed(std::max(first, second) - 1, std::min(first, second)));
}

BARTBVM_INLINE double outcome_correlation(const NumberedParameters& numbered, Point truth, std::size_t first,
                                          std::size_t second) {
  return truth[correlation_column(numbered, first, second)];
}

// The factor of the outcomes' correlation matrix.
inline Cholesky correlation_factor(const NumberedParameters& numbered, Point truth) {
  check_truth_length(endpoints_name, truth, numbered.names.size());
  const std::size_t count = numbered.effects.size();
  std::vector<double> matrix(packed(count), 1.0);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const std::size_t column = correlation_column(numbered, i, j);
      if (!(std::abs(truth[column]) < 1))
        reject<ImpossibleDraw>(endpoints_name, numbered.names[column], truth[column], "must lie in (-1, 1)");
      matrix[packed(i, j)] = truth[column];
    }
  }
  Cholesky factor(count);
  if (factor.factor(matrix)) return factor;
  refuse<ImpossibleDraw>(endpoints_name, "no " + text(factor.rank() + 1) +
                                             " outcomes can have these correlations together: their matrix must be "
                                             "positive definite");
}

// The means are normal, and the sums of squares are the diagonal of a Wishart matrix. By Bartlett's decomposition that
// is L A Aᵀ Lᵀ, where the triangle A has as many columns as there are degrees of freedom, if those are few.
BARTBVM_INLINE void draw_endpoints(const models::Normal& /*one*/, const NumberedParameters& numbered,
                                   std::span<models::Normal::Data> data, int arm, int count, Point truth, Rng& rng) {
  const Cholesky factor = correlation_factor(numbered, truth);
  std::array<double, max_effects> means{};
  std::array<double, max_effects> squares{};
  for (std::size_t l = 0; l < data.size() && count > 0; ++l) {
    const double normal = rng.normal() / std::sqrt(count);
    for (std::size_t j = l; j < data.size(); ++j) means[j] += factor.root(j, l) * normal;
    const int df = count - 1 - static_cast<int>(l);
    if (df < 1) continue;
    std::array<double, max_effects> column{};
    for (std::size_t i = l; i < data.size(); ++i) {
      const double entry = i == l ? std::sqrt(rng.gamma(df / 2.0, 2)) : rng.normal();
      for (std::size_t j = i; j < data.size(); ++j) column[j] += factor.root(j, i) * entry;
    }
    for (std::size_t j = l; j < data.size(); ++j) squares[j] += column[j] * column[j];
  }
  std::vector<double> own;
  for (std::size_t j = 0; j < data.size(); ++j) {
    check_normal_truth(endpoints_name, numbered.point_of(endpoints_name, truth, static_cast<int>(j), own));
    const std::size_t place = models::Allocation::assign(data[j].enrolled, arm, count);
    const double sd = data[j].residual_sd = own[2];
    if (count == 0) continue;
    pool_arm(data[j].arms[place], data[j].enrolled[place] - count,
             {.y = own[0] + arm * own[1] + sd * means[j], .yy = sd * sd * squares[j]}, count);
  }
}

// Binary outcomes with given rates and correlations, from Qaqish's (2003) conditional linear family: each outcome's
// chance is its linear regression on those before it. For two outcomes that is the only law there is.
class BinaryOutcomes {
 public:
  BinaryOutcomes(const NumberedParameters& numbered, Point truth, std::vector<double> rates, const char* arm)
      : rates_(std::move(rates)), slopes_(packed(rates_.size())) {
    check_truth_length(endpoints_name, truth, numbered.names.size());
    const auto sds = mapped(rates_, [](double rate) { return std::sqrt(rate * (1 - rate)); });
    for (std::size_t j = 0; j < rates_.size(); ++j) {
      for (std::size_t i = 0; i < j; ++i) check_pair(numbered, truth, i, j, sds[i] * sds[j], arm);
    }
    // With C = L Lᵀ, the regression of outcome j on those before solves Lᵀ b = row j of L.
    const Cholesky factor = correlation_factor(numbered, truth);
    for (std::size_t j = 0; j < rates_.size(); ++j) {
      double* const slopes = &slopes_[packed(j)];
      for (std::size_t i = j; i-- > 0;) {
        slopes[i] = factor.root(j, i);
        for (std::size_t l = i + 1; l < j; ++l) slopes[i] -= factor.root(l, i) * slopes[l];
        slopes[i] /= factor.root(i, i);
      }
      Interval chances{rates_[j], rates_[j]};
      for (std::size_t i = 0; i < j; ++i) {
        slopes[i] = sds[i] > 0 ? slopes[i] * sds[j] / sds[i] : 0;
        chances.lower += std::min(slopes[i], 0.0) - slopes[i] * rates_[i];
        chances.upper += std::max(slopes[i], 0.0) - slopes[i] * rates_[i];
      }
      if (chances.lower >= -rounding && chances.upper <= 1 + rounding) continue;
      refuse<ImpossibleDraw>(endpoints_name, "the correlations are too strong for the " + std::string(arm) + " rates " +
                                                 number_list(rates_) + " together: endpoint " + text(j + 1) +
                                                 ", given those before, would have a chance outside [0, 1]");
    }
  }

  // Splits patients who agree on the outcomes before `next` by that one, and so on. `responded` has a bit for each.
  void draw(int patients, std::size_t next, unsigned responded, std::span<int> responses, Rng& rng) const {
    if (patients == 0 || next == rates_.size()) return;
    double chance = rates_[next];
    for (std::size_t i = 0; i < next; ++i) chance += slopes_[packed(next, i)] * ((responded >> i & 1U) - rates_[i]);
    const int responders = rng.binomial(patients, std::clamp(chance, 0.0, 1.0));
    responses[next] += responders;
    draw(responders, next + 1, responded | 1U << next, responses, rng);
    draw(patients - responders, next + 1, responded, responses, rng);
  }

 private:
  static constexpr double rounding = 1e-9;

  // The chance that both respond must lie between max(0, p + q − 1) and min(p, q).
  void check_pair(const NumberedParameters& numbered, Point truth, std::size_t i, std::size_t j, double sds,
                  const char* arm) const {
    if (sds == 0) return;
    const double p = rates_[i];
    const double q = rates_[j];
    const Interval possible{(std::max(0.0, p + q - 1) - p * q) / sds, (std::min(p, q) - p * q) / sds};
    const std::size_t column = correlation_column(numbered, i, j);
    if (truth[column] >= possible.lower - rounding && truth[column] <= possible.upper + rounding) return;
    reject<ImpossibleDraw>(endpoints_name, numbered.names[column], truth[column],
                           "must lie in [" + significant(possible.lower) + ", " + significant(possible.upper) +
                               "]: two binary outcomes with the " + arm + " rates " + significant(p) + " and " +
                               significant(q) + " can have no other");
  }

  std::vector<double> rates_;
  std::vector<double> slopes_;  // packed, by outcome
};

BARTBVM_INLINE void draw_endpoints(const models::Binary& one, const NumberedParameters& numbered,
                                   std::span<models::Binary::Data> data, int arm, int count, Point truth, Rng& rng) {
  std::size_t place = 0;
  for (models::Binary::Data& own : data) place = models::Allocation::assign(own.enrolled, arm, count);
  std::vector<double> point;
  const auto rate_of = [&](int j) {
    return one.response_rates(numbered.point_of(endpoints_name, truth, j, point))[place];
  };
  const BinaryOutcomes outcomes(numbered, truth, tabulated(static_cast<int>(data.size()), rate_of),
                                arm == 0 ? "control" : "treated");
  std::array<int, max_effects> responses{};
  outcomes.draw(count, 0, 0, responses, rng);
  for (std::size_t j = 0; j < data.size(); ++j) data[j].responses[place] += responses[j];
}

}  // namespace bartbvm::detail
