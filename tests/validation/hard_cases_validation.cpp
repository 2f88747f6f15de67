#include <bartbvm/bartbvm.hpp>

#include "support/emulator_errors.hpp"
#include "support/extremes.hpp"
#include "support/hard_cases.hpp"
#include "support/record.hpp"
#include "support/reference_table.hpp"

#include <boost/math/distributions/uniform.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace hard_cases_validation {

namespace bb = bartbvm;
using support::largest;
using support::largest_gap;
using support::record_at_most;

constexpr const char* source = "`hard_cases.csv`";

struct Truth {
  double nuisance = 0;
  double effect = 0;
  bb::Characteristics exact{};
  std::vector<double> plain_success{};  // what the paper's formula claims

  bb::DesignPrior prior() const { return {{"nuisance", nuisance}, {"effect", effect}}; }
};

struct HardCase {
  std::string name;
  bb::Design design;
  std::vector<Truth> truths;
  bb::Box box;  // a third wider on each side than the rows

  explicit HardCase(const std::string& wanted) : name(wanted) {
    for (const auto& row : support::reference_table("validation/data/hard_cases.csv")) {
      if (row.name() != wanted) continue;
      if (row["look"] == 1) truths.push_back({row["nuisance"], row["effect"]});
      truths.back().exact.cumulative_success.push_back(row["cumulative_success"]);
      truths.back().exact.cumulative_futility.push_back(row["cumulative_futility"]);
      truths.back().plain_success.push_back(row["plain_success"]);
      if (truths.size() > 1) continue;
      design.sizes.push_back(static_cast<int>(row["n"]));
      design.success.emplace_back(row["success_threshold"]);
      design.futility.emplace_back(row["futility_threshold"]);
    }
    REQUIRE(truths.size() == 9);
    const auto wider = [](double a, double b) { return bb::Interval{a - (b - a) / 3, b + (b - a) / 3}; };
    box = {{"nuisance", wider(truths[0].nuisance, truths[8].nuisance)}, {"effect", wider(0, truths[8].effect)}};
  }

  bb::DesignPrior prior() const {
    return {{"nuisance", boost::math::uniform{truths[0].nuisance, truths[8].nuisance}},
            {"effect", boost::math::uniform{0, truths[8].effect}}};
  }
};

void add_errors(const bb::Emulator& emulator, const HardCase& hard, support::EmulatorErrors& errors) {
  for (const Truth& truth : hard.truths) {
    const auto result = bb::evaluate(emulator, hard.design, truth.prior(), {.intervals = false});
    errors.add(result, largest_gap(result, truth.exact));
  }
}

// Each scenario has its own seed, so that one unlucky stream does not show in all of them.
template <class M>
void check_simulation(const M& model, const HardCase& hard) {
  constexpr int trials = 100'000;
  constexpr double reference_trials = 1e6;
  std::vector<double> errors;
  const auto compare = [&](double ours, double reference) {
    errors.push_back(std::abs(ours - reference) / std::hypot(support::binomial_error(reference, trials),
                                                             support::binomial_error(reference, reference_trials)));
  };
  std::uint64_t seed = 0;
  for (const Truth& truth : hard.truths) {
    const auto result = bb::simulate(model, hard.design, truth.prior(), {.trials = trials, .seed = ++seed});
    for (std::size_t k = 0; k < 3; ++k) {
      compare(result.cumulative_success[k], truth.exact.cumulative_success[k]);
      compare(result.cumulative_futility[k], truth.exact.cumulative_futility[k]);
    }
  }
  record_at_most(hard.name + ", simulated: largest of 54 errors, in standard errors", source, 0, largest(errors), 4);
}

// The table has only fixed scenarios, so the truth over the design prior is simulated.
template <class M>
void check_over_the_prior(const M& model, const bb::Emulator& emulator, const HardCase& hard) {
  const auto result = bb::evaluate(emulator, hard.design, hard.prior(), {.intervals = false});
  const auto simulated = bb::simulate(model, hard.design, hard.prior(), {.trials = 100'000, .seed = 1});
  INFO(result << simulated);
  CHECK(support::close_or_warned(result, largest_gap(result, simulated)));
}

// A plain emulator must give what the paper's formula gives, and warn where that is wrong. It may differ from the
// formula by half the warning level, so that the warnings are about the formula and not about the regression.
template <class M>
void check_plain(const M& model, const HardCase& hard) {
  constexpr double tolerance = support::warning_level / 2;
  const auto plain = bb::emulate(model, hard.prior(), {.sizes = {hard.design.sizes[0]}, .seed = 1, .box = hard.box});
  std::vector<double> formula_errors, our_errors;
  for (const Truth& truth : hard.truths) {
    const auto result = bb::evaluate(plain, hard.design, truth.prior());
    CHECK(largest_gap(result.cumulative_success, truth.plain_success) <= tolerance);
    CHECK(support::close_or_warned(result, largest_gap(result, truth.exact)));
    formula_errors.push_back(largest_gap(truth.plain_success, truth.exact.cumulative_success));
    our_errors.push_back(largest_gap(result.cumulative_success, truth.exact.cumulative_success));
  }
  support::record(hard.name + ", plain: largest error in success", "the paper's formula, in `hard_cases.csv`",
                  largest(formula_errors), largest(our_errors), tolerance);
  check_over_the_prior(model, plain, hard);
}

// What a user gets who gives only the two sizes.
template <class M>
void check_default_training(const M& model, const HardCase& hard, const support::Limits& limits) {
  const auto& sizes = hard.design.sizes;
  support::EmulatorErrors errors;
  for (std::uint64_t seed = 1; seed <= 5; ++seed)
    add_errors(bb::emulate(model, hard.prior(), {.sizes = {sizes[0], sizes[2]}, .seed = seed}), hard, errors);
  errors.record(hard.name + ", corrected, default training, five seeds", source, limits);
}

// `by_default` holds the noise of default training at one scenario, and `limits` what is left after long training.
template <class M>
void check(const M& model, const std::string& name, const support::Limits& by_default, const support::Limits& limits) {
  const HardCase hard(name);
  check_simulation(model, hard);
  check_plain(model, hard);
  check_default_training(model, hard, by_default);
  const auto& sizes = hard.design.sizes;
  const auto emulator =
      bb::emulate(model, hard.prior(),
                  {.sizes = {sizes[0], sizes[2]}, .points = 200, .replicates = 4000, .seed = 1, .box = hard.box});
  support::EmulatorErrors errors;
  add_errors(emulator, hard, errors);
  errors.record(name + ", corrected, 200 × 4,000 in a wider box", source, limits);
  check_over_the_prior(model, emulator, hard);
}

TEST_CASE("a sceptical prior") {
  check(support::KnownSd{{}, 0.15}, "sceptical_prior", {.error = 0.02}, {.error = 0.005});
}

TEST_CASE("overdispersed counts") {
  check(support::OverdispersedCounts{}, "overdispersed_counts", {.error = 0.02, .may_warn = true},
        {.error = 0.005, .may_warn = true});
}

// No training removes the lattice of a binary trial.
TEST_CASE("a borrowed control") {
  check(support::BorrowedControl{{}, 18, 42}, "borrowed_control", {.error = 0.02, .may_warn = true},
        {.error = 0.01, .may_warn = true});
}

TEST_CASE("strong borrowing") {
  check(support::BorrowedControl{{}, 45, 105}, "strong_borrowing",
        {.error = 0.03, .may_warn = true, .silent_error = 0.02},
        {.error = 0.015, .may_warn = true, .silent_error = 0.006, .target = 0.01});
}

TEST_CASE("a small binary trial") {
  check(support::BorrowedControl{}, "small_binary", {.error = 0.055, .may_warn = true, .silent_error = 0.02},
        {.error = 0.05, .may_warn = true, .silent_error = 0.006});
}

}  // namespace hard_cases_validation
