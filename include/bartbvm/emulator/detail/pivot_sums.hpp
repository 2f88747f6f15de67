// Sums of the pivot (posterior mean - true effect) / posterior sd, over the replicates at one point and size.
#pragma once

#include <bartbvm/method/detail/margin_terms.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>

namespace bartbvm::detail {

struct PivotSums {
  // p is the pivot and r is 1 / sd. The last three are over the trials that were fitted at the first size too; d is
  // the change in p since then.
  enum Term : std::size_t { fits, p1, p2, r1, pr, pairs, d1, d2, term_count };

  std::array<double, term_count> terms{};

  void add(double pivot, double sd) {
    terms[fits] += 1;
    terms[p1] += pivot;
    terms[p2] += pivot * pivot;
    terms[r1] += 1 / sd;
    terms[pr] += pivot / sd;
  }

  void add_change(double change) {
    terms[pairs] += 1;
    terms[d1] += change;
    terms[d2] += change * change;
  }

  std::optional<Pivot> summary(double mean_sd) const {
    if (terms[fits] < 2) return std::nullopt;
    return Pivot{terms[p1] / terms[fits], std::sqrt(variance(p2, p1, fits)), covariance(pr, p1, r1, fits) * mean_sd};
  }

  // With the pivot at the first size. It is found from the change, whose mean failed fits cannot confuse with the
  // others.
  std::optional<double> correlation(const PivotSums& first) const {
    if (terms[pairs] < 2 || terms[fits] < 2 || first.terms[fits] < 2) return std::nullopt;
    const double before = first.variance(p2, p1, fits);
    const double after = variance(p2, p1, fits);
    if (!(before > 1e-6 && after > 1e-6)) return std::nullopt;
    return std::clamp((before + after - variance(d2, d1, pairs)) / (2 * std::sqrt(before * after)), -1.0, 1.0);
  }

 private:
  double covariance(Term product, Term first, Term second, Term count) const {
    return (terms[product] - terms[first] * terms[second] / terms[count]) / (terms[count] - 1);
  }

  double variance(Term square, Term value, Term count) const {
    return std::max(0.0, covariance(square, value, value, count));
  }
};

}  // namespace bartbvm::detail
