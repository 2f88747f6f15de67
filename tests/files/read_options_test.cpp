#include <bartbvm/bartbvm.hpp>

#include "files/draws.hpp"
#include "files/scratch.hpp"
#include "support/catch.hpp"

#include <filesystem>
#include <fstream>
#include <functional>
#include <string>
#include <vector>

namespace read_options_test {

using namespace bartbvm;
using namespace files;
using detail::text;
using support::near;
using support::says;

double mean_of(const DesignPrior& prior) {
  double sum = 0;
  std::vector<double> draw(1);
  for (int i = 0; i < 1000; ++i) {
    prior.transform(std::vector{(i + 0.5) / 1000}, draw);
    sum += draw[0] / 1000;
  }
  return sum;
}

// 300 rows of the columns that `cells` fills, and then `a`. From row 100 on, `a` is greater by `gap`.
std::string draws(const std::string& columns, const std::function<std::string(int)>& cells, double gap = 0) {
  std::string csv = columns + ",a\n";
  Rng rng(1);
  for (int row = 0; row < 300; ++row) csv += cells(row) + ',' + text(rng.normal(row < 100 ? 0 : gap, 1)) + '\n';
  return csv;
}

TEST_CASE("Rows are chosen by text or by number") {
  const std::string csv = "Study,dose,a\nx,1.0,1\nx,2,2\ny,1,3\ny,\"1,000\",NA\nz,2,5\n";
  CHECK(read_as(csv, {.where = {{"study", "x"}}}) ==
        "1, 2: a table of 2 draws (left out: 3 rows without Study = \"x\")");
  CHECK(read_as(csv, {.where = {{"dose", 1}, {"study", "x"}, {"study", "y"}}}) ==
        "1, 3: a table of 2 draws (left out: 3 rows without dose = 1 and Study = \"x\" or \"y\")");
  CHECK(values_of(prior_from(csv, {.where = {{"dose", "2.0"}}})) == std::vector{2.0, 5.0});
  CHECK(values_of(prior_from("a\n\"x\" 1.5\n\"y\" 2.5\n", {.where = {{"", "y"}}})) == std::vector{2.5});
  CHECK(read_as("k,a\n0,1\n0,2\n", {.where = {{"k", 0}}}) == "1, 2: a table of 2 draws");
  CHECK_THROWS_WITH(read_as(csv, {.where = {{"study", "x"}, {"study", "X"}}}),
                    says("\"X\"") && says("are \"x\", \"y\", \"z\""));
  CHECK_THROWS_WITH(read_as(csv, {.where = {{"study", "z"}, {"dose", 1}}}), says("no row has together"));
  CHECK_THROWS_WITH(read_as(csv, {.where = {{"arm", 1}}}), says("\"arm\", which is not in the header"));
  CHECK_THROWS_WITH(read_as("k,a,b\nx,1,9\nk,b,a\nx,9,2\n", {.where = {{"k", "x"}}}), says("another order"));
}

TEST_CASE("Weights are used when they are named, and never passed over") {
  for (const std::string name : {"weight", "Weights", "importance_weight", "w", "freq"}) {
    const std::string csv = "a," + name + "\n1,0.2\n2,0.8\n";
    CHECK_THROWS_WITH(read_as(csv), says("{.weight = \"" + name + "\"}") && says("{.ignore = {\"" + name + "\"}}"));
    CHECK_THAT(mean_of(prior_from(csv, {.weight = name})), near(1.8, 1e-12));
    CHECK(read_as(csv, {.ignore = {name}}) == "1, 2: a table of 2 draws");
  }
  const std::string logs = "a,.log_weight\n1,-5000\n2,-4998.613705639\n90,-Inf\n";  // log 4 apart
  CHECK_THROWS_WITH(read_as(logs), says("{.log_weight = \".log_weight\"}"));
  CHECK_THAT(mean_of(prior_from(logs, {.log_weight = ".log_weight"})), near(1.8, 1e-12));
  CHECK(read_as(logs, {.log_weight = ".log_weight"}) ==
        "1, 2: a table of 2 weighted draws, of effective size 1.5 (left out: 1 row of weight 0)");

  for (const char* csv :
       {"a,weight\n1,0.5\n2,0.50\n", "a,b_weight,w\n1,1,0.7\n2,2,0.6\n", "a,weight\n1,-0.1\n2,0.2\n"}) {
    CHECK(read_as(csv) == "1, 2: a table of 2 draws");
  }
  CHECK(values_of(prior_from("weight\n70\n80\n", {}, {"weight"})) == std::vector{70.0, 80.0});
  CHECK_THROWS_WITH(read_as("a,w\n1,1\n2,-1\n", {.weight = "w"}),
                    says("line 3, column 2 (\"w\"): -1 must not be negative"));
  CHECK_THROWS_WITH(read_as("a,w\n1,1\n2,NaN\n", {.weight = "w"}),
                    says("line 3, column 2 (\"w\"): the value is missing"));
  CHECK_THROWS_WITH(read_as("a,w\n1,0\n2,0\n", {.weight = "w"}), says("every weight"));
  CHECK_THROWS_WITH(read_as("a,w\n1,-Inf\n", {.log_weight = "w"}), says("every weight"));
  CHECK_THROWS_WITH(read_as("a,w\n1,Inf\n", {.log_weight = "w"}), says("must be a finite number"));
  CHECK_THROWS_WITH(read_as("a\n1\n", {.weight = "w"}), says("the column \"w\""));
  CHECK_THROWS_WITH(read_as("a,w\n1,1\n", {.weight = "w", .log_weight = "w"}), says("not both"));
}

TEST_CASE("Shares of a whole are taken for weights under any name") {
  const std::string shares = draws("iw", [](int row) { return text((row + 1) / 45150.0); });
  CHECK_THROWS_WITH(read_as(shares), says("{.weight = \"iw\"}"));
  for (const char* csv : {"a,probability\n1,50\n2,30\n3,20\n", "a,probability\n1,50%\n2,30%\n3,20%\n"}) {
    CHECK_THROWS_WITH(read_as(csv), says("unequal weights"));
    CHECK_THAT(mean_of(prior_from(csv, {.weight = "probability"})), near(1.7, 1e-12));
  }
  CHECK(read_as("a,rate\n1,0.4\n2,0.6\n") == "1, 2: a table of 2 draws");
  CHECK_THAT(read_as(draws("count", [](int row) { return text(row == 7 ? 1 : 0); })), says("of 300 draws"));
}

TEST_CASE("Runs are pooled under any name, unless they bear on the draws") {
  const auto numbered = [](int row) { return text(row / 100) + ',' + text(row % 100); };
  const auto unequal = [](int row) { return row < 100 ? "first" : "second"; };
  for (const char* columns : {".imp,iter", "cid,draw_no", "file,sim"}) {
    CHECK_THAT(read_as(draws(columns, numbered)), says("of 300 draws"));
    CHECK_THROWS_WITH(read_as(draws(columns, numbered, 2)), says("column 1") && says("several kinds"));
  }
  CHECK_THAT(read_as(draws("source", unequal)), says("of 300 draws"));
  CHECK_THROWS_WITH(read_as(draws("source", unequal, 2)), says("several kinds"));
  CHECK_THROWS_WITH(
      read_as(draws("post_warmup", [](int row) { return text(row < 100 ? 0 : 1); }, 2)), says("several kinds"));
  for (const char* columns : {"trial,draw_no", "trial,sample_id", "trial,sim", "trial,step", "study_id,i"}) {
    CHECK_THROWS_WITH(read_as(draws(columns, [](int row) { return text(row % 3) + ',' + text(row / 3); })),
                      says("column 1") && says("several kinds"));
  }
}

TEST_CASE("Several files are checked and chosen from together") {
  const Scratch scratch;
  const auto read = [&](const char* first, const char* second, const ReadOptions& options = {}) {
    std::ofstream(scratch / "1.csv") << first;
    std::ofstream(scratch / "2.csv") << second;
    return values_of(read_draws({scratch / "1.csv", scratch / "2.csv"}, {"a"}, options));
  };
  const char* const one = "study,a\n1,1\n1,2\n";
  const char* const two = "a,x,Study\n3,0,2\n4,0,2\n";
  CHECK_THROWS_WITH(read(one, two), says("several kinds (\"1\", \"2\")"));
  CHECK(read(one, two, {.where = {{"study", 2}}}) == std::vector{3.0, 4.0});
  CHECK(read(one, two, {.ignore = {"study", "x"}}).size() == 4);
  CHECK_THROWS_WITH(read(one, two, {.where = {{"study", 3}}}), says("which no row has"));
  CHECK_THROWS_WITH(read(one, two, {.ignore = {"studdy"}}), says("\"studdy\", which is not in the header"));
  CHECK_THROWS_WITH(read("a,weight\n1,0.9\n", "a,weight\n2,0.1\n"), says("unequal weights"));
  CHECK(read("draw,a\n1,1\n", "draw,a\n1,2\n").size() == 2);
  CHECK_THROWS_WITH(read("draw,a\n1,1\n", "draw,a\n1,2\n1,3\n"), says("2.csv\": line 3") && says("also at line 2"));
  CHECK(read("a\n1\n", "# save_warmup = 1\n# num_warmup = 9\nstepsize__,a\n8,90\n1,91\n") == std::vector{1.0});
}

TEST_CASE("A long table is refused until one kind of row is chosen") {
  for (const char* csv : {".chain,.iteration,.draw,k,a\nNA,NA,1,1,1\nNA,NA,1,2,91\nNA,NA,2,1,2\nNA,NA,2,2,92\n",
                          "Iteration,Chain,k,a\n1,1,1,1\n2,1,1,2\n1,1,2,91\n2,1,2,92\n",
                          "chain,draw,k,a\n0,0,1,1\n0,0,2,91\n1,0,1,2\n1,0,2,92\n"}) {
    CAPTURE(csv);
    CHECK_THROWS_WITH(read_as(csv), says("several kinds (\"1\", \"2\")") && says("{.where = {{\"k\", VALUE}}}"));
    CHECK(read_as(csv, {.where = {{"k", 1}}}) == "1, 2: a table of 2 draws (left out: 2 rows without k = 1)");
    CHECK_THAT(read_as(csv, {.ignore = {"k"}}), says("a table of 4 draws"));
  }
  for (const char* csv :
       {"study,a\n1,1\n1,2\n1,3\n2,4\n", "variable,a\nmu,1\ntau,2\n", "ind,a\nmu,1\nmu,2\ntau,3\ntau,4\n",
        ".draw,s,v,a\n1,1,1,1\n1,1,2,2\n1,2,1,3\n1,2,2,4\n2,1,1,5\n2,1,2,6\n2,2,1,7\n2,2,2,8\n"}) {
    CHECK_THROWS_WITH(read_as(csv), says("several kinds"));
  }
  CHECK_THROWS_WITH(read_as(".draw,a\n1,1\n1,2\n2,3\n2,4\n"), says("repeated: it is also at line 2"));
  CHECK_THROWS_WITH(prior_from(".draw,a,b\n1,1,5\n2,2,6\n1,1,7\n2,2,8\n", {}, {"a", "b"}), says("is repeated"));
  CHECK_THROWS_WITH(read_as(".draw,.variable,.value\n1,a,0.5\n1,b,0.7\n2,a,0.4\n"), says("make a long table wide"));
  CHECK(read_as(".draw,study,a,theta\n1,x,1,5\n1,y,1,6\n2,x,2,7\n2,y,2,8\n") ==
        "1, 2: a table of 2 draws (left out: 2 rows repeating a draw)");
}

TEST_CASE("Draws that were resampled keep their copies") {
  CHECK(read_as(".draw,a\n7,1\n7,1\n3,2\n4,3\n4,3\n") == "1, 2, 3: a table of 5 draws");
}

TEST_CASE("Joined chains may count their draws again") {
  for (const char* csv :
       {".chain,.draw,a\n1,1,1\n1,2,2\n1,1,3\n1,2,4\n", "iter,a\n1,1\n2,2\niter,a\n1,3\n2,4\n",
        "chain,draw,a\n0,0,1\n1,0,2\n0,1,3\n1,1,4\n", "iter,stepsize__,a\n1,0.5,1\n2,0.5,2\n1,0.6,3\n2,0.6,4\n",
        "iter,a\n9,1\n9,2\n9,3\n9,4\n", ".draw,iter,a\nNA,1,1\nNA,2,2\nNA,3,3\nNA,4,4\n",
        "scenario,a\nworst,1\npoor,2\nfair,3\nbest,4\n"}) {
    CAPTURE(csv);
    CHECK(read_as(csv) == "1, 2, 3, 4: a table of 4 draws");
  }
}

TEST_CASE("Several files make one table, however their paths are held") {
  const Scratch scratch;
  const std::string one = (scratch / "1.csv").string();
  const std::string two = (scratch / "2.csv").string();
  std::ofstream(one) << "x,y,lw\n9,9,0\n# Adaptation terminated\n1,5,0\n2,6,0\n";
  std::ofstream(two) << "lw;y;x\n9;9;9\n# Adaptation terminated\n0,6931471805599453;7;3\n";
  const char* const first = one.c_str();
  const char* const second = two.c_str();
  const ReadOptions equal{.ignore = {"lw"}};
  for (const DesignPrior prior : {read_draws({first, second}, {"x", "y"}, equal), read_draws({one, two}, {"x"}, equal),
                                  read_draws(std::vector{one, two}, {"x"}, equal),
                                  read_draws(std::vector{scratch / "1.csv", scratch / "2.csv"}, {"x"}, equal)}) {
    CHECK(values_of(prior) == std::vector{1.0, 2.0, 3.0});
    CHECK(prior.describe()[0].text == "a table of 3 draws (left out: 2 rows of Stan's warm-up)");
  }
  for (const DesignPrior prior : {read_draws(first, {"x"}), read_draws({first}, {"x"}), read_draws(one, {"x"})}) {
    CHECK(values_of(prior) == std::vector{1.0, 2.0});
  }
  CHECK_THAT(mean_of(read_draws({one, two}, {"x"}, {.log_weight = "lw"})), near(2.25, 1e-12));
  CHECK_THROWS_WITH(read_draws({"absent_1.csv", "absent_2.csv"}, {"x", "y"}), says("\"absent_1.csv\": cannot open"));
  CHECK_THROWS_WITH(read_draws({scratch / "1.csv", scratch / "2.csv", scratch / "./1.csv"}, {"x"}),
                    says("given twice"));
  CHECK_THROWS_WITH(read_draws(std::vector<std::string>(), {"x"}), says("at least one file"));
}

}  // namespace read_options_test
