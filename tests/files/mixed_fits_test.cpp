#include <bartbvm/bartbvm.hpp>

#include "files/scratch.hpp"
#include "files/trial.hpp"
#include "support/catch.hpp"

#include <functional>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

namespace mixed_fits_test {

using namespace bartbvm;
using namespace files;
using detail::text;
using support::near;
using support::says;

struct Row {
  int point = 0;
  int replicate = 0;
  int kind = 0;
  double mean = 0;
};

using Cells = std::function<std::string(const Row&)>;

// Four points. Rows of kind 0 are the effect's, with sd 0.2, and `gap` sets the others apart.
std::string fits(const std::string& columns, const Cells& cells, int kinds, int replicates = 40, double gap = 1) {
  std::string csv = columns + ",size,sigma,effect,mean,sd\n";
  for (int point = 1; point <= 4; ++point) {
    Rng rng(1);  // common random numbers
    for (int replicate = 1; replicate <= replicates; ++replicate) {
      for (int kind = 0; kind < kinds; ++kind) {
        const Row row{point, replicate, kind, rng.normal(point / 8.0 - gap * kind, 0.2)};
        csv +=
            detail::joined(
                {cells(row), "100", text(point), text(point / 8.0), text(row.mean), text(0.2 + gap * kind / 10)}, ",") +
            '\n';
      }
    }
  }
  return csv;
}

TrainingTable read(const std::string& csv, const ReadOptions& options = {}) {
  return read_fits(Scratch().holding(csv), Trial{}, 0, options);
}

std::string coefficient(const Row& row) { return row.kind == 0 ? "b_treatment" : "b_Intercept"; }

TEST_CASE("Only the chosen variable's rows are replicates, and the table says so") {
  const std::string csv =
      fits("variable,sim", [](const Row& row) { return coefficient(row) + ',' + text(row.replicate); }, 2);
  const ReadOptions effect{.where = {{"variable", "b_treatment"}}};
  CHECK_THROWS_WITH(read(csv),
                    says("(\"b_treatment\", \"b_Intercept\")") && says("{.where = {{\"variable\", VALUE}}}"));
  const TrainingTable table = read(csv, effect);
  CHECK(table.rows[3].summaries[0].fits == 40);
  CHECK_THAT(table.rows[3].summaries[0].lambda.value, near(2, 1e-12));
  CHECK_THAT(table.rows[3].summaries[0].z->mean, near(0.5 / 0.2, 0.5));
  CHECK(table.analysis == "fitted elsewhere (left out: 160 rows without variable = \"b_treatment\")");
  CHECK_THAT(support::printed(table), support::says("left out: 160 rows"));
  CHECK(read(csv, {.ignore = {"variable"}}).rows[3].summaries[0].fits == 80);

  const Scratch scratch;
  CHECK_THROWS_WITH(read_fits(scratch.holding(csv), table), says("several kinds"));
  CHECK(read_fits(scratch.holding(csv), table, effect) == table);
  save(table, scratch / "table");
  std::ostringstream printed;
  printed << fit_emulator(Trial{}, load_table(scratch / "table"), {.threads = 1, .regressor = small_run().regressor});
  CHECK_THAT(printed.str(), says(table.analysis));
}

TEST_CASE("Rows of several kinds are found under any name") {
  const Cells number = [](const Row& row) { return text(0.5 + row.kind); };
  const Cells row_name = [](const Row& row) { return coefficient(row) + text(100 * row.point + row.replicate); };
  const Cells index = [](const Row& row) { return "beta[" + text(row.kind) + ']'; };
  const Cells paired = [](const Row& row) { return text(row.kind) + ',' + text(row.replicate); };
  const Cells apart = [](const Row& row) { return coefficient(row) + ',' + text(2 * row.replicate + row.kind); };
  const Cells few = [](const Row& row) { return text(row.replicate == 1 && row.point == 2 ? 2 : 1); };
  for (const std::string& csv :
       {fits("x", coefficient, 2), fits("x", coefficient, 2, 1), fits("term_name", coefficient, 2, 40, 0),
        fits("x", index, 2, 1), fits("x", number, 3), fits("x", number, 2, 3), fits("\"\"", row_name, 2),
        fits("x,seed", paired, 2, 40, 0), fits("x,replicate", apart, 2), fits("scenario", few, 1)}) {
    CAPTURE(csv.substr(0, 200));
    CHECK_THROWS_WITH(read(csv), says("column 1") && says("several kinds"));
  }
  for (const char* name : {"sim", "seed", "iter", "sim_id", "rep"}) {
    const std::string csv = fits(name, [](const Row& row) { return text(row.replicate); }, 2);
    CHECK_THROWS_WITH(read(csv), says("repeated: it is also at line 2"));
    CHECK(read(csv, {.ignore = {name}}).rows[0].summaries[0].fits == 80);
  }
}

TEST_CASE("Kinds that bear on the results need not be equally frequent") {
  const Cells twice = [](const Row& row) { return row.kind == 0 ? "effect" : "site"; };
  const Cells gaps = [](const Row& row) { return row.point == 1 || row.replicate == 8 ? "NA" : coefficient(row); };
  const Cells one_point = [](const Row& row) { return row.point == 1 ? "b_treatment" : coefficient(row); };
  for (const std::string& csv : {fits("x", twice, 3), fits("x", gaps, 2), fits("x", one_point, 2)}) {
    CHECK_THROWS_WITH(read(csv), says("column 1") && says("several kinds"));
  }
}

TEST_CASE("A failed fit with no label is counted, and hides no kinds") {
  const std::string failure = "NA,TRUE,100,4,0.5,NA,NA\n";
  const Cells cells = [](const Row& row) { return coefficient(row) + ",FALSE"; };
  const std::string both = fits("x,failed", cells, 2) + failure + "b_Intercept,TRUE,100,4,0.5,NA,NA\n";
  CHECK_THROWS_WITH(read(both), says("several kinds"));
  for (const TrainingTable& table :
       {read(both, {.where = {{"x", "b_treatment"}}}), read(fits("term,failed", cells, 1) + failure)}) {
    CHECK(table.rows[3].summaries[0].fits == 40);
    CHECK(table.rows[3].summaries[0].failures == 1);
  }
}

TEST_CASE("Runs that count again are refused if they differ, or if they fitted the same trials") {
  const auto run = [](const std::string& name, double gap) {
    const std::string csv = fits("x,sim", [&](const Row& row) { return name + ',' + text(row.replicate); }, 1);
    return replaced(csv, ",0.2\n", ',' + text(0.2 + gap) + '\n');
  };
  CHECK_THROWS_WITH(read(run("1", 0) + run("2", 0.1)), says("several kinds"));
  CHECK_THROWS_WITH(read(run("1", 0) + run("2", 0)), says("several kinds"));
  CHECK_THROWS_WITH(read(run("1", 0) + run("1", 0)), says("is repeated"));
  CHECK_THROWS_WITH(read(run("1", 0), {.ignore = {"y"}}), says("\"y\", which is not in the header"));
}

TEST_CASE("A row for each point may be chosen too") {
  const std::string csv = "x,size,sigma,effect,fits,lambda\np,9,1,0,5,2\nq,9,1,0,5,7\np,9,2,1,5,4\nq,9,2,1,5,8\n";
  CHECK_THROWS_WITH(read(csv), says("several kinds (\"p\", \"q\")"));
  CHECK(read(csv, {.where = {{"x", "q"}}}).rows[1].summaries[0].lambda.value == 8);
}

TEST_CASE("Columns that only describe a replicate change nothing") {
  const TrainingTable plain = read(fits("x", [](const Row& /*row*/) { return "1"; }, 1));
  CHECK(plain.analysis == "fitted elsewhere");
  const std::vector<std::pair<std::string, Cells>> columns{
      {"file", [](const Row& row) { return "fit_" + text(row.replicate) + ".rds"; }},
      {"time", [](const Row& row) { return "2024-05-0" + text(1 + row.replicate / 21) + " 10:15"; }},
      {"note", [](const Row& row) { return row.replicate % 5 == 0 ? "divergent" : "ok"; }},
      {"host,sim", [](const Row& row) { return (row.replicate % 2 == 0 ? "north," : "south,") + text(row.replicate); }},
      {"success", [](const Row& row) { return row.mean > 0.3 ? "TRUE" : "FALSE"; }},
      {"core", [](const Row& row) { return text(row.replicate % 4); }},
      {"chunk,sim", [](const Row& row) { return text((row.replicate - 1) / 10) + ',' + text(row.replicate % 10); }},
      {"x,rep", [](const Row& row) { return text((row.replicate - 1) / 10) + ',' + text(row.replicate % 10); }},
      {"sim", [](const Row& row) { return text(row.replicate % 10); }},
      {"host", [](const Row& row) { return row.replicate <= 20 ? "alpha" : "beta"; }},
      {"study", [](const Row& row) { return text(row.replicate); }},
      {"scenario", [](const Row& row) { return 's' + text(row.point) + '_' + text(row.replicate); }},
      {"decision", [](const Row& row) { return row.mean > 0.3 ? "go" : "stop"; }},
      {"seed", [](const Row& row) { return text(row.replicate % 2); }},
      {"iter", [](const Row& row) { return text(20 + row.replicate % 13); }},
      {"method,weight", [](const Row& row) { return "mcmc," + text(row.point); }}};
  for (const auto& column : columns) {
    CAPTURE(column.first);
    CHECK(read(fits(column.first, column.second, 1)) == plain);
  }
}

TEST_CASE("Replicates take no weights") {
  const std::string csv = fits("weight", [](const Row& row) { return text(row.replicate); }, 1);
  CHECK_THROWS_WITH(read(csv), says("unequal weights") && says("{.ignore = {\"weight\"}}"));
  CHECK_THROWS_WITH(read(csv, {.weight = "weight"}), says("replicates count equally"));
  CHECK(read(csv, {.ignore = {"weight"}}).rows[0].summaries[0].fits == 40);
}

}  // namespace mixed_fits_test
