#include <bartbvm/bartbvm.hpp>
#include <bartbvm/emulator/detail/state.hpp>

#include "files/draws.hpp"
#include "files/scratch.hpp"
#include "files/trial.hpp"
#include "support/catch.hpp"
#include "support/quadratic.hpp"

#include <clocale>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <iterator>
#include <locale>
#include <string>
#include <sys/resource.h>

namespace saved_test {

using namespace bartbvm;
using namespace files;
using support::says;

const Emulator& corrected() {
  static const Emulator emulator = emulate(Trial{}, prior(), small_run());
  return emulator;
}

void check_same_bits(const Emulator& first, const Emulator& second) {
  CHECK(first.table() == second.table());
  CHECK(first.importance() == second.importance());
  CHECK(first.lambda_interval({1.1, 0.3}) == second.lambda_interval({1.1, 0.3}));
  Eigen::MatrixXd x(3, 2);
  x << 0.9, 0.1, 1.3, 0.55, 2, -1;
  const detail::Predictions one = state_of(first).predict(x, x.col(1), 1);
  const detail::Predictions other = state_of(second).predict(x, x.col(1), 1);
  CHECK((one.responses == other.responses && one.by_size == other.by_size && one.small_terms == other.small_terms));
}

TEST_CASE("A saved emulator comes back bit for bit") {
  const Scratch scratch;
  EmulateOptions plain = small_run();
  plain.sizes = {200};
  plain.margin = -0.05;
  plain.seed = ~std::uint64_t{0};
  plain.estimator = LambdaEstimator::sampling_sd;
  for (const Emulator& emulator : {corrected(), emulate(Trial{}, prior(), plain)}) {
    save(emulator, scratch / "first");
    const Emulator again = load_emulator(scratch / "first", Trial{});
    check_same_bits(emulator, again);
    save(again, scratch / "second");
    CHECK(contents_of(scratch / "first") == contents_of(scratch / "second"));
    CHECK(load_table(scratch / "first") == emulator.table());
  }
}

TEST_CASE("Any name survives saving") {
  const Scratch scratch;
  TrainingTable table = corrected().table();
  table.parameters = {" a,\"b\"\\x41\n\r\tchecksum 0 ", "\xce\xbb \xff"};
  save(table, scratch / "table");
  CHECK(load_table(scratch / "table") == table);
}

struct DecimalComma : std::numpunct<char> {
  char do_decimal_point() const override { return ','; }
  char do_thousands_sep() const override { return '.'; }
  std::string do_grouping() const override { return "\1"; }
};

// NOLINTBEGIN(concurrency-mt-unsafe, bugprone-command-processor): the locale is the subject, and no other thread runs
TEST_CASE("A file's name need not be ASCII, or even UTF-8") {
  const Scratch scratch;
  save(corrected().table(), scratch / "données λ");
  CHECK(load_table(scratch / "données λ") == corrected().table());
  CHECK_THROWS_WITH(load_table(scratch / "absent λ"), says("absent λ\": cannot open"));
  CHECK_THROWS_WITH(load_table(scratch / "absent \xff"), says("absent \xff\": cannot open"));
}

TEST_CASE("Files do not depend on the locale") {
  const Scratch scratch;
  save(corrected(), scratch / "classic");
  write_points(scratch / "classic.csv", corrected().table());

  // Few machines have a C locale with a decimal comma installed, but most can compile one.
  const std::filesystem::path source =
      scratch.holding("LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\nEND LC_NUMERIC\n");
  const std::string compile = "localedef -c -i '" + source.string() + "' '" + (scratch / "comma").string() + "' 2>&-";
  [[maybe_unused]] const int status = std::system(compile.c_str());
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new DecimalComma));
  ::setenv("LOCPATH", (scratch / "").c_str(), 1);
  if (std::setlocale(LC_NUMERIC, "comma") == nullptr) WARN("localedef failed, so only the C++ locale is changed");
  ::unsetenv("LOCPATH");

  CHECK(support::printed(12.5) == "1.2,5");
  save(corrected(), scratch / "local");
  write_points(scratch / "local.csv", corrected().table());
  CHECK(contents_of(scratch / "local") == contents_of(scratch / "classic"));
  CHECK(contents_of(scratch / "local.csv") == contents_of(scratch / "classic.csv"));
  check_same_bits(corrected(), load_emulator(scratch / "classic", Trial{}));
  CHECK(values_of(prior_from("a\n1.25\n")) == std::vector{1.25});
  std::locale::global(before);
}
// NOLINTEND(concurrency-mt-unsafe, bugprone-command-processor)

TEST_CASE("A saved file survives Windows and editors") {
  const Scratch scratch;
  const std::string text = contents_of(fixture("v1.table"));
  std::string utf16 = "\xff\xfe";
  for (const char c : text) utf16 += {c, '\0'};
  for (const std::string& variant : {replaced(text, "\n", "\r\n"), "\xef\xbb\xbf" + text, replaced(text, "\n", " \n\n"),
                                     text.substr(0, text.size() - 1), utf16}) {
    CHECK(load_table(scratch.holding(variant)) == load_table(fixture("v1.table")));
  }
}

TEST_CASE("Truncation and damage are refused with the cause") {
  const Scratch scratch;
  const std::string text = contents_of(fixture("v1_plain.emulator"));
  const auto load = [&](const std::string& contents) { return load_emulator(scratch.holding(contents), Trial{}); };
  for (std::size_t size = 1; size + 1 < text.size(); size += size < 30 || size + 60 > text.size() ? 1U : 29U) {
    CAPTURE(size);
    CHECK_THROWS_WITH(load(text.substr(0, size)), says("truncated"));
  }
  for (std::size_t at = 0; at < text.size(); at += 23) {
    CAPTURE(at);
    std::string damaged = text;
    damaged[at] = static_cast<char>(damaged[at] ^ 1);
    CHECK_THROWS_AS(load(damaged), std::invalid_argument);
  }
  CHECK_THROWS_WITH(load(replaced(text, "seed 7", "seed 8")), says("checksum does not match"));
  CHECK_THROWS_WITH(load(text + text), says("damaged"));
  CHECK_THROWS_WITH(load(replaced(text, "emulator 1", "emulator 3")), says("version 3, which is newer"));
  CHECK_THROWS_WITH(load(""), says("empty"));
  CHECK_THROWS_WITH(load("a,b\n1,2\n"), says("bartbvm did not save this file"));
  CHECK_THROWS_WITH(load("\x1f\x8b\x08"), says("compressed"));
  CHECK_THROWS_WITH(load_emulator(fixture("v1.table"), Trial{}), says("use load_table"));
  CHECK_THROWS_WITH(load_table(fixture("v1.checkpoint")), says("checkpoint or shard"));
  CHECK_THROWS_WITH(load_table(scratch / "absent"), says("absent\": cannot open"));
  CHECK_THROWS_WITH(load_table(scratch / ""), says("directory"));
}

TEST_CASE("A true checksum does not get bad values past the reader") {
  const Scratch scratch;
  const auto load = [&](const std::string& from, const std::string& to) {
    return load_emulator(scratch.holding(resealed(replaced(contents_of(fixture("v1_plain.emulator")), from, to))),
                         Trial{});
  };
  CHECK_THROWS_WITH(load("rows 4", "rows 2000000000"), says("line 10: 2000000000 must lie in [2, 10000]"));
  CHECK_THROWS_WITH(load("rows 4", "rows 5"), says("expected \"point\""));
  CHECK_THROWS_WITH(load("margin 0", "margin nan"), says("must be finite"));
  CHECK_THROWS_WITH(load("margin 0", "margin 0 0"), says("one value too many"));
  CHECK_THROWS_WITH(load("fits 250", "fits 251"), says("add up to fits"));
  CHECK_THROWS_WITH(load("variables 1", "variables 2"), says("variables[0] = 2"));
  CHECK_THROWS_WITH(load("\"sigma\"", "\"sigma\\\""), says("backslash"));
}

TEST_CASE("A file past the size limit is refused unread") {
  const Scratch scratch;
  const std::filesystem::path path = scratch.holding("");
  std::filesystem::resize_file(path, (std::uintmax_t{1} << 30U) + 1);  // a hole, which takes no space
  CHECK_THROWS_WITH(load_table(path), says("the limit is 1 GiB"));
  CHECK_THROWS_WITH(read_draws(path, {"a"}), says("the limit is 1 GiB"));
}

TEST_CASE("Another model is refused") {
  const std::filesystem::path path = fixture("v1_corrected.emulator");
  CHECK_THROWS_WITH(load_emulator(path, Trial{.names = {"sd", "effect"}}), says("the model's parameters (sd, effect)"));
  CHECK_THROWS_WITH(load_emulator(path, Trial{.names = {"effect", "sigma"}}), says("in that order"));
  CHECK_THROWS_WITH(load_emulator(path, Trial{.effect_scale = -1}), says("true_effect"));
  CHECK_THROWS_WITH(load_emulator(path, Trial{.effect_scale = 1.0001}), says("true_effect"));
}

TEST_CASE("With a regressor of one's own, the table is saved and refitted") {
  const Scratch scratch;
  const Emulator own = fit_emulator(Trial{}, corrected().table(), {.threads = 1, .regressor = support::Quadratic{}});
  save(own, scratch / "own");
  CHECK_THROWS_WITH(load_emulator(scratch / "own", Trial{}), says("Pass that regressor"));
  check_same_bits(own, load_emulator(scratch / "own", Trial{}, support::Quadratic{}));
}

TEST_CASE("A write that fails part-way leaves the old file, and nothing else") {
  const Scratch scratch;
  const std::filesystem::path path = scratch.holding("old");
  const Emulator& emulator = corrected();
  rlimit usual{};
  ::getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit full_disk{1000, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  ::setrlimit(RLIMIT_FSIZE, &full_disk);
  std::string message;
  try {
    save(emulator, path);
  } catch (const std::runtime_error& error) {
    message = error.what();
  }
  ::setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);
  CHECK_THAT(message, says("save: cannot write"));
  CHECK(contents_of(path) == "old");
  CHECK(std::distance(std::filesystem::directory_iterator(scratch / ""), {}) == 1);
  CHECK_THROWS_WITH(save(emulator, scratch / "no/such/folder"), says("cannot write"));
}

struct Described : Trial {
  const char* describe() const { return "N(0, 1²), \"quoted\""; }
};

TEST_CASE("A file keeps the model's description") {
  const Scratch scratch;
  save(emulate(Described{}, prior(), small_run()), scratch / "emulator");
  CHECK(load_emulator(scratch / "emulator", Trial{}).table().model == Described{}.describe());
}

}  // namespace saved_test
