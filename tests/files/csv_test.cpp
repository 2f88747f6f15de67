#include <bartbvm/bartbvm.hpp>
#include <bartbvm/files/detail/draw_table.hpp>

#include "files/scratch.hpp"
#include "support/catch.hpp"

#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace csv_test {

using namespace bartbvm;
using namespace files;
using support::says;

// Row after row.
std::vector<double> draws(const std::string& bytes, const std::vector<std::string>& names = {"control_rate", "b[1]"}) {
  detail::DrawTable table(names, {});
  table.add("draws", detail::decoded("draws", bytes));
  const Eigen::MatrixXd read = table.draws().transpose();
  return {read.data(), read.data() + read.size()};
}

std::string utf16(const std::string& ascii, bool little_endian) {
  std::string bytes = little_endian ? "\xff\xfe" : "\xfe\xff";
  for (const char c : ascii) bytes += {little_endian ? c : '\0', little_endian ? '\0' : c};
  return bytes;
}

TEST_CASE("CSV reads the same however it was saved") {
  const std::string clean = "control_rate,b[1]\n0.25,-1.5\n1e-04,2\n";
  const std::string german = "control_rate;b[1]\n0,25;-1,5\n1,00E-04;2\n";
  const std::vector<std::pair<std::string, std::string>> variants{
      {"clean", clean},
      {"write.csv", "\"\",\"control_rate\",\"b.1.\"\n\"1\",0.25,-1.5\n\"2\",1e-04,2\n"},
      {"write.csv2", "\"\";\"control_rate\";\"b.1.\"\n\"1\";0,25;-1,5\n\"2\";1e-04;2\n"},
      {"write.table", "\"control_rate\" \"b[1]\"\n\"1\" 0.25 -1.5\n\"2\" 1e-04 2\n"},
      {"write.table, thinned and unquoted", "control_rate,b[1]\n10,0.25,-1.5\n20,1e-04,2\n"},
      {"write.table, text at both ends",
       "\"by\" \"control_rate\" \"b[1]\" \"note\"\n\"1\" \"me\" 0.25 -1.5 \"a \\\"good\\\" fit\"\n"
       "\"2\" \"me\" 1e-04 2 \"\\\"poor\\\"\"\n"},
      {"write.table, a flag last", "control_rate b[1] kept\n1 0.25 -1.5 TRUE\n2 1e-04 2 FALSE\n"},
      {"write.table, nothing last", "\"control_rate\",\"b[1]\",\"note\"\n\"1\",0.25,-1.5,\"\"\n\"2\",1e-04,2,\n"},
      {"write.table, a date and time",
       "\"control_rate\" \"b[1]\" \"when\" \"secs\"\n0.25 -1.5 2024-01-01 12:00:01 3.2\n1e-04 2 2024-01-01 12:00:05 "
       "3\n"},
      {"write.csv, an unquoted index",
       "draw,control_rate,b[1],of,c[1,2]\n1,0.25,-1.5,beta[1,2],7\n2,1e-04,2,beta[10, 2],8\n"},
      {"a Windows folder", "folder,control_rate,b[1]\n\"C:\\\",0.25,-1.5\n\"D:\\\",1e-04,2\n"},
      {"a separator after each row", "control_rate,b[1]\n\"0.25\",\"-1.5\",\n\"1e-04\",\"2\",\n"},
      {"pandas", ",control_rate,b[1]\n0,0.25,-1.5\n1,0.0001,2.0\n"},
      {"NumPy", "# control_rate b[1]\n2.500e-01 -1.500e+00\n1.000e-04 2.000e+00\n"},
      {"CmdStan", "# model = m\nlp__,control_rate,b.1\n# Adaptation terminated\n-7,0.25,-1.5\n-8,0.0001,2\n# \n"},
      {"Excel", "\xef\xbb\xbf" + replaced(clean, "\n", ",,\r\n") + ",,,\r\n"},
      {"German Excel", "sep=;\r\n" + replaced(german, "\n", "\r\n")},
      {"quoted decimal commas", "control_rate,b[1]\n\"0,25\",\"-1,5\"\n\"0,0001\",2\n"},
      {"Unicode text", utf16(replaced(clean, ",", "\t"), true)},
      {"big-endian", utf16(clean, false)},
      {"Latin-1 title", "Ziehungen f\xfcr die Studie;\n;\n" + german},
      {"old Mac", replaced(clean, "\n", "\r")},
      {"a title that names a column", "Draws of control_rate, and others\n\"Exported, today\",\n\n" + clean},
      {"order and case", "B[1] , Control Rate\n-1.5, 0.25\n\n  \n+2 , .0001"},
      {"remarks", "control_rate,b[1],note\n0.25,-1.5,\"two\nlines, \"\"quoted\"\"\"\n1e-4,2\n"},
      {"typography",
       "control_rate,b[1]\n0.25\xc2\xa0,\xe2\x88\x92"
       "1.5\n1e-4,'2\n"},
      {"two files joined",
       "control_rate,b[1]\n0.25,-1.5\n\xef\xbb\xbf"
       "control_rate,b[1]\n1e-4,2\n"},
      {"pasted from Markdown", "```csv\n" + clean + "```\n"}};
  for (const auto& [name, bytes] : variants) {
    CAPTURE(name);
    CHECK(draws(bytes) == std::vector{0.25, -1.5, 1e-4, 2.0});
  }
}

TEST_CASE("A lone column shows no separator") {
  for (const char* bytes : {"a\n0.25\n1.5\n", "a\n0,25\n1,5\n", "\"a\"\n\"1\" 0.25\n\"2\" 1.5\n", "a\n1,0.25\n2,1.5\n",
                            "\"a\"\n\"1\";0,25\n\"2\";1,5\n", "a\n1 0.25\n2 1.5\n", "a\n\"0,25\"\n\"1,5\"\n"}) {
    CAPTURE(bytes);
    CHECK(draws(bytes, {"a"}) == std::vector{0.25, 1.5});
  }
}

TEST_CASE("A lone column's row names are not taken for thousands, nor its missing value for a blank") {
  CHECK(draws("a\n1 100\n2 150\n3 175\n", {"a"}) == std::vector{100.0, 150.0, 175.0});
  CHECK(draws("a\n1 100\n2 150\n2 175\n", {"a"}) == std::vector{1100.0, 2150.0, 2175.0});
  CHECK_THROWS_WITH(draws("a\n1,25\n2,50\n3,75\n", {"a"}), says("line 2, column 2"));
  CHECK_THROWS_WITH(draws("a\n0.25\n\"\"\n0.5\n", {"a"}), says("line 3, column 1 (\"a\"): the value is missing"));
  CHECK_THROWS_WITH(draws("a\n0.25\n#N/D\n0.5\n", {"a"}), says("line 3, column 1"));
}

TEST_CASE("One cell too many in every row does not shift the columns") {
  for (const char* bytes : {"draw,a,b\n1,0.25,0.7,-12.5\n2,0.31,0.5,-11.5\n", "draw,a,b,cost\n1,0.25,0.7,1,200\n",
                            "\"trial\" \"a\" \"b\"\n1 0.25 0.7 3.2\n"}) {
    CAPTURE(bytes);
    CHECK_THROWS_WITH(draws(bytes, {"a", "b"}), says("line 2") && says("the header calls for"));
  }
  CHECK(draws("draw,a,b\n1,1,0.25,0.7\n", {"a", "b"}) == std::vector{0.25, 0.7});
}

TEST_CASE("A mark that may group thousands is settled by the file, or refused") {
  CHECK(draws("a,b\n1.234,2\n", {"a"})[0] == 1.234);
  CHECK(draws("a;b\n1,234;2\n", {"a"})[0] == 1.234);
  CHECK(draws("a;b\n1.234;0.5\n", {"a", "b"})[0] == 1.234);
  CHECK(draws("a;b\n1.234,5;1 234 567\n", {"a", "b"}) == std::vector{1234.5, 1234567.0});
  CHECK(draws("a,b\n\"1,234.5\",\"1,234,567\"\n", {"a", "b"}) == std::vector{1234.5, 1234567.0});
  CHECK_THROWS_WITH(draws("a;b\n0,5;1\n1.234;2\n", {"a"}), says("line 3, column 1 (\"a\"): \"1.234\" is ambiguous"));
  CHECK_THROWS_WITH(draws("b,a\n1,\"1,234\"\n", {"a"}), says("line 2, column 2 (\"a\"): \"1,234\" is ambiguous"));
  CHECK_THROWS_WITH(draws("a,b\n0,25,1\n", {"a", "b"}), says("With decimal commas, quote the numbers"));
}

TEST_CASE("A bad cell is named by its line and column") {
  const std::string above = "Title\r\n\r\nnote,a,b\r\n\"two\r\nlines\",1,2\r\n# comment\r\n";
  for (const std::string cell :
       {"NA", "", "NaN", "#N/A", "Inf", "1e999", "0x10", "1.2.3", "25%", "3 mg", "1-2", "--1"}) {
    CAPTURE(cell);
    const std::string csv = std::string(above).append("x,1,").append(cell).append("\r\n");
    CHECK_THROWS_WITH(draws(csv, {"a", "b"}), says("line 7, column 3 (\"b\")"));
    CHECK(draws(csv, {"a"}) == std::vector{1.0, 1.0});
  }
  CHECK_THROWS_WITH(draws("a b\n\"1\" 1 NA\n", {"a", "b"}), says("line 2, column 3 (\"b\")"));
}

TEST_CASE("No row vanishes, and none is taken for another") {
  const std::vector<std::string> names{"a", "b"};
  CHECK_THROWS_WITH(draws("a,b\n1,2\n#DIV/0!,3\n", names), says("line 3, column 1"));
  CHECK_THROWS_WITH(draws("a,b\n1,2\n#####,3\n", names), says("line 3, column 1"));
  CHECK_THROWS_WITH(draws("a,b,c\n1,2,3\n4,6\n", names), says("line 3, column 3: the row has 2 cells"));
  CHECK_THROWS_WITH(draws("a,b\n1,2\n3,4,5\n", names), says("line 3, column 3: the row has 3 cells"));
  CHECK_THROWS_WITH(draws("a,b\n1.5,2\n\"3,4\n5,6\n", names), says("line 3, column 1: a quote is never closed"));
  CHECK_THROWS_WITH(draws("a,b,note\n1,0.1,0.2,\n2,0.3,0.4,\n", names), says("If these are row names"));
  CHECK_THROWS_WITH(draws("id,a,b\n1,1,2\nTotal,1,2\n", names), says("summary row"));
  CHECK_THROWS_WITH(draws("id,a,b\n1,1,2\n2,3,4\nMittelwert,2,3\n", names), says("line 4") && says("summary row"));
  CHECK_THROWS_WITH(draws("a,b\n1,2\n#\xc2\xa1"
                          "DIV/0!,3\n",
                          names),
                    says("line 3, column 1"));
  CHECK_THROWS_WITH(draws("id,a,b\nx,1,2\n#2,3,4\n", names), says("line 3, column 1: this may be a comment or a row"));
  CHECK(draws("id,a,b\n\"#1\",1,2\n# 2,3,4\n#end\n", names) == std::vector{1.0, 2.0});
}

TEST_CASE("Columns are matched exactly before loosely") {
  CHECK(draws("A,a\n1,2\n", {"a", "A"}) == std::vector{2.0, 1.0});
  CHECK(draws("b.12,b.1.2\n1,2\n", {"b[1,2]", "b[12]"}) == std::vector{2.0, 1.0});
  CHECK_THROWS_WITH(draws("a,b,a\n1,2,3\n", {"a"}), says("columns 1 and 3 are both named"));
  CHECK_THROWS_WITH(draws("Title\na,c\n1,2\n", {"a", "b"}), says("header at line 2") && says("the column \"b\""));
  CHECK_THROWS_WITH(draws("1,2\n", {"a"}), says("no header"));
  CHECK_THROWS_WITH(draws("a\n", {"a"}), says("no rows"));
  CHECK_THROWS_WITH(draws("", {"a"}), says("empty"));
  CHECK_THROWS_WITH(draws("PK\x03\x04", {"a"}), says("workbook"));
}

TEST_CASE("Every double is read exactly") {
  Rng rng(1, 0, 0);
  std::vector<double> values;
  std::string csv = "a;b\n";
  for (int i = 0; i < 2000; ++i) {
    values.push_back(std::ldexp(rng.normal(0, 1), i % 2 == 0 ? i - 1000 : i % 20));
    csv += detail::text(values.back()) + ";1\n";
  }
  CHECK(draws(csv, {"a"}) == values);
  CHECK(draws(replaced(csv, ".", ","), {"a"}) == values);
}

TEST_CASE("The limits on a table's shape are enforced") {
  CHECK(draws(std::string(999, '\n') + "a\n1\n", {"a"}).size() == 1);
  CHECK_THROWS_WITH(draws(std::string(1000, '\n') + "a\n1\n", {"a"}), says("first 1,000 lines"));
  CHECK_THROWS_WITH(draws("a,b\n1,2\n1" + std::string(1'000'000, ','), {"a"}), says("1,000,000 columns"));
}

TEST_CASE("read_draws gives a prior that keeps rows whole") {
  const Scratch scratch;
  const DesignPrior prior{read_draws(scratch.holding("lp__,Effect,sigma\n0,0.1,1\n0,0.4,2\n"), {"sigma", "effect"})};
  std::vector<double> draw(2);
  prior.transform(std::vector{0.3}, draw);
  CHECK(draw == std::vector{1.0, 0.1});
  prior.transform(std::vector{0.7}, draw);
  CHECK(draw == std::vector{2.0, 0.4});
  CHECK_THROWS_WITH(read_draws(scratch / "given", {"rate"}), says("read_draws: \"") && says("given\": "));
}

}  // namespace csv_test
