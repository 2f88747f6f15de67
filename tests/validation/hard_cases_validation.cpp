#include <bartbvm/bartbvm.hpp>

#include "support/extremes.hpp"
#include "support/hard_cases.hpp"
#include "support/record.hpp"
#include "support/reference_table.hpp"

#include <boost/math/distributions/uniform.hpp>

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

namespace hard_cases_validation {

namespace bb = bartbvm;

constexpr const char* source = "`hard_cases.csv`";

struct Truth {
  double nuisance = 0;
  double effect = 0;
  std::vector<double> success{}, futility{};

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
      truths.back().success.push_back(row["cumulative_success"]);
      truths.back().futility.push_back(row["cumulative_futility"]);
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

struct Errors {
  double success = 0, null_success = 0, futility = 0;
  int warned = 0;
  int missed = 0;  // scenarios over 0.02 off without a warning
};

Errors errors_of(const bb::Emulator& emulator, const HardCase& hard) {
  Errors errors;
  for (const Truth& truth : hard.truths) {
    const auto result = bb::evaluate(emulator, hard.design, truth.prior());
    double success = 0;
    double futility = 0;
    for (std::size_t k = 0; k < 3; ++k) {
      success = support::largest({success, std::abs(result.cumulative_success[k] - truth.success[k])});
      futility = support::largest({futility, std::abs(result.cumulative_futility[k] - truth.futility[k])});
    }
    errors.success = support::largest({errors.success, success});
    errors.futility = support::largest({errors.futility, futility});
    if (truth.effect == 0) errors.null_success = support::largest({errors.null_success, success});
    errors.warned += result.warnings.empty() ? 0 : 1;
    errors.missed += !result.warnings.empty() || support::largest({success, futility}) <= 0.02 ? 0 : 1;
  }
  return errors;
}

template <class M>
void check_simulation(const M& model, const HardCase& hard) {
  constexpr int trials = 100'000;
  double largest = 0;
  for (const Truth& truth : hard.truths) {
    const auto result = bb::simulate(model, hard.design, truth.prior(), {.trials = trials, .seed = 5});
    const auto compare = [&](double ours, double reference) {
      largest = support::largest(
          {largest, std::abs(ours - reference) / std::sqrt(reference * (1 - reference) * (1.0 / trials + 1e-6))});
    };
    for (std::size_t k = 0; k < 3; ++k) {
      compare(result.cumulative_success[k], truth.success[k]);
      compare(result.cumulative_futility[k], truth.futility[k]);
    }
  }
  support::record_at_most(hard.name + ", simulated: largest error, in standard errors", source, 0, largest, 4);
}

// Checks what holds for every case, and returns the corrected emulator's errors.
template <class M>
Errors run(const M& model, const HardCase& hard) {
  check_simulation(model, hard);
  const auto& sizes = hard.design.sizes;
  const auto plain = bb::emulate(model, hard.prior(), {.sizes = {sizes[0]}, .seed = 1, .box = hard.box});
  const Errors plain_errors = errors_of(plain, hard);
  support::record_at_least(hard.name + ", plain: largest error in success", source, 0, plain_errors.success, 0.05);
  CHECK(plain_errors.missed == 0);
  CHECK_FALSE(bb::evaluate(plain, hard.design, hard.prior()).warnings.empty());

  const auto corrected =
      bb::emulate(model, hard.prior(),
                  {.sizes = {sizes[0], sizes[2]}, .points = 200, .replicates = 4000, .seed = 1, .box = hard.box});
  Errors errors = errors_of(corrected, hard);
  errors.warned += bb::evaluate(corrected, hard.design, hard.prior()).warnings.empty() ? 0 : 1;
  return errors;
}

template <class M>
void check_within_a_point(const M& model, const std::string& name) {
  const Errors errors = run(model, HardCase(name));
  support::record(name + ", corrected: largest error in success", source, 0, errors.success, 0.01);
  support::record(name + ", corrected: the same at effect 0", source, 0, errors.null_success, 0.003);
  support::record(name + ", corrected: largest error in futility", source, 0, errors.futility, 0.015);
  CHECK(errors.warned == 0);
}

TEST_CASE("a sceptical prior") { check_within_a_point(support::KnownSd{{}, 0.15}, "sceptical_prior"); }

TEST_CASE("overdispersed counts") { check_within_a_point(support::OverdispersedCounts{}, "overdispersed_counts"); }

TEST_CASE("a borrowed control") { check_within_a_point(support::BorrowedControl{{}, 18, 42}, "borrowed_control"); }

TEST_CASE("strong borrowing") {
  const Errors errors = run(support::BorrowedControl{{}, 45, 105}, HardCase("strong_borrowing"));
  support::record("strong_borrowing, corrected: largest error in success", source, 0, errors.success, 0.02);
  support::record("strong_borrowing, corrected: largest error in futility", source, 0, errors.futility, 0.02);
}

TEST_CASE("a small binary trial") {
  const Errors errors = run(support::BorrowedControl{}, HardCase("small_binary"));
  support::record_at_least("small_binary, corrected: largest error in success", source, 0, errors.success, 0.015);
  support::record("small_binary, corrected: results with a warning, of 10", source, 10, errors.warned, 0);
}

}  // namespace hard_cases_validation
