// How the time and memory for reading CSV grow with the rows. Each reading runs in a process of its own, for its peak.
// Usage: scaling FOLDER
#include <bartbvm/bartbvm.hpp>

#include <array>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <functional>
#include <stdexcept>
#include <string>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace {

using namespace bartbvm;
using detail::text;

constexpr int points = 50;

struct TwoParameters {
  struct Data {};
  auto parameters() const { return std::array{"sigma", "effect"}; }
  double true_effect(Point truth) const { return truth[1]; }
  void accrue(Data& /*data*/, int /*count*/, Point /*truth*/, Rng& /*rng*/) const {}
};

// One row a replicate, with every digit, as pandas writes it.
void write_fits(const std::filesystem::path& path, int rows) {
  std::ofstream out(path);
  out << ",point,size,replicate,sigma,effect,posterior_mean,posterior_sd\n";
  Rng rng(1);
  for (int row = 0; row < rows; ++row) {
    const int point = row % points;
    out << row << ',' << point + 1 << ",200," << row / points << ',' << text(1 + point / 77.0) << ','
        << text(point / 99.0) << ',' << text(rng.normal(point / 99.0, 0.2)) << ',' << text(rng.normal(0.2, 0.01))
        << '\n';
  }
}

void measure(const char* name, int rows, const std::filesystem::path& path, const std::function<void()>& read) {
  const pid_t child = ::fork();
  if (child == 0) {
    read();
    ::_exit(0);
  }
  int status = 1;
  rusage used{};
  if (child < 0 || ::wait4(child, &status, 0, &used) != child || status != 0)
    throw std::runtime_error("reading failed");
  const auto seconds = [](timeval time) { return double(time.tv_sec) + double(time.tv_usec) / 1e6; };
  std::printf("%-10s %9d %9.1f %9.3f %9.1f\n", name, rows, double(std::filesystem::file_size(path)) / 1e6,
              seconds(used.ru_utime) + seconds(used.ru_stime), double(used.ru_maxrss) * 1024 / 1e6);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const std::filesystem::path path = std::filesystem::path(argv[1]) / "scaling.csv";
  std::printf("%-10s %9s %9s %9s %9s\n", "function", "rows", "file MB", "CPU s", "peak MB");
  for (const int rows : {10'000, 100'000, 250'000, 500'000, 1'000'000}) {
    write_fits(path, rows);
    measure("read_fits", rows, path, [&] { read_fits(path, TwoParameters{}); });
    measure("read_draws", rows, path,
            [&] { read_draws(path, {"posterior_mean", "posterior_sd"}, {.ignore = {"point"}}); });
  }
  std::filesystem::remove(path);
}
