// A check against an outside value that also leaves a row for the validation page.
#pragma once

#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/text.hpp>

#include "support/catch.hpp"

#include <algorithm>
#include <cmath>
#include <iostream>
#include <string>

namespace support {

// The digits of a value, as far as a tenth of `scale`. Any more are noise.
inline std::string shown(double value, double scale) {
  const double digits = std::floor(std::log10(std::abs(value))) - std::floor(std::log10(scale)) + 2;
  return bartbvm::detail::significant(value, value != 0 && digits < 7 ? static_cast<int>(std::max(digits, 1.0)) : 7);
}

inline void print_row(const std::string& what, const std::string& source, double reference, double ours,
                      const std::string& tolerance, double scale) {
  std::cout << "ROW | " + what + " | " + source + " | " + shown(reference, scale) + " | " + shown(ours, scale) + " | " +
                   tolerance + " |\n";
}

// A limit on one side says nothing of the noise. A value near it gets three digits, or two if the limit is under 0.1.
inline double scale_of_limit(double limit) { return std::abs(limit) * (std::abs(limit) < 0.1 ? 1 : 0.1); }

inline void record(const std::string& what, const std::string& source, double reference, double ours,
                   double tolerance) {
  print_row(what, source, reference, ours, "± " + bartbvm::detail::significant(tolerance, 2), tolerance);
  INFO(what);
  CHECK_THAT(ours, near(reference, tolerance));
}

inline void record_at_most(const std::string& what, const std::string& source, double reference, double ours,
                           double most) {
  print_row(what, source, reference, ours, "≤ " + bartbvm::detail::significant(most), scale_of_limit(most));
  INFO(what);
  CHECK(ours <= most);
}

inline void record_at_least(const std::string& what, const std::string& source, double reference, double ours,
                            double least) {
  print_row(what, source, reference, ours, "≥ " + bartbvm::detail::significant(least), scale_of_limit(least));
  INFO(what);
  CHECK(ours >= least);
}

// A target that the library is known to miss. The row says "short" for as long as it does, and the check fails only
// past `worst`, so that the shortfall cannot grow unseen. The target is an upper limit if `worst` is above it.
inline void record_shortfall(const std::string& what, const std::string& source, double reference, double ours,
                             double target, double worst) {
  using bartbvm::detail::significant;
  const auto within = [&](double limit) { return worst > target ? ours <= limit : ours >= limit; };
  const std::string sign = worst > target ? "≤ " : "≥ ";
  const std::string remark = within(target) ? "" : ": **short**, and held to " + sign + significant(worst, 3);
  print_row(what, source, reference, ours, sign + significant(target, 3) + remark, scale_of_limit(target));
  INFO(what << ": " << ours << " must be " << sign << worst);
  CHECK(within(worst));
}

// The standard error of a share of this many independent trials.
inline double binomial_error(double share, double trials) { return std::sqrt(share * (1 - share) / trials); }

}  // namespace support
