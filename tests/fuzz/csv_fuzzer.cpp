// Any bytes, as a CSV file of draws or of fits, must be refused with a message or give finite numbers.
#include <bartbvm/bartbvm.hpp>
#include <bartbvm/files/detail/draw_table.hpp>
#include <bartbvm/files/detail/fit_tables.hpp>

#include "fuzz/harness.hpp"
#include "fuzz/mutator.hpp"

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace {

using namespace bartbvm;
using namespace bartbvm::detail;

TrainingTable plan(const std::vector<int>& sizes) {
  return {.parameters = {"a", "b"},
          .box = {{0, 1}, {0, 1}},
          .sizes = sizes,
          .rows = {{.point = {0.25, 0.5}, .effect = 0.5}, {.point = {0.75, 0.1}, .effect = 0.1}}};
}

// The options that the text may suit.
ReadOptions options_for(const std::string& contents) {
  const auto has = [&](const char* word) { return contents.find(word) != std::string::npos; };
  ReadOptions options;
  if (has("chosen")) options.where = {{"variable", "chosen"}};
  if (has("arm")) options.where.insert(options.where.end(), {{"arm", 1}, {"arm", 2}});
  if (has("share")) options.weight = "share";
  if (has("ratio")) options.log_weight = "ratio";
  if (has("pooled")) options.ignore = {"study"};
  return options;
}

Eigen::MatrixXd parse_draws(const std::string& contents, const std::vector<std::string>& names,
                            const ReadOptions& options) {
  DrawTable table(names, options);
  // A form feed starts a second file.
  const std::size_t end = contents.find('\f');
  table.add("fuzz", contents.substr(0, end));
  if (end != std::string::npos) table.add("fuzz", contents.substr(end + 1));
  table.finish("fuzz");
  const std::vector<double> weights = table.weights("fuzz");
  fuzz::must_succeed([&] { table_of_draws(names, table.draws(), weights); });
  return table.draws();
}

// What was read, written out plainly, must read as the same numbers.
void check_draws(const std::string& contents, const std::vector<std::string>& names) {
  const Eigen::MatrixXd draws = parse_draws(contents, names, options_for(contents));
  fuzz::require(draws.rows() > 0 && draws.allFinite());
  std::string plain = joined(names, ",");
  for (Eigen::Index i = 0; i < draws.rows(); ++i) {
    for (Eigen::Index j = 0; j < draws.cols(); ++j) plain += (j == 0 ? "\n" : ",") + text(draws(i, j));
  }
  fuzz::must_succeed([&] { fuzz::require(parse_draws(plain, names, {}) == draws); });
}

// Exceptions are slow under ASan, so only one reader is tried: one that the header may suit, chosen by the length.
void read_by_kind(const std::string& contents) {
  const std::size_t choice = contents.size() % 4;
  if (contents.find("sd") == std::string::npos && contents.find("lambda") == std::string::npos) {
    check_draws(contents, choice == 0 ? std::vector<std::string>{"a"} : std::vector<std::string>{"a", "b"});
  } else if (choice < 2) {
    const bool two_sizes = contents.find("300") != std::string::npos;
    parse_planned_fits("fuzz", contents, plan(two_sizes ? std::vector{100, 300} : std::vector{100}),
                       options_for(contents));
  } else {
    const ParameterSpace space{.names = {"a", "b"}, .ranges = {{}, {}}, .true_effect = [](Point at) { return at[1]; }};
    parse_own_fits("fuzz", contents, space, 0, options_for(contents));
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  fuzz::accepted([&] { read_by_kind(decoded("fuzz", {data, data + size})); });
  return 0;
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t most, unsigned seed) {
  return fuzz::mutate(data, size, most, seed);
}
