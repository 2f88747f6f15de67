// A design for several effects, as a plain value.
#pragma once

#include <bartbvm/design/design.hpp>
#include <bartbvm/design/threshold.hpp>

#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

namespace bartbvm {

// What a trial sets out to claim, and so when it ends.
enum class Claim {
  any,      // it ends at the first look where an effect passes, and claims all that pass there
  each,     // each effect runs to its own success or futility
  all,      // co-primaries: it claims them only if all pass at one look, and ends if any is futile
  in_order  // it ends when the first effect passes or is futile; the next are then claimed until one does not pass
};

// One effect's own rules. What is left out is the design's.
struct EffectRules {
  std::string name{};  // one of the model's effects()
  Thresholds success{};
  Thresholds futility{};
  std::optional<double> margin{};
  std::optional<Direction> direction{};
  std::optional<double> upper_margin{};

  friend bool operator==(const EffectRules&, const EffectRules&) = default;
};

// When a trial of several effects looks at its data, and what settles each effect:
//
//     JointDesign{.sizes = {280, 560}, .success = {0.999, 0.99}, .futility = {0.3, 0}, .keep = {1, 1}}
//
// A look judges success first, then futility, then `keep`. Every call that takes a joint design refuses what it would
// of each effect's Design, over 50 looks, a predictive threshold, a `keep` that grows or is 0, and rules for an effect
// that the model lacks.
struct JointDesign {
  std::vector<int> sizes{};  // cumulative, over all arms as if none left
  Thresholds success{};      // on each effect's P(hypothesis | data); may be left out if every effect has its own
  Thresholds futility{};     // an effect below this is dropped; under Claim::in_order it is for the first alone
  Claim claim = Claim::any;
  // One a look: the most effects that go on after it, by their posterior probability, with ties broken at random. It
  // may be left out. It needs Claim::any or Claim::each, and an arm for each effect.
  std::vector<int> keep{};
  double margin = 0;
  Direction direction = Direction::above;
  double upper_margin = 0;             // for Direction::inside alone
  std::vector<EffectRules> effects{};  // for those that differ from the above
  bool binding = true;                 // when false, a familywise type I error is reckoned without the futility rules

  friend bool operator==(const JointDesign&, const JointDesign&) = default;
};

// A joint design with the name that a report calls it by.
struct NamedJointDesign {
  std::string name{};
  JointDesign design{};
};

// Prints the claim, and a table of the looks and their rules. It prints an invalid design too.
std::ostream& operator<<(std::ostream& out, const JointDesign& design);

}  // namespace bartbvm
