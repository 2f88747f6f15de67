// Enumeration behind the seam.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/analysis/detail/mcmc_run.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/memo.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/effect_bounds.hpp>
#include <bartbvm/design/evaluation.hpp>
#include <bartbvm/engine/detail/calendar_sample.hpp>
#include <bartbvm/engine/detail/seam.hpp>
#include <bartbvm/engine/evaluate.hpp>
#include <bartbvm/engine/prepare.hpp>
#include <bartbvm/exact/detail/count_model.hpp>
#include <bartbvm/exact/detail/lattice.hpp>
#include <bartbvm/exact/detail/rate_grid.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/effect_setter.hpp>
#include <bartbvm/prior/detail/prior_sample.hpp>

#include <array>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Here and below, overrides are declared inline. Otherwise every header-only program would compile them, for the
// table of virtual functions.
class ExactEngine final : public Engine {
 public:
  const Lattice lattice;

  ExactEngine(TrialModel model, CountModel counts);

  const ParameterSpace& space() const override { return model_.model.space(); }
  const std::string& analysis() const override { return model_.model.analysis(); }
  std::optional<TrialModel> trial_model() const override { return model_; }
  const Searches* searches() const override { return &exact_searches(); }
  BARTBVM_INLINE PreparedPrior prepare(std::string_view function, const DesignPrior& prior,
                                       const Preparation& how) const override;

 private:
  TrialModel model_;
};

class EnumeratedPrior final : public PreparedState {
 public:
  const Lattice& lattice;

  EnumeratedPrior(std::string_view function, const ExactEngine& engine, PriorSample sample, ChosenBy chooser);

  const PriorSample& sample() const override { return sample_; }
  BARTBVM_INLINE std::optional<PreparedPrior> at_effect(std::string_view function, double effect,
                                                        int threads) const override;
  BARTBVM_INLINE Evaluation evaluate(std::string_view function, const Design& design,
                                     const EvaluateOptions& options) const override;
  BARTBVM_INLINE double assurance(std::string_view function, const Design& design, double target,
                                  const Loss& loss) const override;
  BARTBVM_INLINE std::unique_ptr<Gauge> gauge(std::string_view function, const Rules& rules,
                                              double level) const override;
  BARTBVM_INLINE EffectBounds bounds(std::string_view function, const Design& design) const override;

  BARTBVM_INLINE Evaluation evaluate_null(std::string_view function, const Design& design,
                                          const EvaluateOptions& options) const override;

  std::optional<PreparedPrior> sketch(std::string_view /*function*/, const Design& /*design*/) const override {
    return std::nullopt;
  }

  // The prior on a grid of rates.
  struct Spread {
    RateGrid grid;
    GridValues whole{};
    std::vector<GridValues> parts{};  // for each replicate, where the hypothesis is false and where it is true
    std::vector<double> effects{};    // of the points, unrounded

    std::size_t weight() const { return grid.weight() + (1 + parts.size()) * whole.size(); }

    // The mean of weigh(effect) over the points from `first` to `end`, at each node.
    GridValues weighed(const std::function<double(double)>& weigh, std::size_t first, std::size_t end) const {
      GridValues weights = grid.zeros();
      for (std::size_t i = first; i < end; ++i) {
        if (const double weight = weigh(effects[i]); weight != 0)
          grid.add_point(weights, i, weight / static_cast<double>(end - first));
      }
      return weights;
    }
  };

  // Fine enough for any arms of these rules' trials.
  std::shared_ptr<const Spread> spread(std::string_view function, const Rules& rules) const;

  double success(std::string_view function, const Rules& rules) const;

 private:
  Evaluation tallied(std::string_view function, const Rules& rules, const Loss& loss, bool in_time = false) const;

  PriorSample sample_;
  std::array<std::vector<double>, 2> rates_;
  std::string scenario_;
  Calendars calendars_{engine().space(), sample_};
  Memo<Spread> spreads_{8'000'000};
};

// For a prior that Exact prepared.
inline const EnumeratedPrior& enumerated(const PreparedPrior& prepared) {
  return static_cast<const EnumeratedPrior&>(state_of(prepared));
}

}  // namespace bartbvm::detail
