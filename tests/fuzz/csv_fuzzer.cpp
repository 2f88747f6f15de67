// Any bytes, as a CSV file of draws or of fits, must be refused with a message or give finite numbers.
#include <bartbvm/io/outside_fits.hpp>
#include <bartbvm/io/read_draws.hpp>

#include "fuzz/harness.hpp"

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

// What was read, written out plainly, must read as the same numbers.
void check_draws(const std::string& contents, const std::vector<std::string>& names) {
  const Eigen::MatrixXd draws = parse_draws("fuzz", contents, names);
  fuzz::require(draws.rows() > 0 && draws.allFinite());
  std::string plain = joined(names, ",");
  for (Eigen::Index i = 0; i < draws.rows(); ++i) {
    for (Eigen::Index j = 0; j < draws.cols(); ++j) plain += (j == 0 ? "\n" : ",") + text(draws(i, j));
  }
  fuzz::must_succeed([&] { fuzz::require(parse_draws("fuzz", plain, names) == draws); });
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::string contents;
  if (!fuzz::accepted([&] { contents = decoded("fuzz", {data, data + size}); })) return 0;
  const ParameterSpace space{.names = {"a", "b"}, .ranges = {{}, {}}, .true_effect = [](Point at) { return at[1]; }};
  fuzz::accepted([&] { check_draws(contents, {"a"}); });
  fuzz::accepted([&] { check_draws(contents, {"a", "b"}); });
  fuzz::accepted([&] { parse_planned_fits("fuzz", contents, plan({100})); });
  fuzz::accepted([&] { parse_planned_fits("fuzz", contents, plan({100, 300})); });
  fuzz::accepted([&] { parse_own_fits("fuzz", contents, space, 0); });
  return 0;
}
