// Timing and memory for the benchmarks.
#pragma once

#include "support/extremes.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <ctime>
#include <functional>
#include <iostream>
#include <stdexcept>
#include <string>
#include <sys/resource.h>

namespace benchmark {

inline double cpu_clock() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

inline double wall_clock() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// Work returns a number from its result, so that it cannot be optimised away.
using Work = std::function<double()>;

// A wrong answer can be quick, so one that is not even a number ends the benchmark.
inline void run(const Work& work) {
  if (!std::isfinite(work())) throw std::runtime_error("the work that was timed gave a result that is not finite");
}

// The least of three rounds, each of enough calls to take a tenth of a second.
inline double seconds(const Work& work, double (*now)() = cpu_clock) {
  double least = 1e300;
  for (int rounds = 0, calls = 1; rounds < 3;) {
    const double start = now();
    for (int call = 0; call < calls; ++call) run(work);
    const double elapsed = now() - start;
    if (elapsed < 0.1) {
      calls *= 2;
    } else {
      least = support::least({least, elapsed / calls});
      ++rounds;
    }
  }
  return least;
}

// The time of `first` over that of `second`. A shared machine's speed drifts, so the two take turns, and this is the
// median of seven pairs.
inline double ratio(const Work& first, const Work& second, double (*now)() = cpu_clock) {
  const auto once = [&](const Work& work) {
    const double start = now();
    run(work);
    return now() - start;
  };
  std::array<double, 7> ratios{};
  for (double& each : ratios) each = once(first) / once(second);
  std::sort(ratios.begin(), ratios.end());
  return ratios[3];
}

// Of the whole process so far. Linux counts it in kilobytes.
inline double peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) * 1024 / 1e6;
}

inline void report(const std::string& name, double value) { std::cout << name << ' ' << value << '\n'; }

}  // namespace benchmark
