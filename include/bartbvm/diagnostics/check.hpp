// An emulated result beside a simulated one, with a verdict that allows for Monte Carlo error.
#pragma once

#include <bartbvm/core/detail/table_mark.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <cstdint>
#include <ostream>
#include <string>
#include <vector>

namespace bartbvm {

// Whether an emulated figure matches a simulated one, in order of severity.
enum class Verdict {
  agrees,     // the difference is within the tolerance, whatever the Monte Carlo error
  undecided,  // too few trials to tell
  disagrees   // the difference is past the tolerance, whatever the Monte Carlo error
};

// How close is close enough.
struct CheckOptions {
  double tolerance = 0.01;  // on a probability; times the last size, on the expected size
};

// One figure of the two results.
struct CheckRow {
  std::string figure{};  // such as "success by 300"
  double emulated = 0;
  double simulated = 0;
  double error = 0;  // of the difference: Monte Carlo and integration together
  Verdict verdict = Verdict::undecided;
};

// What `check` returns.
struct Check {
  Verdict verdict = Verdict::undecided;  // the worst row's
  double tolerance = 0;
  std::int64_t trials = 0;  // of the simulation
  std::uint64_t seed = 0;
  std::vector<CheckRow> rows{};
  Design design{};
  detail::TableMark table_mark{};  // not part of the interface
};

// Compares the cumulative stopping probabilities, both errors and the expected size. The two results should be for the
// same model and prior. Refuses results for different designs, and a tolerance outside (0, 1).
Check check(const Evaluation& emulated, const Simulation& simulated, const CheckOptions& options = {});

// Prints "agrees", "undecided" or "disagrees".
std::ostream& operator<<(std::ostream& out, Verdict verdict);

// Prints the rows, the verdict, and what to do next.
std::ostream& operator<<(std::ostream& out, const Check& result);

}  // namespace bartbvm
