// A check against an outside value that also leaves a row for the validation page.
#pragma once

#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/text.hpp>

#include "support/catch.hpp"

#include <iostream>
#include <string>

namespace support {

inline void print_row(const std::string& what, const std::string& source, double reference, double ours,
                      const std::string& tolerance) {
  using bartbvm::detail::significant;
  std::cout << "ROW | " + what + " | " + source + " | " + significant(reference, 7) + " | " + significant(ours, 7) +
                   " | " + tolerance + " |\n";
}

inline void record(const std::string& what, const std::string& source, double reference, double ours,
                   double tolerance) {
  print_row(what, source, reference, ours, "± " + bartbvm::detail::significant(tolerance, 2));
  INFO(what);
  CHECK_THAT(ours, near(reference, tolerance));
}

inline void record_at_most(const std::string& what, const std::string& source, double reference, double ours,
                           double most) {
  print_row(what, source, reference, ours, "≤ " + bartbvm::detail::significant(most));
  INFO(what);
  CHECK(ours <= most);
}

inline void record_at_least(const std::string& what, const std::string& source, double reference, double ours,
                            double least) {
  print_row(what, source, reference, ours, "≥ " + bartbvm::detail::significant(least));
  INFO(what);
  CHECK(ours >= least);
}

}  // namespace support
