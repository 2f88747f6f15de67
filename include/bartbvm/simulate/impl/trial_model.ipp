// The bodies of detail/trial_model.hpp.
#pragma once

#include <bartbvm/analysis/detail/last_look.hpp>
#include <bartbvm/concepts/abilities.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/random.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/exact/detail/count_model.hpp>
#include <bartbvm/exact/detail/lattice.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>

#include <cstddef>
#include <functional>
#include <memory>
#include <string_view>
#include <utility>

namespace bartbvm::detail {

BARTBVM_INLINE PredictorMaker predictors_by_model(OwnPrediction predict) {
  return [predict = std::move(predict)](std::string_view function, const Rules& rules, double) -> Predictor {
    const Condition& own = rules.success[0];
    const LastLook last =
        last_look(function, rules.sizes.back(), rules.margins[0], own.direction == Direction::above, own.z.back());
    return
        [=](std::size_t, const void* data, Rng& rng) { return checked_prediction(function, predict(data, last, rng)); };
  };
}

// The probabilities are those that Exact uses, looked up by a trial's counts.
BARTBVM_INLINE PredictorMaker predictors_by_counts(CountModel model) {
  const auto lattice = std::make_shared<const Lattice>(std::move(model));
  return [lattice](std::string_view function, const Rules& rules, double work) -> Predictor {
    const auto course = lattice->course(function, rules.sizes);
    if (course->work > work) refuse<SizeOutOfReach>(function, "the predictive probabilities would take too long");
    return [=, tables = lattice->predictions(function, rules)](std::size_t look, const void* data, Rng&) {
      const Counts counts = lattice->model.counts_in(data);
      const std::size_t place = course->at_look(look).place_of(counts);
      if (place < tables->looks[look].size()) return tables->looks[look][place];
      refuse(function, "accrue gave arms of " + text(counts.enrolled[0]) + " and " + text(counts.enrolled[1]) +
                           " at size " + text(course->sizes[look]) + ", which the model's allocation does not give");
    };
  };
}

}  // namespace bartbvm::detail
