// What makes two training runs the same run, so that their sums may be put together.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/emulator/detail/focus_points.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/detail/training_run.hpp>
#include <bartbvm/emulator/table.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline void check_same(std::string_view where, std::string_view what, const std::string& stored,
                       const std::string& asked, std::string_view advice = "") {
  if (stored == asked) return;
  refuse(where, "the file belongs to another run: it has " + std::string(what) + " = " + stored +
                    ", and this run has " + asked + std::string(advice));
}

inline std::string precision_text(const std::optional<double>& precision) {
  return precision ? text(*precision) : "none";
}

// Loose enough for another compiler's rounding, and for nothing that a user would mean.
inline bool same_but_rounding(double first, double second, double scale) {
  return std::abs(first - second) <= 1e-9 * (std::abs(second) + scale);
}

// A file has "(...)" for a distribution's arguments if the release that wrote it could not name them. The training
// points still tell such priors apart.
inline bool same_prior_words(std::string_view stored, std::string_view asked) {
  constexpr std::string_view unnamed = "(...)";
  for (std::size_t at = stored.find(unnamed); at != std::string_view::npos; at = stored.find(unnamed)) {
    const std::size_t close = asked.find(')', at);
    if (close == std::string_view::npos || asked.substr(0, at + 1) != stored.substr(0, at + 1)) return false;
    stored.remove_prefix(at + unnamed.size());
    asked.remove_prefix(close + 1);
  }
  return stored == asked;
}

// All but the number of points and replicates, and the shard. `asked` has the batches of `stored`.
inline void check_same_run(std::string_view where, const TrainingRun& stored, const TrainingRun& asked) {
  const TrainingTable& was = stored.plan;
  const TrainingTable& is = asked.plan;
  const auto listed = [](const std::vector<int>& values) { return '{' + integer_list(values) + '}'; };
  const auto names = [](const std::vector<std::string>& all) {
    return text(all.size()) + " (" + joined(mapped(all, [](const std::string& name) { return text(name); })) + ")";
  };
  check_same(where, "the model's parameters", names(was.parameters), names(is.parameters));
  check_same(where, "the model's analysis", text(was.analysis), text(is.analysis));
  check_same(where, "sizes", listed(was.sizes), listed(is.sizes));
  check_same(where, "seed", text(was.seed), text(is.seed));
  check_same(where, "margin", text(was.margin + 0.0), text(is.margin + 0.0));
  if (!same_prior_words(stored.prior, asked.prior))
    check_same(where, "the prior", text(stored.prior), text(asked.prior));
  check_same(where, "points, as first laid and then extended,", listed(mapped(stored.batches, &Batch::points)),
             listed(mapped(asked.batches, &Batch::points)));
  check_same(where, "the sizes analysed", listed(sizes_analysed(was)), listed(sizes_analysed(is)));

  double effects = 0;
  for (const TrainingRow& row : is.rows) effects = std::max(effects, std::abs(row.effect));
  for (std::size_t i = 0; i < is.rows.size(); ++i) {
    bool same = same_but_rounding(was.rows[i].effect, is.rows[i].effect, effects);
    for (std::size_t j = 0; j < is.box.size(); ++j) {
      same = same && same_but_rounding(was.rows[i].point[j], is.rows[i].point[j], is.box[j].upper - is.box[j].lower);
    }
    if (same) continue;
    refuse(where, "the file belongs to another run: its training point " + text(i + 1) +
                      " differs, so the prior, the box or the model's true_effect or ranges must have changed");
  }

  bool same = stored.replay.size() == asked.replay.size();
  for (std::size_t i = 0; same && i < asked.replay.size(); ++i) {
    // γ, which comes from a tail probability, has fewer good digits than the mean and sd.
    same = same_but_rounding(stored.replay[i], asked.replay[i], i % 3 == 2 ? 1e5 : asked.replay[i - i % 3 + 1]);
  }
  if (!same) {
    refuse(where,
           "the file belongs to another run: the same trials now give other posteriors, so the model or its settings "
           "must have changed (or, with MCMC, the compiler or the type of CPU)");
  }
}

}  // namespace bartbvm::detail
