// What a simulation runs, and where it keeps its sums.
#pragma once

#include <bartbvm/design/detail/end_moments.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/simulate/detail/estimate_sums.hpp>
#include <bartbvm/simulate/detail/look_reader.hpp>
#include <bartbvm/simulate/detail/simulation_job.hpp>

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace bartbvm::detail {

enum class TrialSum : std::size_t { squared_loss, cut_short, reversed_success, reversed_futility, count };

// A simulation's sums are a tally of counts, each TrialSum, the EstimateSums, and each look's failed fits. A trial in
// time, or under a policy, adds each look's closures, the moment sums of its date and its size, and those of each
// ending's AtEnd.
struct TrialPlan : TrialSource {
  const Loss& loss;
  const std::vector<AnyOutput>& outputs;
  TallyLayout layout;
  bool estimates;  // whether to follow the estimate at stopping, whose coverage can cost more than the trial
  const AnyPolicy& policy;
  bool widths = false;  // as full_estimates

  bool timed() const { return model.space().timing != nullptr; }
  bool follows_ends() const { return timed() || policy.drive; }

  std::size_t index(TrialSum sum) const { return layout.size() + static_cast<std::size_t>(sum); }
  std::size_t estimate() const { return index(TrialSum::count); }
  std::size_t failures(std::size_t look) const { return estimate() + EstimateSums::count + look; }
  std::size_t closures(std::size_t look) const { return failures(layout.looks) + look; }
  std::size_t dates(std::size_t look) const { return closures(layout.looks) + moment_sums * look; }
  std::size_t sizes(std::size_t look) const { return dates(layout.looks) + moment_sums * look; }
  std::size_t at_end(std::size_t ending) const { return sizes(layout.looks) + moment_sums * end_quantities * ending; }
  std::size_t width() const { return follows_ends() ? at_end(layout.endings()) : closures(0); }

  BARTBVM_SET_UP EndMoments end_moments(std::span<const double> sums, double trials) const {
    EndMoments ends{.own_sizes = static_cast<bool>(policy.drive)};
    if (follows_ends()) ends.read(sums.subspan(at_end(0), width() - at_end(0)));
    if (!timed()) return ends;
    const auto share = [&](TrialSum sum) { return sums[index(sum)] / trials; };
    Timeline timeline{.cut_short = share(TrialSum::cut_short)};
    for (std::size_t k = 0; k < layout.looks; ++k) {
      timeline.look_times.push_back(moments_of(&sums[dates(k)]));
      ends.reached.push_back(sums[dates(k)] / trials);
      if (policy.closes) timeline.closed.push_back(sums[closures(k)] / trials);
    }
    const bool last_analysis = model.space().timing->last_analysis && !policy.drive;
    if (last_analysis || policy.closes) timeline.reversed_success = share(TrialSum::reversed_success);
    if (last_analysis) timeline.reversed_futility = share(TrialSum::reversed_futility);
    ends.timeline = std::move(timeline);
    return ends;
  }

  // The rules' own, or under a policy the mean size at each look that any trial reaches.
  std::vector<int> look_sizes(std::span<const double> sums) const {
    std::vector<int> all = rules.sizes;
    for (std::size_t k = 0; k < all.size() && sizes_are_means(); ++k)
      all[k] = static_cast<int>(std::lround(moments_of(&sums[sizes(k)]).mean));
    return all;
  }

  bool sizes_are_means() const { return policy.drive && !policy.closes; }
};

}  // namespace bartbvm::detail
