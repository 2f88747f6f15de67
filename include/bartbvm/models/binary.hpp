// A binary outcome in two arms or one, with beta or beta-mixture priors and exact posterior probabilities.
#pragma once

#include <bartbvm/calendar/allocation.hpp>
#include <bartbvm/concepts/detail/ability_requirements.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/models/mixtures.hpp>
#include <bartbvm/models/scale.hpp>

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace bartbvm::models {

// A binary outcome in two arms. The parameters are control_rate and the effect, which is named after its scale.
//   Binary{.scale = Scale::log_odds_ratio, .control_prior = BetaMixture(18, 42).robust(0.2)}
struct Binary {
  Scale scale = Scale::difference;
  bool by_arm = false;  // the second parameter is treated_rate instead, so that no pair of values is impossible
  Allocation allocation{};
  BetaMixture control_prior{};  // on the control rate; uniform by default
  BetaMixture treated_prior{};  // on the treated rate

  // The patients and responses in each arm, control first.
  struct Data {
    std::array<int, 2> enrolled{}, responses{};
  };

  // control_rate, then the effect or treated_rate. Refuses an allocation outside its limits.
  std::array<const char*, 2> parameters() const;

  // The values that each parameter may take.
  std::array<Interval, 2> ranges() const;

  // The name of the second parameter: the scale's, or treated_rate.
  const char* effect_parameter() const;

  // The effect on the chosen scale.
  double true_effect(Point truth) const;

  // The trial and its analysis priors in words, for the report.
  std::string describe() const;

  // Randomises `count` more patients, and draws their responses. Refuses a truth of the wrong length, and one that puts
  // either rate outside [0, 1].
  void accrue(Data& data, int count, Point truth, Rng& rng) const;

  // Adds `count` patients to one arm, where 0 is control, for multi_arm. Refuses what accrue does, any other arm, and a
  // negative count.
  void accrue_arm(Data& data, int arm, int count, Point truth, Rng& rng) const;

  // The control rate and the treated rate. Refuses what accrue does of the truth.
  std::array<double, 2> response_rates(Point truth) const;

  // The analysis priors, control first.
  std::array<BetaMixture, 2> rate_priors() const { return {control_prior, treated_prior}; }

  // The exact posterior, whose tail is good to about 1e-9. Refuses responses outside [0, enrolled].
  Fit analyse(const Data& data, Rng& rng) const;

 private:
  static constexpr std::string_view name = "Binary";
};

// A binary outcome in one arm. The one parameter is rate, and the effect compares it with a fixed reference rate.
// Its data take too few values for the emulator in a small trial, so use Exact there.
struct SingleArmBinary {
  std::optional<double> reference{};  // required; on the difference scale, 0 makes the effect the rate itself
  Scale scale = Scale::difference;
  BetaMixture prior{};  // on the rate; uniform by default

  // The patients so far, and how many responded.
  struct Data {
    int enrolled = 0, responses = 0;
  };

  // The one name, rate. Refuses a reference that is missing or outside [0, 1]; the log scales refuse 0 and 1 too.
  std::array<const char*, 1> parameters() const;

  // The rate lies in [0, 1].
  std::array<Interval, 1> ranges() const;

  // The rate less the reference, both on the chosen scale.
  double true_effect(Point truth) const;

  // The trial and its analysis priors in words, for the report.
  std::string describe() const;

  // Adds `count` patients, and draws their responses. Refuses a negative count, and a truth that is not one rate in
  // [0, 1].
  void accrue(Data& data, int count, Point truth, Rng& rng) const;

  // The one rate. Refuses what accrue does of the truth.
  std::array<double, 1> response_rates(Point truth) const;

  // The analysis prior.
  std::array<BetaMixture, 1> rate_priors() const { return {prior}; }

  // The exact posterior. Refuses responses outside [0, enrolled].
  Fit analyse(const Data& data, Rng& rng) const;

 private:
  static constexpr std::string_view name = "SingleArmBinary";

  double checked_reference() const;
};

}  // namespace bartbvm::models

namespace bartbvm::detail {

template <>
inline constexpr bool is_ready_made_binary<models::Binary> = true;

template <>
inline constexpr bool is_ready_made_binary<models::SingleArmBinary> = true;

}  // namespace bartbvm::detail
