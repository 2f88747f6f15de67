// Thresholds from error spending functions, when a trial is planned and while it runs.
#pragma once

#include <bartbvm/design/design.hpp>
#include <bartbvm/design/spending.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <optional>

namespace bartbvm {

// What `spend` needs to know of the trial.
struct SpendOptions {
  std::optional<double> lambda{};  // only equivalence needs it: there, the error depends on the posterior sd
};

// A look, counted from 0, and the size at which it really falls.
struct ActualLook {
  int look = 0;
  int size = 0;
};

// The same looks, with success thresholds that spend `alpha` at the margin by the plain formula:
//
//     spend({.sizes = {200, 300, 400}}, obrien_fleming(0.025))
//
// The design's own success thresholds may be left out. A look that skips its stop passes its error on. Refuses an
// invalid design or spending function, equivalence without a lambda, and futility thresholds that cross the new ones or
// leave too few trials to spend on.
Design spend(const Design& design, const Spending& alpha, const SpendOptions& options = {});

// The same looks, with success thresholds that spend `alpha` by the engine's account of the null, averaged over the
// nuisance parameters. Use it with an informative analysis prior, or discrete data. What a step leaves unspent at one
// look goes to the next. Refuses over 50 looks but with Exact, an invalid design or spending function,
// exact_predictive() but in non-binding futility, and futility or further criteria that leave too few trials to spend
// on.
Design spend(const AnyEngine& engine, const Design& design, const DesignPrior& prior, const Spending& alpha);

// The same, over a prepared prior.
Design spend(const PreparedPrior& prepared, const Design& design, const Spending& alpha);

// New success and futility thresholds, which meet at the last look. They spend `beta` at the effect for which the
// design has the power 1 - beta(1), so they hold at any scale: find the size afterwards. Refuses an invalid design or
// spending function, equivalence and further criteria, and errors that run out before the last look.
Design spend(const Design& design, const Spending& alpha, const Spending& beta);

// The plan after a look that fell at another size. Earlier looks keep the thresholds that they used; this one and the
// later ones spend what is left. Planned looks that it overtakes are merged into it, and the last look spends all that
// remains, whether it is early or late. Refuses what `spend` does, a look that is not in the plan, a size that is not
// above the look before, and an alpha below what is already spent.
Design respend(const Design& planned, const Spending& alpha, const ActualLook& actual,
               const SpendOptions& options = {});

// The plan after a look that fell at another size, by the engine's account of the null. Earlier looks keep their
// thresholds. Refuses what `spend` with a prepared prior does, a look that is not in the plan, and a size that is not
// above the look before.
Design respend(const PreparedPrior& prepared, const Design& planned, const Spending& alpha, const ActualLook& actual);

// The plan after a look that fell at another size. Earlier looks keep both their thresholds; this one and the later
// ones spend what is left of each error, beta at the effect for which the new design has the power 1 - beta(1). Refuses
// what `spend` with a beta does, a look that is not in the plan, and a size that is not above the look before.
Design respend(const Design& planned, const Spending& alpha, const Spending& beta, const ActualLook& actual);

}  // namespace bartbvm
