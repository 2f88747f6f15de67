// How far an analysis prior must move to change an observed result.
#pragma once

#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>

#include <functional>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

namespace bartbvm {

// What is varied, and at which look the data were seen.
struct TippingOptions {
  std::string name = "the weight";  // of what is varied, as a sentence would call it
  Interval range{0, 1};
  std::optional<int> look{};  // counted from 0; left out, the last
};

// What tipping_point returns.
struct TippingPoint {
  std::string name{};
  std::vector<double> tips{};           // where the result changes, in order; usually one, or none
  bool succeeds_at_first = false;       // at the lower end of the range
  std::vector<double> values{};         // 101, spread over the range
  std::vector<double> probabilities{};  // of the design's hypothesis, at each
  double threshold = 0;                 // on that probability
  // If success has several criteria, those two are of the one that is met at the fewest values. The design's own is 0,
  // and its success_criteria follow.
  std::optional<int> criterion{};
};

// Finds where an observed result passes the design's success rule, as one setting of the analysis moves:
//
//     tipping_point([&](double weight) { return analyse(model_with(weight), data); }, design)
//
// A change that is undone within a hundredth of the range is missed. Refuses an invalid design, a look that it lacks or
// at which it has no stop for success, a range that is empty or not finite, and a fit that fails.
TippingPoint tipping_point(const std::function<Fit(double)>& fit_at, const Design& design,
                           const TippingOptions& options = {});

// Prints where the result is a success.
std::ostream& operator<<(std::ostream& out, const TippingPoint& result);

}  // namespace bartbvm
