// The states that a binary trial passes through, one patient at a time.
//
// A state is the patients and the responders in each arm. Those with the same patients make a layer. A table has one
// number for each state of a size, layer after layer, with a row for each count of control responders.
#pragma once

#include <bartbvm/calendar/allocation.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/exact/detail/count_model.hpp>
#include <bartbvm/models/detail/arm_sizes.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline constexpr int most_enumerated_size = 20'000;
inline constexpr double most_states = 2e7;  // over all the looks
inline constexpr double most_work = 2e10;   // states carried from one size to the next, from the first look to the last

struct Layer {
  std::array<int, 2> enrolled{};
  double chance = 1;       // that the allocation gives these arms
  std::size_t offset = 0;  // of its first state in a table

  std::size_t rows() const { return static_cast<std::size_t>(enrolled[0]) + 1; }
  std::size_t columns() const { return static_cast<std::size_t>(enrolled[1]) + 1; }
  std::size_t states() const { return rows() * columns(); }

  Counts counts(std::size_t state) const {
    return {enrolled, {static_cast<int>(state / columns()), static_cast<int>(state % columns())}};
  }
};

// One patient joins an arm, from a layer of one size to a layer of the next.
struct Move {
  std::size_t from = 0;
  std::size_t to = 0;
  std::size_t arm = 1;
  double chance = 1;
};

// The layers of one size, by rising treated patients, and the moves that led to them.
struct Stage {
  std::vector<Layer> layers{Layer{}};
  std::vector<Move> moves{};

  std::size_t states() const { return layers.back().offset + layers.back().states(); }

  std::size_t place_of(const Counts& counts) const {
    for (const Layer& layer : layers) {
      if (layer.enrolled != counts.enrolled) continue;
      return layer.offset + static_cast<std::size_t>(counts.responses[0]) * layer.columns() +
             static_cast<std::size_t>(counts.responses[1]);
    }
    return states();
  }
};

class Course {
 public:
  std::vector<int> sizes;
  double work = 0;

  // Refuses a trial past the limits as soon as that shows.
  Course(std::string_view function, const std::optional<models::Allocation>& allocation, std::vector<int> looks)
      : sizes(std::move(looks)) {
    if (sizes.back() > most_enumerated_size) refuse_size(function, "a size of " + text(most_enumerated_size));
    stages_.reserve(static_cast<std::size_t>(sizes.back() - sizes.front()) + 1);
    Stage stage;
    double states = 0;
    std::size_t look = 0;
    for (int size = 1; size <= sizes.back(); ++size) {
      stage = next_stage(allocation, stage, sizes[look]);
      const auto own = static_cast<double>(stage.states());
      if (states + own > most_states) refuse_size(function, "20 million states over all the looks");
      if (look > 0) work += own * static_cast<double>(stage.moves.size()) / static_cast<double>(stage.layers.size());
      if (work > most_work) refuse_size(function, "20,000 million states from the first look to the last");
      if (size >= sizes.front()) stages_.push_back(stage);
      if (size < sizes[look]) continue;
      states += own;
      ++look;
    }
  }

  // For a size from the first look to the last.
  const Stage& at_size(int size) const { return stages_[static_cast<std::size_t>(size - sizes.front())]; }
  const Stage& at_look(std::size_t look) const { return at_size(sizes[look]); }

  std::size_t weight() const { return 16 * stages_.size() * stages_.back().layers.size(); }

 private:
  [[noreturn]] void refuse_size(std::string_view function, const std::string& limit) const {
    reject<SizeOutOfReach>(function, element("sizes", sizes.size() - 1), sizes.back(),
                           "is too large to enumerate: the limit is " + limit + ". Use an emulator or a Simulator");
  }

  // The order within a block that ends by the next look changes nothing, so such a block takes its treated patients
  // first. Arms that simple randomisation gives less than once in 1e13 trials are left out.
  static Stage next_stage(const std::optional<models::Allocation>& allocation, const Stage& before, int next_look) {
    Stage stage{{}, {}};
    for (std::size_t from = 0; from < before.layers.size(); ++from) {
      const Layer& layer = before.layers[from];
      double treated = allocation ? treated_next(*allocation, layer.enrolled) : 1;
      if (allocation && allocation->randomisation == models::Randomisation::blocked && before.layers.size() == 1) {
        const int block = allocation->treated + allocation->control;
        if (((layer.enrolled[0] + layer.enrolled[1]) / block + 1) * block <= next_look) treated = std::ceil(treated);
      }
      for (std::size_t arm = 0; arm < 2; ++arm) {
        const double chance = arm == 1 ? treated : 1 - treated;
        if (layer.chance * chance < 1e-13) continue;
        std::array<int, 2> enrolled = layer.enrolled;
        ++enrolled[arm];
        if (stage.layers.empty() || stage.layers.back().enrolled != enrolled)
          stage.layers.push_back({enrolled, 0, stage.layers.empty() ? 0 : stage.states()});
        stage.layers.back().chance += layer.chance * chance;
        stage.moves.push_back({from, stage.layers.size() - 1, arm, chance});
      }
    }
    return stage;
  }

  std::vector<Stage> stages_;
};

}  // namespace bartbvm::detail
