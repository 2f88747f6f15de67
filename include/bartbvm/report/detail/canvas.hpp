// The strokes, markers and text that plots are drawn with.
#pragma once

#include <bartbvm/report/detail/markup.hpp>

#include <array>
#include <cstddef>
#include <string>
#include <string_view>

namespace bartbvm::detail {

// Colours are Okabe and Ito's, for colour blindness. No two of the first 24 pens share both dash and marker, so
// colour is never the only difference.
struct Pen {
  std::size_t index = 0;

  const char* colour() const {
    return std::array{"#0072b2", "#d55e00", "#000000", "#009e73", "#cc79a7", "#e69f00"}[index % 6];
  }
  const char* dash() const { return std::array{"none", "7 3", "1.5 2.5", "9 3 2 3", "3.5 3.5", "14 4"}[index % 6]; }
  const char* shape() const {
    return std::array{"m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0z", "m-2.7-2.7h5.4v5.4h-5.4z", "m0-3.8l3.6 6.2h-7.2z",
                      "m0-3.8l3.8 3.8l-3.8 3.8l-3.8-3.8z"}[index % 4];
  }
  bool hollow() const { return (index + index / 4) % 2 == 1; }
};

// Styles are attributes and nothing has an id, so that any number of plots can share a page. The background is
// painted, so that a plot can be read on a dark one.
class Canvas {
 public:
  static constexpr double width = 420;
  static constexpr double em = 12;
  static constexpr double line_height = 15;
  static constexpr double edge = 10;

  double top = edge;  // of the room that the heading has left

  explicit Canvas(std::string_view title) : title_(title) {
    body_ = "<g font-weight='bold'>";
    top += line_height * lines(edge, top + 11, title, (width - 2 * edge) / 1.08) + 5;
    body_ += "</g>\n";
  }

  void draw(std::string_view pattern, Slots slots) { put(body_, pattern, slots); }

  void label(double x, double y, const char* anchor, std::string_view words) {
    draw("<text x='{1}' y='{1}' text-anchor='{}'>{t}</text>\n", {x, y, anchor, words});
  }

  // Returns the number of lines.
  double lines(double x, double y, std::string_view words, double room, const char* anchor = "start") {
    double count = 0;
    for (const std::string_view line : wrapped(words, room / em)) label(x, y + line_height * count++, anchor, line);
    return count;
  }

  void rule(double x1, double y1, double x2, double y2, const char* colour, double thickness = 1) {
    draw("<path d='M{1} {1}L{1} {1}' stroke='{}' stroke-width='{1}'/>\n", {x1, y1, x2, y2, colour, thickness});
  }

  void curve(std::string_view path, Pen pen, bool faint = false) {
    if (path.empty()) return;
    draw("<path d='{}' fill='none' stroke='{}' stroke-width='1.8' stroke-dasharray='{}' stroke-linejoin='round'{}/>\n",
         {path, pen.colour(), pen.dash(), faint ? " opacity='0.45'" : ""});
  }

  void marker(double x, double y, Pen pen, double scale = 1) {
    draw("<path transform='translate({1} {1}) scale({2})' d='{}' fill='{}' stroke='{}'/>\n",
         {x, y, scale, pen.shape(), pen.hollow() ? "#fff" : pen.colour(), pen.colour()});
  }

  void cross(double x, double y, const char* colour) {
    draw("<path d='M{1} {1}m-2.5-2.5l5 5m0-5l-5 5' stroke='{}' stroke-width='1.1'/>\n", {x, y, colour});
  }

  std::string svg(double height) const {
    return filled(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {0} {0}' width='{0}' height='{0}' role='img' "
        "font-family='Helvetica,Arial,sans-serif' font-size='{0}' fill='#1a1a1a'>\n<title>{t}</title>\n"
        "<rect width='100%' height='100%' fill='#fff'/>\n{}</svg>\n",
        {width, height, 1.3 * width, 1.3 * height, em, title_, body_});
  }

 private:
  std::string title_;
  std::string body_;
};

}  // namespace bartbvm::detail
