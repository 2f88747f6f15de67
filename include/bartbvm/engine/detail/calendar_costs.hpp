// What time and enrolment cost at each node of an emulator's quadrature, for a search that moves the looks.
//
// A mean over a sample of trials is jagged in the size, and a search needs it smooth. So it is worked out at sizes 5%
// apart, and joined by Catmull and Rom's cubic.
#pragma once

#include <bartbvm/core/detail/memo.hpp>
#include <bartbvm/emulator/detail/quadrature.hpp>
#include <bartbvm/engine/detail/calendar_sample.hpp>
#include <bartbvm/method/cost.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// Refers to its calendars and its quadrature. Any number of threads may share one.
class CalendarCosts {
 public:
  // `scale` is about the largest size that it will be asked about.
  CalendarCosts(std::string_view function, const Calendars& calendars, const Quadrature& quadrature, const Costs& costs,
                int scale)
      : calendars_(&calendars),
        quadrature_(&quadrature),
        costs_(costs),
        reach_(4 * std::min(scale, most_patients / 4)),
        sample_(calendars.sample(function, reach_)) {}

  // For each look in turn, each node's cost of a trial that ends there. None uses more than one that goes on to the
  // last, which is how enrolment closes at the last size under with_follow_up.
  std::vector<double> at(const std::vector<double>& sizes) const {
    const std::size_t nodes = quadrature_->reduction.size();
    const std::vector<double> most = used(sizes.back(), true);
    std::vector<double> all;
    for (std::size_t k = 0; k < sizes.size(); ++k) {
      const std::vector<double> own = k + 1 < sizes.size() ? used(sizes[k], false) : most;
      const auto capped = [&](std::size_t i) {
        return calendars_->timing()->shapes_data() ? own[i] : std::min(own[i], most[i]);
      };
      for (std::size_t j = 0; j < nodes; ++j)
        all.push_back(method::cost(costs_, {.time = capped(j), .enrolled = capped(nodes + j)}));
    }
    return all;
  }

 private:
  static constexpr double step = 0.05;

  // Each node's mean date, and then each one's mean enrolment.
  struct Used {
    std::vector<double> means;
    std::size_t weight() const { return means.size(); }
  };

  std::vector<double> used(double size, bool last) const {
    const double place = std::log(std::max(size, 1.0)) / step;
    const double t = place - std::floor(place);
    const std::array weights{t * (t * (2 - t) - 1), t * t * (3 * t - 5) + 2, t * (t * (4 - 3 * t) + 1),
                             t * t * (t - 1)};
    std::vector<double> sum(2 * quadrature_->reduction.size());
    double knot = std::floor(place) - 1;
    for (const double weight : weights) {
      const auto make = [&] { return std::make_shared<Used>(Used{used_at(std::exp(step * knot), last)}); };
      add_scaled(sum, weight / 2, knots_.at({knot, last ? 1.0 : 0.0}, make)->means);
      ++knot;
    }
    return sum;
  }

  // Only the departures from the overall mean are shared among the nodes, since the sample's weight at a node is not
  // quite the node's own.
  BARTBVM_SET_UP std::vector<double> used_at(double size, bool last) const {
    const Timing& timing = *calendars_->timing();
    const double patients =
        last && timing.calendar.patients == 0 ? std::min<double>(size, reach_) : timing.patients_for(reach_);
    const auto moments = mapped(sample_->trials, [&](const TrialDates& dates) {
      const Schedule schedule(timing, dates, patients);
      const Moment moment = schedule.at_size(size, last);
      return last ? moment : schedule.after_stop(moment);
    });
    std::vector<double> means;
    for (const auto quantity : {&Moment::date, &Moment::enrolled}) {
      const std::vector<double> values = mapped(moments, quantity);
      const double mean = average(values);
      const std::size_t first = means.size();
      means.resize(first + quadrature_->reduction.size(), mean);
      for (std::size_t i = 0; i < values.size(); ++i) {
        const Share& share = quadrature_->reduction.shares[calendars_->point_of(i)];
        for (std::size_t j = share.first_node; j < share.first_node + share.count; ++j) {
          means[first + j] += share.parts[j - share.first_node] * (values[i] - mean) /
                              (static_cast<double>(values.size()) * quadrature_->weights[static_cast<Eigen::Index>(j)]);
        }
      }
    }
    return means;
  }

  const Calendars* calendars_;
  const Quadrature* quadrature_;
  Costs costs_;
  int reach_;
  std::shared_ptr<const CalendarSample> sample_;
  Memo<Used> knots_{1'000'000};
};

}  // namespace bartbvm::detail
