// What is believed about the true parameters when the trial is planned.
#pragma once

#include <bartbvm/prior/entry.hpp>
#include <bartbvm/prior/marginal.hpp>

#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {

namespace detail {
struct PriorAccess;
}  // namespace detail

// One entry of a design prior, in words.
struct PriorDescription {
  std::vector<std::string> names{};
  std::string text{};  // "normal(0.25, 0.1)"
};

// Independent entries, matched to a model's parameters by name:
//
//     DesignPrior{{"log_ratio", boost::math::normal{0.25, 0.1}}, {"control_rate", 1.5}}
//
// A call that takes it with a model refuses a name that the model lacks, a parameter left out, and an entry that can
// leave its parameter's range. It never changes, so it is cheap to copy and safe to share between threads.
class DesignPrior {
 public:
  // Refuses no entries, a parameter that is given twice, and a dimension() over 3,667.
  DesignPrior(std::vector<PriorEntry> entries);

  // From entries in braces. Refuses no entries, a parameter that is given twice, and a dimension() over 3,667.
  DesignPrior(std::initializer_list<PriorEntry> entries);

  // From one entry, such as a table_of_draws of every parameter.
  DesignPrior(const PriorEntry& entry);

  // From one JointPrior on every parameter. Refuses what PriorEntry does.
  template <class J>
    requires(!std::same_as<J, DesignPrior> && JointPrior<J>)
  DesignPrior(J joint) : DesignPrior(PriorEntry(std::move(joint))) {}

  // The parameters, in the order given.
  std::vector<std::string> names() const;

  // A copy with another marginal for one parameter. Refuses a name that the prior lacks, or that is in a joint prior.
  DesignPrior with(std::string_view name, const Marginal& marginal) const;

  // Each entry in words, in the order given.
  std::vector<PriorDescription> describe() const;

  // The dimension of the unit cube that transform() reads; 0 when every parameter is a constant.
  std::size_t dimension() const;

  // Turns dimension() uniform numbers into a draw from the prior, in the order of names(). Refuses a span of another
  // length, and a number outside (0, 1).
  void transform(std::span<const double> unit, std::span<double> values) const;

  // Prints a line an entry: "log_ratio ~ normal(0.25, 0.1)".
  friend std::ostream& operator<<(std::ostream& out, const DesignPrior& prior);

 private:
  friend struct detail::PriorAccess;

  std::vector<PriorEntry> entries_;
};

}  // namespace bartbvm
