// A trial design as a plain value.
#pragma once

#include <bartbvm/design/threshold.hpp>
#include <bartbvm/method/decision.hpp>  // IWYU pragma: keep

#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace bartbvm {

// The hypothesis that a trial sets out to show.
enum class Direction {
  above,  // effect > margin
  below,  // effect < margin
  inside  // margin < effect < upper_margin
};

// A further hypothesis, with thresholds on its posterior probability.
struct Criterion {
  Thresholds thresholds{};  // one a look; none may be predictive
  double margin = 0;
  std::optional<Direction> direction{};  // left out, the design's
  double upper_margin = 0;               // for Direction::inside alone

  friend bool operator==(const Criterion&, const Criterion&) = default;
};

// When a trial looks at its data, and what makes it stop:
//
//     Design{.sizes = {200, 400}, .success = {0.995, 0.975}, .futility = {0.3, 0}}
//
// Every call that takes a design refuses sizes that are not positive and increasing, over 2,000 looks, a list that has
// not one threshold a look, a threshold outside [0, 1], futility above success, and a margin that is not finite.
struct Design {
  std::vector<int> sizes{};  // cumulative, one a look
  Thresholds success{};      // stop when P(hypothesis | data) is above this; 1 skips the stop
  Thresholds futility{};     // stop when it is below this; 0 skips the stop; may be left out
  double margin = 0;
  Direction direction = Direction::above;
  double upper_margin = 0;  // above `margin`, for Direction::inside alone
  // Up to three further criteria each. A stop needs all of its criteria at once, `success` or `futility` (if given)
  // among them. Success comes first.
  std::vector<Criterion> success_criteria{};
  std::vector<Criterion> futility_criteria{};
  // When false, a type I error is reckoned as if no trial stopped for futility.
  bool binding = true;
  // What the analysis prior is worth, in units of size. Only predictive thresholds and interim power use it.
  double prior_size = 0;

  friend bool operator==(const Design&, const Design&) = default;
};

// A design with the name that tables and reports call it by.
struct NamedDesign {
  std::string name{};
  Design design{};
};

// The same design, with each predictive threshold replaced by the posterior probability that it amounts to. Refuses an
// invalid design, and exact_predictive(), which amounts to no one probability.
Design posterior_thresholds(Design design);

// Prints a table of the looks and their rules. It prints an invalid design too.
std::ostream& operator<<(std::ostream& out, const Design& design);

}  // namespace bartbvm
