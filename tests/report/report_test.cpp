#include <bartbvm/bartbvm.hpp>
#include <bartbvm/report/detail/evidence.hpp>

#include "report/readers.hpp"
#include "report/trial.hpp"
#include "support/catch.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <locale>
#include <random>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace report_test {

namespace bb = bartbvm;
using readers::has;
using readers::lookup;
using readers::texts;
using support::near;
using support::says;
using trial::cdf;

bb::Report report_of(const std::vector<bb::NamedDesign>& designs, bb::ReportOptions options = {},
                     const bb::Emulator& emulator = trial::plain()) {
  options.points = 1024;
  return bb::make_report(emulator, trial::unit_sd(), designs, options);
}

// Every file parses, every plot is on the page, and the page has only inert elements and whole table rows.
void check_sound(const bb::Report& report) {
  const std::set<std::string> inert{"html", "head",  "meta",    "title", "style", "body",   "h1",
                                    "h2",   "p",     "b",       "small", "div",   "ul",     "li",
                                    "svg",  "table", "caption", "thead", "tbody", "tr",     "th",
                                    "td",   "g",     "rect",    "path",  "text",  "figure", "figcaption"};
  int headings = 0, cells = 0;
  for (const readers::Element& element : readers::read_xml(report.html)) {
    if (!inert.contains(element.tag)) FAIL(element.tag);
    if (element.tag == "tr" && cells != 0 && cells != headings) FAIL("a row has " << cells << " of " << headings);
    if (element.tag == "thead") CHECK(std::exchange(cells, 0) == std::exchange(headings, 0));
    if (element.tag == "tr") cells = 0;
    headings += element.tag == "th" ? 1 : 0;
    cells += element.tag == "td" ? 1 : 0;
  }
  for (const char* unwanted : {"href", "src=", "url(", "@import", "nan ", "nan<", "nan'", "inf ", "inf<", "inf'"})
    CHECK(report.html.find(unwanted) == std::string::npos);
  for (const auto& [name, contents] : report.files) {
    INFO(name);
    if (name.ends_with(".csv")) {
      CHECK_NOTHROW(readers::read_csv(contents));
      for (const char* unwanted : {"nan,", "nan\n"}) CHECK(contents.find(unwanted) == std::string::npos);
    } else {
      CHECK(readers::read_xml(contents).at(0).attributes.at("xmlns") == "http://www.w3.org/2000/svg");
      CHECK(report.html.find(contents) != std::string::npos);
    }
  }
}

const bb::Report& full() {
  static const bb::Report report = [] {
    const bb::Design design = trial::three_looks();
    const auto validation = bb::cross_validate(trial::plain(), {.folds = 2});
    const auto simulated = bb::simulate(support::Scripted(), design, trial::unit_sd(), {.trials = 40'000, .seed = 31});
    return report_of(
        {{"Fixed", trial::one_look()}, {"Sequential", design}},
        {.costs = bb::Costs{.missed_effect = 1000, .patient = 2},
         .accrual = bb::Accrual{.rate = 10, .delay = 3},
         .checks = {{"Sequential", bb::check(bb::evaluate(trial::plain(), design, trial::unit_sd()), simulated)}},
         .cross_validation = validation,
         .deviations = {bb::deviations(validation, design, {.trials = 100})}});
  }();
  return report;
}

TEST_CASE("a full report has every plot and table") {
  check_sound(full());
  std::string names;
  for (const bb::ReportFile& file : full().files) names += file.name + ' ';
  CHECK(names ==
        "comparison.csv parameters.csv importance.svg bounds-1.svg stopping-1.svg bounds-2.svg stopping-2.svg "
        "futility-2.svg thresholds.csv bounds.csv stopping.csv assurance-by-size.svg assurance-by-size.csv "
        "power-by-size.svg power-by-size.csv checks.csv held-out-lambda.svg held-out-power.svg held-out.csv "
        "deviations-1.svg futility-deviations-1.svg deviations.csv settings.csv ");
  CHECK(full().warnings.empty());
  CHECK_THAT(full().html, says("40000 simulated trials (seed 31)"));
  CHECK_THAT(full().html, says("bartbvm " + std::string(bb::version)));
  CHECK(has(texts(full().html, "td"), "normal(0.2, 0.15)"));
  CHECK(lookup(full().file("settings.csv"), {{"setting", "Training seed"}}) == 77);
  CHECK(lookup(full().file("parameters.csv"), {{"parameter", "nuisance"}}, "importance") > 0.95);
  CHECK_THROWS_WITH(full().file("plot.svg"), says("must be one of comparison.csv"));
}

TEST_CASE("a report's figures are the closed forms") {
  const auto figure = [](const char* name, const char* column = "value") {
    return lookup(full().file("comparison.csv"), {{"design", "Fixed"}, {"figure", name}}, column);
  };
  const auto assurance = [](double size) {
    const double sd = 2 / std::sqrt(size);
    return cdf((0.2 - 1.959964 * sd) / std::hypot(sd, 0.15));
  };
  CHECK_THAT(figure("assurance"), near(assurance(400), 2e-3));
  CHECK(figure("assurance", "lower") < figure("assurance", "upper"));
  CHECK_THAT(figure("type I error"), near(0.025, 1e-9));
  CHECK_THAT(figure("expected duration"), near(43, 1e-9));
  CHECK_THAT(figure("expected cost"), near(800 + 1000 * figure("missed effect"), 1e-9));
  for (const char* shown : {"0.0250", "400.0", "43", "0.975"}) CHECK(has(texts(full().html, "td"), shown));
  CHECK_THAT(lookup(full().file("bounds.csv"), {{"design", "Fixed"}}, "lower"), near(0.196, 1e-3));
  CHECK_THAT(lookup(full().file("stopping.csv"), {{"design", "Fixed"}, {"effect", "0.3"}}, "success"),
             near(cdf(3 - 1.959964), 3e-3));
  CHECK_THAT(lookup(full().file("power-by-size.csv"), {{"size", "100"}, {"effect", "0.3"}}, "success"),
             near(cdf(1.5 - 1.959964), 3e-3));
  CHECK_THAT(lookup(full().file("assurance-by-size.csv"), {{"design", "Fixed"}, {"maximum_size", "800"}}, "assurance"),
             near(assurance(800), 2e-3));
}

TEST_CASE("the type I error ignores non-binding futility, and is at the worse margin") {
  // Pocock's two-look constant for a one-sided 0.025.
  const bb::Design loose{
      .sizes = {100, 200}, .success = {bb::z(2.178), bb::z(2.178)}, .futility = {0.8, 0}, .binding = false};
  bb::Design bound = loose;
  bound.binding = true;
  const bb::Design below{.sizes = {200}, .success = {0.9}, .margin = 0.3, .direction = bb::Direction::below};
  const bb::Design inside{
      .sizes = {1600}, .success = {0.95}, .margin = -0.1, .direction = bb::Direction::inside, .upper_margin = 0.4};
  const bb::Report report = report_of({{"loose", loose}, {"bound", bound}, {"below", below}, {"inside", inside}});
  check_sound(report);
  const std::string& csv = report.file("comparison.csv");
  const auto error = [&](const char* design) { return lookup(csv, {{"design", design}, {"figure", "type I error"}}); };
  CHECK_THAT(error("loose"), near(0.025, 5e-5));
  CHECK(error("bound") < 0.024);
  CHECK_THAT(error("below"), near(0.1, 1e-9));
  CHECK_THAT(error("inside"), near(0.05, 1e-6));
  CHECK_THAT(lookup(csv, {{"design", "loose"}, {"figure", "cumulative type I error"}, {"look", "1"}}),
             near(cdf(-2.178), 1e-9));
}

TEST_CASE("hostile names stay text in HTML, SVG and CSV") {
  std::vector<bb::NamedDesign> designs;
  for (const char* name : {"<b>", "a,\"b\"", "=1+1", "</svg><script>", "&amp;'", "{} {t}", "@x\ny", "-2"})
    designs.push_back({name, trial::one_look()});
  const bb::Report report = report_of(designs, {.title = "</title><img>", .model = "<!--", .effects = {0, 0.2}});
  check_sound(report);
  CHECK(texts(report.html, "h1").at(0) == "</title><img>");
  CHECK(has(texts(report.html, "p"), "<!--"));
  const auto cells = texts(report.html, "td");
  const auto labels = texts(report.file("assurance-by-size.svg"), "text");
  const auto rows = readers::read_csv(report.file("bounds.csv"));
  for (std::size_t i = 0; i < designs.size(); ++i) {
    const std::string& name = designs[i].name;
    CHECK(has(cells, name));
    CHECK(has(labels, name));
    CHECK(rows.at(i).at("design") == (name.find_first_of("=@-") == 0 ? "'" + name : name));
  }
}

TEST_CASE("warnings come first, and mark what they are about") {
  const bb::Emulator wrong = trial::sceptical({100});
  const bb::Design design = trial::three_looks();
  const auto checked = bb::check(bb::evaluate(wrong, design, trial::unit_sd()),
                                 bb::simulate(support::sceptical(0.15), design, trial::unit_sd(), {.trials = 2000}));
  const bb::Report report = report_of({{"A", design}}, {.checks = {{"A, simulated", checked}}}, wrong);
  check_sound(report);
  CHECK_THAT(report.warnings.at(0), says("contradict the plain formula"));
  CHECK_THAT(report.warnings.back(), says("A, simulated: the simulation disagrees"));
  CHECK(report.html.find("the simulation disagrees") < report.html.find("<table"));
  CHECK_THAT(report.html, says("†</td>"));
  CHECK_THAT(report.html, says("Do not rely on"));
  CHECK(readers::read_csv(report.file("comparison.csv")).back().at("warned") == "TRUE");
}

TEST_CASE("a report covers many looks, no stops, and a regressor with no draws") {
  bb::Design twenty;
  for (int k = 1; k <= 20; ++k) {
    twenty.sizes.push_back(80 + 20 * k);
    twenty.success.push_back(bb::z(2.1 * std::sqrt(20.0 / k)));
  }
  const bb::Emulator corrected = trial::sceptical({100, 480});
  const bb::Report report =
      report_of({{"Never", {.sizes = {200}, .success = {1.0}, .futility = {0.0}}}, {"Twenty", twenty}},
                {.cross_validation = bb::cross_validate(corrected), .effects = {0, 0.2, 0.4}}, corrected);
  check_sound(report);
  for (const char* words : {"credible interval", "does not say which parameters matter", "no stops to draw",
                            "by six of the looks", "Φ(9.39149)", "the user&#39;s own"})
    CHECK_THAT(report.html, says(words));
  CHECK(lookup(report.file("thresholds.csv"), {{"design", "Twenty"}, {"look", "20"}}, "z") == 2.1);
}

TEST_CASE("a design that the emulator refuses leaves the others, with the reason") {
  const support::Scripted sharper([](const bb::Posterior& posterior, const support::Scripted::Data& data, bb::Rng&) {
    return bb::Posterior{posterior.mean, posterior.sd * std::sqrt(50 / data.each)};
  });
  const auto emulator =
      bb::emulate(sharper, support::normal_trial_prior(),
                  {.sizes = {100, 200}, .points = 20, .replicates = 100, .regressor = support::Quadratic{}});
  const bb::Report report = report_of(
      {{"Far", {.sizes = {20}, .success = {0.9}}}, {"Near", {.sizes = {150}, .success = {0.9}}}}, {}, emulator);
  check_sound(report);
  CHECK_THAT(report.warnings.at(0), says("Far: not evaluated, because a look at size = 20 is too far"));
  CHECK(has(texts(report.html, "td"), "not available"));
  const auto rows = readers::read_csv(report.file("comparison.csv"));
  REQUIRE_FALSE(rows.empty());
  for (const readers::Fields& row : rows) CHECK(row.at("design") == "Near");
}

// Analysed elsewhere, with an effect that cannot pass 5.
struct Capped {
  struct Data {};
  void accrue(Data& /*data*/, int /*count*/, bb::Point /*truth*/, bb::Rng& /*rng*/) const {}
  auto parameters() const { return std::array{"=<sd>", "a,\"b\""}; }
  double true_effect(bb::Point truth) const { return std::min(truth[1], 5.0); }
};

TEST_CASE("parameters' names stay text, and a margin out of reach has no type I error") {
  bb::TrainingTable table = trial::plain().table();
  table.parameters = {"=<sd>", "a,\"b\""};
  const bb::Report report = bb::make_report(
      bb::fit_emulator(Capped(), table, {.regressor = bb::SoftBart{.chains = 2, .burn_in = 20, .draws = 50}}),
      {{"=<sd>", 1.0}, {"a,\"b\"", 0.2}}, {{"A", {.sizes = {100}, .success = {0.9}, .margin = 6}}});
  check_sound(report);
  CHECK(has(texts(report.file("importance.svg"), "text"), "=<sd>"));
  CHECK(lookup(report.file("parameters.csv"), {{"parameter", "'=<sd>"}}, "box_lower") == table.box[0].lower);
  CHECK(lookup(report.file("parameters.csv"), {{"parameter", "a,\"b\""}}, "design_prior") == 0.2);
  CHECK_THAT(report.warnings.at(0), says("A, type I error: not available"));
  CHECK(report.file("comparison.csv").find("type I error") == std::string::npos);
}

TEST_CASE("a report is the same on any threads and in any locale", "[threads]") {
  struct Commas : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    std::string do_grouping() const override { return "\1"; }
  };
  const std::vector<bb::NamedDesign> designs{{"A", trial::three_looks()}};
  const std::string serial = report_of(designs, {.threads = 1}).html;
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new Commas));
  const bool same = report_of(designs, {.threads = 3}).html == serial;
  std::locale::global(before);
  CHECK(same);
}

TEST_CASE("write_report writes the page, and keeps the old one if it is refused") {
  namespace fs = std::filesystem;
  const fs::path folder = fs::temp_directory_path() / ("bartbvm-report-" + std::to_string(std::random_device()()));
  const auto contents = [](const fs::path& path) { return support::printed(std::ifstream(path).rdbuf()); };
  const auto write = [&](const fs::path& path, const std::vector<bb::NamedDesign>& designs) {
    return bb::write_report(path, trial::plain(), support::fixed_at(1, 0.3), designs);
  };
  bb::write_report_files(folder / "parts", full());
  CHECK(contents(folder / "parts" / "stopping-2.svg") == full().file("stopping-2.svg"));
  const bb::Report report = write(folder / "page.html", {{"A", trial::one_look()}});
  check_sound(report);
  CHECK_THROWS_WITH(write(folder / "page.html", {}), says("write_report: designs.size() = 0"));
  CHECK(contents(folder / "page.html") == report.html);
  CHECK_THROWS_WITH(write(folder / "no" / "page.html", {{"A", trial::one_look()}}), says("write_report: cannot write"));
  CHECK_THROWS_WITH(bb::write_report_files(folder / "page.html", report), says("cannot make"));
  fs::remove_all(folder);
}

TEST_CASE("a report refuses evidence about another design or emulator") {
  bb::Design design = trial::three_looks();
  design.binding = false;
  const auto check_of = [](const bb::Emulator& emulator, const bb::Design& checked) {
    return bb::NamedCheck{"A",
                          bb::check(bb::evaluate(emulator, checked, trial::unit_sd()),
                                    bb::simulate(support::Scripted(), checked, trial::unit_sd(), {.trials = 100}))};
  };
  const bb::Emulator other = trial::sceptical({100});
  CHECK_THROWS_WITH(report_of({{"A", design}}, {.checks = {check_of(trial::plain(), trial::one_look())}}),
                    says("checks[0] must be for one of the report's designs"));
  CHECK_THROWS_WITH(report_of({{"A", design}}, {.checks = {check_of(other, design)}}),
                    says("checks[0] must be of the report's emulator"));
  CHECK_THROWS_WITH(
      report_of({{"A", design}}, {.deviations = {bb::deviations(bb::cross_validate(other), design, {.trials = 10})}}),
      says("deviations[0] must be of the report's emulator"));
  bb::Design never_futile = design;
  never_futile.futility.clear();
  CHECK_NOTHROW(report_of({{"A", design}}, {.checks = {check_of(trial::plain(), never_futile)}}));
}

TEST_CASE("a report gives the model as it was trained, and says when it has none") {
  bb::TrainingTable table = trial::plain().table();
  table.model = "Sceptical <b>";
  table.extensions = {7};
  const bb::Emulator emulator = bb::fit_emulator(support::Scripted(), table, {.regressor = support::Quadratic{}});
  const bb::Report report = report_of({{"A", trial::one_look()}}, {}, emulator);
  CHECK(has(texts(report.html, "p"), "Sceptical <b>"));
  CHECK(lookup(report.file("settings.csv"), {{"setting", "Of which added by an extension"}}, "value") == 7);
  CHECK_THAT(report_of({{"A", trial::one_look()}}).html, says("No description of the model was given"));
}

TEST_CASE("a narrow side far from 0 keeps its ends apart") {
  CHECK(bb::detail::end_text({999'975.3, 1'000'024.7}, 1'000'024.7) == "1000024.7");
  CHECK(bb::detail::end_text({0.123456, 0.9}, 0.123456) == "0.1235");
}

TEST_CASE("a report refuses bad input by name") {
  const bb::NamedDesign a{"A", trial::one_look()};
  CHECK_THROWS_WITH(report_of({a, a}), says("designs[1].name = \"A\" must differ"));
  CHECK_THROWS_WITH(report_of({{"", a.design}}), says("designs[0].name must not be empty"));
  CHECK_THROWS_WITH(report_of(std::vector(25, a)), says("must lie in [1, 24]"));
  CHECK_THROWS_WITH(report_of({{"B", {.sizes = {10}, .success = {1.2}}}}), says("design \"B\": success[0] = 1.2"));
  CHECK_THROWS_WITH(report_of({a}, {.costs = bb::Costs{.patient = -1}}), says("costs.patient = -1"));
  CHECK_THROWS_WITH(report_of({a}, {.accrual = bb::Accrual{}}), says("accrual.rate = 0"));
  CHECK_THROWS_WITH(report_of({a}, {.effects = {0.2, 0.1}}), says("effects[1] = 0.1"));
  CHECK_THROWS_WITH(report_of({a}, {.checks = {{"empty"}}}), says("checks[0].check"));
  CHECK_THROWS_WITH(report_of({a}, {.deviations = {{trial::three_looks()}}}), says("one of the report's designs"));
  CHECK_THROWS_WITH(report_of({a}, {.cross_validation = bb::cross_validate(trial::sceptical({100}))}),
                    says("cross_validation must be of the report's emulator"));
}

}  // namespace report_test
