// The timeline of an emulator or of Exact.
//
// Their probabilities need no simulation, but dates depend on the course of enrolment and events. So trials are drawn
// at the prior's first points, without their analyses, and kept for every design. Each counts towards each ending with
// the probability that the engine gives that ending at its point. This leaves out only that a trial's date and its
// decision are correlated at fixed parameters, which they are but slightly.
#pragma once

#include <bartbvm/analysis/detail/cursor.hpp>
#include <bartbvm/core/detail/memo.hpp>
#include <bartbvm/design/detail/end_moments.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/prior/detail/prior_sample.hpp>
#include <bartbvm/simulate/detail/model_faults.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

struct CalendarSample {
  std::vector<TrialDates> trials{};  // trial i is at the prior's point i, counting round again if there are too few

  std::size_t weight() const { return trials.size() * (trials[0].entries.kept.size() + trials[0].events.kept.size()); }
};

// Adds the probability of each of a TallyLayout's endings at one of the prior's points.
using EndingsAt = std::function<void(std::size_t point, std::span<double> endings)>;

// Refers to its space and its points. Any number of threads may share one.
class Calendars {
 public:
  Calendars(const ParameterSpace& space, const PriorSample& prior) : space_(&space), prior_(&prior) {}

  const Timing* timing() const { return space_->timing.get(); }
  std::size_t point_of(std::size_t trial) const { return trial % static_cast<std::size_t>(prior_->points.rows()); }

  // With enough entries for a last look at this size. A mean date is then good to a 45th of its sd at fixed parameters.
  BARTBVM_SET_UP std::shared_ptr<const CalendarSample> sample(std::string_view function, int last_size) const {
    const int patients = timing()->patients_for(
        static_cast<int>(std::bit_ceil(static_cast<unsigned>(std::min(last_size, most_patients)))));
    return samples_.at({static_cast<double>(patients)}, [&] {
      const Eigen::Index points = prior_->points.rows();
      auto made = std::make_shared<CalendarSample>();
      Cursor cursor(timing()->model->trial_data(), timing());
      // Large trials vary little, and are slow to draw.
      const Eigen::Index count = patients > 16'384 ? 256
                                 : points == 1     ? 2048
                                                   : std::clamp<Eigen::Index>(points, 256, 2048);
      for (Eigen::Index i = 0; i < count; ++i) {
        const std::vector<double> point = values_in_row(prior_->points, i % points);
        Rng rng(seed_for(Purpose::calendars, 0), static_cast<std::uint64_t>(i));
        try {
          cursor.begin(point, rng, patients);
        } catch (const ImpossibleDraw& error) {
          explain_draw(function, error, "the design prior's point", *space_, point);
        }
        made->trials.push_back({cursor.dates().entries.thinned(512), cursor.dates().events.thinned(512)});
      }
      return made;
    });
  }

  // Empty for a model with no calendar. It may add a warning.
  BARTBVM_SET_UP EndMoments ends(std::string_view function, const Rules& rules, const EndingsAt& endings_at,
                                 double largest_trained, std::vector<Warning>& warnings) const {
    if (timing() == nullptr) return {};
    const auto drawn = sample(function, rules.sizes.back());
    const TallyLayout layout(rules, false);
    const std::size_t last = layout.looks - 1;
    const auto share = 1 / static_cast<double>(drawn->trials.size());
    std::vector<double> at_end(layout.endings() * end_quantities * moment_sums);
    std::vector<double> dates(layout.looks * moment_sums);
    std::vector<double> endings(layout.endings());
    double cut_short = 0;
    std::array<double, 4> moved{};  // the chance of each cause in warn_of_moved_looks
    for (std::size_t i = 0; i < drawn->trials.size(); ++i) {
      const Schedule schedule(*timing(), drawn->trials[i], timing()->patients_for(rules.sizes.back()));
      std::fill(endings.begin(), endings.end(), 0.0);
      endings_at(point_of(i), endings);
      const auto add = [&](std::size_t ending, const Moment& used) {
        double* sums = &at_end[ending * end_quantities * moment_sums];
        for (const double value : {used.date, used.enrolled, used.events})
          add_moment(std::exchange(sums, sums + moment_sums), value, std::max(0.0, endings[ending]));
      };
      double running = share;
      bool skipped = false;
      for (std::size_t k = 0; k <= last; ++k) {
        const Moment moment = schedule.at_size(rules.sizes[k], k == last);
        add_moment(&dates[k * moment_sums], moment.date);
        if (k == 0 && schedule.waits_for_earliest(moment, rules.sizes[0])) moved[2] += share;
        const Moment used = k == last ? moment : schedule.after_stop(moment);
        for (const Decision decision : {Decision::success, Decision::futility}) add(layout.ending(decision, k), used);
        if (k == last) {
          for (const std::size_t ending : {layout.ending(Decision::none, k), layout.failed()}) add(ending, used);
          if (moment.cut_short && !skipped) cut_short += running;
          if (timing()->calendar.dates != LookDates{} && moment.date > schedule.at_size(rules.sizes[k], false).date)
            moved[1] += running;
        } else if (moment.cut_short && !std::exchange(skipped, true)) {
          moved[0] += running;
        }
        running -=
            share * (endings[layout.ending(Decision::success, k)] + endings[layout.ending(Decision::futility, k)]);
      }
    }
    if (rules.sizes.back() > largest_trained) moved[3] = cut_short;
    warn_of_moved_looks(moved, warnings);

    EndMoments made{.timeline = Timeline{.cut_short = std::clamp(cut_short + moved[0], 0.0, 1.0)}};
    made.read(at_end);
    for (std::size_t k = 0; k <= last; ++k) made.timeline->look_times.push_back(moments_of(&dates[k * moment_sums]));
    return made;
  }

 private:
  // Training knows a look by its size alone, and not whether it is a design's last. Looks that wait for one date see
  // the same data at different sizes, which no smooth curve in the size follows.
  static void warn_of_moved_looks(const std::array<double, 4>& moved, std::vector<Warning>& warnings) {
    static constexpr std::array causes{
        "fall short of an interim look and go straight to the last, but the emulator holds every look. Use more "
        "patients or earlier looks, or a Simulator.",
        "wait at the last look, for dates.earliest_last or dates.least_follow_up, but the emulator analyses them at "
        "the planned size. Use a Simulator.",
        "wait at the first look for dates.earliest, which the emulator follows only roughly. Use a later look, or a "
        "Simulator.",
        "fall short of the last look, which is beyond the training sizes, but the emulator takes them to reach it. "
        "Train at that size, or use more patients."};
    const double all = moved[0] + moved[1] + moved[2] + moved[3];
    if (all < warning_limit) return;
    const auto most = static_cast<std::size_t>(std::max_element(moved.begin(), moved.end()) - moved.begin());
    warnings.push_back(
        {Warning::Kind::moved_looks, std::min(all, 1.0), fixed(100 * moved[most], 1) + "% of trials " + causes[most]});
  }

  const ParameterSpace* space_;
  const PriorSample* prior_;
  Memo<CalendarSample> samples_{8'000'000};
};

}  // namespace bartbvm::detail
