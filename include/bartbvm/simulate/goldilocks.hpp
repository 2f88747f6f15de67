// A sample size that adapts to predictive probabilities, while outcomes are pending (Broglio, Connor and Berry 2014).
#pragma once

#include <bartbvm/concepts/model.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/simulate/simulate.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <concepts>
#include <iosfwd>
#include <vector>

namespace bartbvm {

// A look is held as its last patient enrols. Enrolment closes if success is likely with those enrolled. Otherwise the
// trial gives up if success is unlikely even with the most. A closed trial waits for every outcome, and then has its
// one analysis.
//
//     Goldilocks{.enrolled = {150, 200, 300}, .close = {0.9, 0.9, 1}, .futility = {0.05, 0.05, 0}, .success = 0.98}
struct Goldilocks {
  std::vector<int> enrolled{};     // at each look; the last is the most, and enrolment always closes there
  std::vector<double> close{};     // close if the predictive probability with those enrolled is above this; 1 skips
  std::vector<double> futility{};  // give up if that with the most is below this; 0 skips; may be left out
  Threshold success = 0.975;       // the analysis succeeds if P(hypothesis | data) is above this
  double margin = 0;
  Direction direction = Direction::above;  // or below

  // For times to an event, the rest of the trial is imputed so many times, from 10 to 100,000. Each arm's hazard is
  // taken to be constant between these times from entry.
  int imputations = 100;
  std::vector<double> cuts{};

  friend bool operator==(const Goldilocks&, const Goldilocks&) = default;
};

// Runs each trial by the rule. The result's `sizes` count those enrolled, and a success belongs to the look at which
// enrolment closed. Predictive probabilities are exact for a Predictive model under with_follow_up, and imputed for a
// model whose Data is models::SurvivalData. The model's size_counts is not used.
//
// Refuses any other model, lists that are not one a look, a probability outside [0, 1], a first look before anyone
// can have an outcome, more patients than the model has, and any limit on dates but least_follow_up. Times to an event
// need that, or a finite follow_up, to say when a closed trial ends.
template <Analysable M, std::same_as<Goldilocks> Rule>
Simulation simulate(const M& model, const Rule& rule, const DesignPrior& prior, const SimulateOptions& options = {},
                    const std::vector<Output<typename M::Data>>& outputs = {});

// Prints a table of the looks and their rules. It prints an invalid rule too.
std::ostream& operator<<(std::ostream& out, const Goldilocks& rule);

}  // namespace bartbvm

#include <bartbvm/simulate/impl/goldilocks.hpp>
