// Curves, points and intervals on two axes, as SVG.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/report/detail/axis.hpp>
#include <bartbvm/report/detail/canvas.hpp>
#include <bartbvm/report/detail/markup.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

struct ChartPoint {
  double x = 0;
  double y = no_value;          // a curve has a gap where there is none
  bool doubtful = false;        // the emulator warned
  Interval span = empty_range;  // drawn upright, and cut off at the frame
  bool marked = false;          // a curve carries its marker here
};

struct ChartSeries {
  enum class Kind { curve, points, regions, guide };

  Kind kind = Kind::curve;
  Pen pen{};
  std::string label{};  // none keeps it out of the legend
  std::vector<ChartPoint> points{};
};

struct Chart {
  using Kind = ChartSeries::Kind;

  std::string title{};
  std::string_view x_label{};
  std::string_view y_label{};
  Interval x = empty_range;  // the axes cover these as well as the data
  Interval y = empty_range;
  bool whole_x = false;
  bool diagonal = false;           // equal axes, and the line of equality
  Axis categories{};               // replaces the x axis if it has ticks
  std::vector<double> x_guides{};  // grey lines across the frame
  std::vector<double> y_guides{};
  std::vector<ChartSeries> series{};
  bool x_is_log = false;  // the values are logarithms, and the axis shows their ratios
  bool y_is_log = false;

  void begin(Kind kind, std::size_t pen, std::string_view pattern = {}, Slots slots = {}) {
    series.push_back({kind, {pen}, filled(pattern, slots), {}});
  }

  void add(const ChartPoint& point) { series.back().points.push_back(point); }
};

class ChartPainter {
 public:
  explicit ChartPainter(const Chart& chart) : chart_(chart), canvas_(chart.title) {
    legend();
    choose_axes();
    frame();
    for (const ChartSeries& series : chart.series) spans(series);
    for (const ChartSeries& series : chart.series) series.kind == Kind::curve ? curve(series) : markers(series);
  }

  std::string svg() const { return canvas_.svg(bottom_ + 44); }

 private:
  using Kind = ChartSeries::Kind;
  static constexpr double frame_height = 210;
  static constexpr const char* guide_colour = "#8c8c8c";

  double across(double x) const { return left_ + (right_ - left_) * share(x_.range, x); }
  double down(double y) const { return bottom_ - frame_height * share(y_.range, y); }
  static double share(const Interval& range, double value) {
    return std::clamp((value - range.lower) / (range.upper - range.lower), 0.0, 1.0);
  }

  void legend() {
    constexpr double key = 34;
    constexpr double end = Canvas::width - Canvas::edge;
    double x = Canvas::edge;
    double rows = 0;
    // Writes the label, and returns where its key starts.
    const auto place = [&](std::string_view label) {
      const double room = key + Canvas::em * text_width(label);
      if (rows > 0 && x + room > end) {
        canvas_.top += rows * Canvas::line_height;
        x = Canvas::edge;
      }
      rows = canvas_.lines(x + key, canvas_.top + 11, label, end - Canvas::edge - key);
      x += room + 8;
      return x - room - 8;
    };
    bool doubtful = false;
    for (const ChartSeries& series : chart_.series) {
      doubtful = doubtful || for_any(series.points, &ChartPoint::doubtful);
      const bool marked = series.kind != Kind::curve || for_any(series.points, &ChartPoint::marked);
      if (series.label.empty()) continue;
      const double at = place(series.label);
      const double y = canvas_.top + 7;
      if (series.kind == Kind::curve) canvas_.curve(filled("M{1} {1}h29", {at, y}), series.pen);
      if (series.kind == Kind::guide) canvas_.rule(at + 8, y, at + 29, y, "#d0d0d0", 9);
      if (series.kind != Kind::guide && marked)
        canvas_.marker(at + (series.kind == Kind::curve ? 14.5 : 24), y, series.pen);
    }
    if (doubtful) {
      const double at = place("the emulator warns here");
      canvas_.cross(at + 24, canvas_.top + 7, "#000");
    }
    bottom_ = canvas_.top + rows * Canvas::line_height + 10 + frame_height;
  }

  BARTBVM_SET_UP void choose_axes() {
    Interval x = chart_.x;
    Interval y = chart_.y;
    for (const ChartSeries& series : chart_.series) {
      for (const ChartPoint& point : series.points) {
        cover(x, point.x);
        for (const double value : {point.y, point.span.lower, point.span.upper}) cover(y, value);
      }
    }
    for (const double value : chart_.y_guides) cover(y, value);
    if (chart_.diagonal) x = y = {std::min(x.lower, y.lower), std::max(x.upper, y.upper)};
    y_ = chart_.y_is_log ? ratio_axis(y, 7) : round_axis(y, 7);
    left_ = 34 + Canvas::em * y_.label_width;
    for (int steps = 7; steps >= 1; --steps) {
      x_ = !chart_.categories.ticks.empty() ? chart_.categories
           : chart_.x_is_log                ? ratio_axis(x, steps)
                                            : round_axis(x, steps, chart_.whole_x);
      right_ = Canvas::width - std::max(14.0, 4 + Canvas::em * x_.label_width / 2);
      if ((Canvas::em * x_.label_width + 8) * static_cast<double>(x_.ticks.size() - 1) <= right_ - left_) break;
    }
  }

  BARTBVM_SET_UP void frame() {
    const double top = bottom_ - frame_height;
    for (const Tick& tick : y_.ticks) {
      canvas_.rule(left_ - 4, down(tick.value), right_, down(tick.value), "#e3e3e3");
      canvas_.label(left_ - 7, down(tick.value) + 4, "end", tick.label);
    }
    for (const Tick& tick : x_.ticks) {
      canvas_.rule(across(tick.value), bottom_, across(tick.value), bottom_ + 4, "#444");
      canvas_.label(across(tick.value), bottom_ + 18, "middle", tick.label);
    }
    canvas_.draw("<path d='M{1} {1}V{1}H{1}' fill='none' stroke='#444'/>\n", {left_, top, bottom_, right_});
    canvas_.label((left_ + right_) / 2, bottom_ + 36, "middle", chart_.x_label);
    canvas_.draw("<text transform='translate(19 {1}) rotate(-90)' text-anchor='middle'>{t}</text>\n",
                 {bottom_ - frame_height / 2, chart_.y_label});
    for (const double x : chart_.x_guides) {
      if (x_.range.contains(x)) canvas_.rule(across(x), top, across(x), bottom_, guide_colour);
    }
    for (const double y : chart_.y_guides) canvas_.rule(left_, down(y), right_, down(y), guide_colour);
    const Interval both{std::max(x_.range.lower, y_.range.lower), std::min(x_.range.upper, y_.range.upper)};
    if (chart_.diagonal)
      canvas_.rule(across(both.lower), down(both.lower), across(both.upper), down(both.upper), guide_colour);
  }

  void spans(const ChartSeries& series) {
    const bool crowded = series.points.size() > 40;
    const bool guide = series.kind == Kind::guide;
    const double thickness = guide ? 30 : series.kind != Kind::regions ? 0.9 : crowded ? 1.2 : 3.5;
    std::string path;
    for (const auto& [x, y, doubtful, span, marked] : series.points) {
      if (span.lower < span.upper) put(path, "M{1} {1}V{1}", {across(x), down(span.lower), down(span.upper)});
    }
    if (path.empty()) return;
    canvas_.draw("<path d='{}' stroke='{}' stroke-width='{1}' stroke-dasharray='{}' opacity='0.55'/>\n",
                 {path, guide ? "#aaa" : series.pen.colour(), thickness,
                  series.kind == Kind::regions ? series.pen.dash() : "none"});
  }

  void markers(const ChartSeries& series) {
    const double scale = series.points.size() > 40 ? 0.62 : 1;
    for (const ChartPoint& point : series.points) {
      if (!std::isnan(point.y)) canvas_.marker(across(point.x), down(point.y), series.pen, scale);
    }
  }

  BARTBVM_SET_UP void curve(const ChartSeries& series) {
    const std::vector<ChartPoint>& points = series.points;
    std::string path;
    bool faint = false;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const ChartPoint& point = points[i];
      const bool joined = i > 0 && !std::isnan(points[i - 1].y) && !std::isnan(point.y);
      if (!joined || faint != (point.doubtful || points[i - 1].doubtful)) {
        canvas_.curve(path, series.pen, faint);
        path.clear();
      }
      if (joined) {
        faint = point.doubtful || points[i - 1].doubtful;
        if (path.empty()) put(path, "M{1} {1}", {across(points[i - 1].x), down(points[i - 1].y)});
        put(path, "L{1} {1}", {across(point.x), down(point.y)});
      }
      if (std::isnan(point.y)) continue;
      const bool alone = !joined && (i + 1 == points.size() || std::isnan(points[i + 1].y));
      // A cross at every point would hide the dashes.
      const bool inner = joined && points[i - 1].doubtful && i + 1 < points.size() && points[i + 1].doubtful;
      if (point.doubtful && (!inner || i % 6 == series.pen.index % 6))
        canvas_.cross(across(point.x), down(point.y), series.pen.colour());
      if ((alone && !point.doubtful) || point.marked) canvas_.marker(across(point.x), down(point.y), series.pen);
    }
    canvas_.curve(path, series.pen, faint);
  }

  const Chart& chart_;
  Canvas canvas_;
  Axis x_, y_;
  double left_ = 0, right_ = 0, bottom_ = 0;
};

BARTBVM_SET_UP inline std::string chart_svg(const Chart& chart) { return ChartPainter(chart).svg(); }

}  // namespace bartbvm::detail
