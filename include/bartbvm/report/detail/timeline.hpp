// The report's section on a trial in calendar time.
#pragma once

#include <bartbvm/engine/detail/calendar_sample.hpp>
#include <bartbvm/report/detail/chart.hpp>
#include <bartbvm/report/detail/comparison.hpp>
#include <bartbvm/report/detail/csv_rows.hpp>
#include <bartbvm/report/detail/page.hpp>
#include <bartbvm/report/detail/study.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace bartbvm::detail {

inline const char* events_name(const Timing& timing) { return timing.by_patient ? "Events" : "Outcomes known"; }

// A result's warnings are about its probabilities, which these means rest on.
inline void moments_cell(ReportPage& page, const Evaluation& result, const MeanAndSd& moments) {
  page.cell(filled("{}{}", {amount_format(moments.mean), dagger(result)}), {moments.mean});
  page.beneath("sd {}", {moments.sd == 0 ? "0" : significant(moments.sd, 3)});
}

BARTBVM_SET_UP inline void timeline_table(ReportPage& page, const ReportInputs& in,
                                          const std::vector<StudiedDesign>& all) {
  const bool reversals = in.timing()->last_analysis && in.engine.kind == EngineKind::simulator;
  page.table(2, "The trial at its end: means and sds over the design prior and the data.");
  page.cells({"Design", "Scenario", in.units().timed("Duration"), "Enrolled", events_name(*in.timing()),
              "Last look cut short"});
  if (reversals) page.cells({"Success reversed", "Futility reversed"});
  page.end_row();
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (const Evaluation* result : {&all[i].result, &all[i].null}) {
      if (!result->timeline) continue;
      const Timeline& timeline = *result->timeline;
      const bool unheeded = !in.designs[i].design.binding && stops_for_futility(in.designs[i].design);
      page.cells({in.designs[i].name, result == &all[i].result ? "design prior"
                                      : unheeded               ? "at the margin, futility ignored"
                                                               : "at the margin"});
      for (const MeanAndSd& moments : {timeline.duration, timeline.enrolled, timeline.events})
        moments_cell(page, *result, moments);
      page.cell("{p}", {timeline.cut_short});
      if (reversals) {
        for (const auto& share : {timeline.reversed_success, timeline.reversed_futility})
          page.cell("{p}", {share.value_or(0)});
      }
      page.end_row();
    }
  }
  page.note(
      "A last look is cut short if the trial's events run out, or its latest date comes, before it reaches its size.{}",
      {reversals ? " A reversal is an early stop that the analysis of all those enrolled then contradicts." : ""});
}

BARTBVM_SET_UP inline void look_dates_table(ReportPage& page, const ReportInputs& in, const Calendars& calendars,
                                            const std::vector<StudiedDesign>& all) {
  const Timing& timing = *in.timing();
  page.table(1, "Each look under the design prior, as if no trial stopped.");
  page.end_row({"Design", "Look", in.units().sized("Size"), in.units().timed("Date"), "Central 90% of dates",
                "Enrolled", events_name(timing)});
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Evaluation& result = all[i].result;
    if (!result.timeline) continue;
    const auto sample = calendars.sample(in.function, result.sizes.back());
    for (std::size_t k = 0; k < result.sizes.size(); ++k) {
      const auto moments = mapped(sample->trials, [&](const TrialDates& dates) {
        return Schedule(timing, dates, timing.patients_for(result.sizes.back()))
            .at_size(result.sizes[k], k + 1 == result.sizes.size());
      });
      const Interval dates = central_interval(mapped(moments, &Moment::date), 0.9);
      page.cells({k == 0 ? Slot(in.designs[i].name) : "", k + 1, result.sizes[k]});
      page.cell("{g}", {result.timeline->look_times[k].mean});
      page.cell("{g} to {g}", {dates.lower, dates.upper});
      page.cell("{1}", {average(mapped(moments, &Moment::enrolled))});
      page.cell("{1}", {average(mapped(moments, &Moment::events))});
      page.end_row();
    }
  }
}

// For the largest of the designs, whose looks the others' fall within.
BARTBVM_SET_UP inline void calendar_plot(ReportPage& page, const ReportInputs& in, const Calendars& calendars,
                                         const NamedDesign& named, const Timeline& timeline) {
  const Timing& timing = *in.timing();
  const int last = named.design.sizes.back();
  const auto sample = calendars.sample(in.function, last);
  const MeanAndSd end = timeline.look_times.back();
  const double span = round_axis({0, end.mean + std::min(end.sd, end.mean / 2)}, 7).range.upper;
  const std::string x_label = in.units().timed("Time");
  Chart chart{.title = filled("Enrolment and {} against time", {timing.by_patient ? "events" : "outcomes"}),
              .x_label = x_label,
              .y_label = "Expected number",
              .y = {0, 1},
              .x_guides = mapped(timeline.look_times, &MeanAndSd::mean)};
  chart.begin(Chart::Kind::curve, 0, "enrolled");
  chart.begin(Chart::Kind::curve, 1, timing.by_patient ? "events" : "outcomes known");
  TidyCsv csv("", "time,figure,mean,lower_5,upper_95");
  constexpr int steps = 60;
  for (int step = 0; step <= steps; ++step) {
    const double date = span * step / steps;
    const auto moments = mapped(sample->trials, [&](const TrialDates& dates) {
      return Schedule(timing, dates, timing.patients_for(last)).at_date(date);
    });
    for (ChartSeries& series : chart.series) {
      const std::vector<double> values =
          mapped(moments, &series == chart.series.data() ? &Moment::enrolled : &Moment::events);
      const Interval range = central_interval(values, 0.9);
      series.points.push_back({date, average(values), false, range});
      csv.row({date, series.label, average(values), range.lower, range.upper});
    }
  }
  page.figure("calendar.svg", chart_svg(chart),
              "Means under the design prior, as if no trial stopped. Bars cover the central 90% of trials, and grey "
              "lines mark the mean dates of the looks of {}.",
              {named.name});
  page.file("calendar.csv", csv.contents());
}

BARTBVM_SET_UP inline void timeline_section(ReportPage& page, const ReportInputs& in, const PreparedPrior& prepared,
                                            const std::vector<StudiedDesign>& all) {
  std::optional<std::size_t> largest;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (all[i].result.timeline && (!largest || all[i].result.sizes.back() > all[*largest].result.sizes.back()))
      largest = i;
  }
  if (!largest) return;
  const Calendars calendars(in.engine.space(), state_of(prepared).sample());
  page.heading("Timeline");
  timeline_table(page, in, all);
  look_dates_table(page, in, calendars, all);
  calendar_plot(page, in, calendars, in.designs[*largest], *all[*largest].result.timeline);
}

}  // namespace bartbvm::detail
