// The report's page as it is built. Everything given to it is text: only this file writes HTML.
#pragma once

#include <bartbvm/report/detail/markup.hpp>
#include <bartbvm/report/report_options.hpp>

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline constexpr std::string_view report_style = R"css(
html { background: #fff; color: #1a1a1a; font: 15px/1.45 Helvetica, Arial, sans-serif; }
body { max-width: 60rem; margin: 2rem auto; padding: 0 1.2rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.2; margin: 0 0 .6rem; }
h2 { font-size: 1.25rem; margin: 2rem 0 .6rem; padding-bottom: .2rem; border-bottom: 1px solid #999; }
p { margin: .5rem 0; white-space: pre-line; orphans: 3; widows: 3; }
.warnings { border: 2px solid #b34700; padding: .3rem 1rem; margin: 1rem 0; }
.warnings h2 { margin: .4rem 0; border: 0; font-size: 1.05rem; }
.warnings ul { margin: .3rem 0; padding-left: 1.2rem; }
.table { overflow-x: auto; margin: 1.1rem 0 .5rem; }
table { border-collapse: collapse; width: 100%; font-size: .92rem; font-variant-numeric: tabular-nums; }
caption { text-align: left; padding-bottom: .3rem; }
th, td { padding: .22rem .5rem; text-align: right; vertical-align: top; overflow-wrap: normal; }
th { vertical-align: bottom; border-top: 1.5px solid; border-bottom: 1px solid; }
td { border-bottom: 1px solid #ddd; white-space: nowrap; }
.words { text-align: left; }
td.words { white-space: normal; overflow-wrap: anywhere; min-width: 7em; }
small { display: block; color: #555; font-size: .82em; white-space: nowrap; }
.wide th, .wide td { padding: .2rem .25rem; font-size: .85em; white-space: normal; }
.plots { orphans: 1; widows: 1; }
figure { display: inline-block; vertical-align: top; width: 48%; margin: .9rem 1% .3rem 0; }
figure svg { display: block; width: 100%; height: auto; }
figcaption, .note { font-size: .85rem; color: #333; }
figure, tr, li, .short { break-inside: avoid; }
h2, h2 + p, caption, thead { break-after: avoid; }
@media screen and (max-width: 40rem) { figure { width: 99%; } }
@page { margin: 18mm 16mm; @bottom-center { content: counter(page) " / " counter(pages); font: 8pt Arial, sans-serif; } }
@media print { html { font-size: 9.5pt; } body { max-width: none; margin: 0; padding: 0; } .table { overflow: visible; } }
)css";

// The page is also well-formed XML. Patterns are those of `put`.
class ReportPage {
 public:
  void heading(std::string_view pattern, Slots slots = {}) {
    start("");
    put(body_, "<h2>{}. {t}</h2>\n", {++sections_, filled(pattern, slots)});
  }

  void paragraph(std::string_view pattern, Slots slots = {}) {
    start("");
    put(body_, "<p>{t}</p>\n", {filled(pattern, slots)});
  }

  // A paragraph that starts with a name in bold.
  void named_paragraph(std::string_view name, std::string_view words) {
    start("");
    put(body_, "<p><b>{t}.</b> {t}</p>\n", {name, words});
  }

  void note(std::string_view pattern, Slots slots = {}) {
    start("");
    put(body_, "<p class='note'>{t}</p>\n", {filled(pattern, slots)});
  }

  // The first `word_columns` hold words, and the rest numbers. Cells follow, a row at a time; the first row's are
  // headings.
  void table(int word_columns, std::string_view pattern, Slots slots = {}) {
    start("</tbody></table></div>\n");
    body_ += "<div class='table";
    table_classes_ = body_.size();
    put(body_, "'><table><caption><b>Table {}.</b> {t}</caption>\n<thead><tr>", {++tables_, filled(pattern, slots)});
    word_columns_ = word_columns;
    rows_ = column_ = 0;
  }

  void cell(std::string_view pattern, Slots slots = {}) {
    const char* tag = rows_ == 0 ? "th" : "td";
    put(body_, "{}<{}{}>{t}</{}>",
        {column_ == 0 && rows_ > 0 ? "<tr>" : "", tag, column_ < word_columns_ ? " class='words'" : "",
         filled(pattern, slots), tag});
    ++column_;
  }

  // A cell for each, in the format "{}".
  void cells(Slots values) {
    for (const Slot& value : values) cell("{}", {value});
  }

  // A second line for the last cell.
  void beneath(std::string_view pattern, Slots slots = {}) {
    body_.insert(body_.rfind("</"), filled("<small>{t}</small>", {filled(pattern, slots)}));
  }

  void end_row(Slots last_cells = {}) {
    cells(last_cells);
    if (rows_ == 0 && column_ > 8) body_.insert(table_classes_, " wide");
    body_ += rows_++ == 0 ? "</tr></thead><tbody>\n" : "</tr>\n";
    column_ = 0;
  }

  void figure(std::string_view name, std::string_view svg, std::string_view pattern, Slots slots = {}) {
    constexpr std::string_view end_of_plots = "</div>\n";
    if (closing_ != end_of_plots) {
      start(end_of_plots);
      body_ += "<div class='plots'>";
    }
    put(body_, "<figure>{}<figcaption><b>Figure {}.</b> {t}</figcaption></figure>\n",
        {svg, ++figures_, filled(pattern, slots)});
    file(name, svg);
  }

  void file(std::string_view name, std::string_view contents) {
    report_.files.push_back({std::string(name), std::string(contents)});
  }

  // A message is given once, with everything that it is about.
  void warn(std::string_view subject, std::string_view message) {
    for (Raised& raised : raised_) {
      if (raised.message == message) return put(raised.subjects, "; {}", {subject});
    }
    raised_.push_back({std::string(subject), std::string(message)});
  }

  Report finish(std::string_view title, std::string_view summary) {
    start("");
    std::string& html = report_.html;
    put(html,
        "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'/>"
        "<meta name='viewport' content='width=device-width, initial-scale=1'/>\n"
        "<title>{t}</title><style>{}</style></head>\n<body><h1>{t}</h1>\n<p>{t}</p>\n",
        {title, report_style, title, summary});
    html += raised_.empty() ? "<p>No warnings were raised for the figures in the tables.</p>\n"
                            : "<div class='warnings'><h2>Warnings</h2><ul>\n";
    for (const auto& [subjects, message] : raised_) {
      put(html, "<li><b>{t}:</b> {t}</li>\n", {subjects, message});
      report_.warnings.push_back(filled("{}: {}", {subjects, message}));
    }
    put(html, "{}{}</body></html>\n", {raised_.empty() ? "" : "</ul></div>\n", body_});
    return std::move(report_);
  }

 private:
  struct Raised {
    std::string subjects;
    std::string message;
  };

  // Ends the table or the row of plots that is open. A short table is kept on one sheet of paper.
  void start(std::string_view closing) {
    if (rows_ > 0 && rows_ <= 16) body_.insert(table_classes_, " short");
    rows_ = 0;
    body_ += std::exchange(closing_, closing);
  }

  Report report_;
  std::string body_;
  std::string_view closing_;
  std::vector<Raised> raised_;
  std::string::size_type table_classes_ = 0;  // where the open table's class list ends
  int sections_ = 0, tables_ = 0, figures_ = 0;
  int word_columns_ = 0, rows_ = 0, column_ = 0;
};

}  // namespace bartbvm::detail
