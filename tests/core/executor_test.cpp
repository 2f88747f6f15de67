#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/waves.hpp>

#include "support/catch.hpp"

#include <algorithm>
#include <cstddef>
#include <span>
#include <sstream>
#include <stdexcept>
#include <stop_token>
#include <string>
#include <vector>

namespace executor_test {

namespace bb = bartbvm;
using support::says;

struct Backwards {
  void run(std::size_t count, const bb::Task& task, std::span<std::byte> slots) const {
    const std::size_t size = slots.size() / count;
    for (std::size_t i = count; i-- > 0;) task(i, slots.subspan(i * size, size));
  }
};
static_assert(bb::Executor<Backwards> && bb::Executor<bb::Threads> && !bb::Executor<int>);

TEST_CASE("waves are consumed in index order on any executor", "[threads]") {
  double serial = 0;
  for (std::size_t i = 3; i < 10'000; ++i) serial += 1 / static_cast<double>(i);
  for (const bb::AnyExecutor& executor :
       std::vector<bb::AnyExecutor>{{}, bb::Threads{1}, bb::Threads{5}, Backwards{}}) {
    double sum = 0;
    bb::detail::run_in_waves<double>(
        executor, 3, 10'000, 2, [](std::size_t i, std::span<double> slot) { slot[1] += 1 / static_cast<double>(i); },
        [&](std::size_t, std::span<const double> slot) { sum += slot[0] + slot[1]; });
    CHECK(sum == serial);
  }
}

TEST_CASE("the caller gets the exception that a serial run would meet", "[threads]") {
  const auto body = [](std::size_t i) {
    if (i >= 40) throw std::domain_error(std::to_string(i));
  };
  for (const int threads : {1, 2, 8}) CHECK_THROWS_WITH(bb::detail::parallel_for(500, threads, body), "40");
  CHECK_NOTHROW(bb::detail::parallel_for(0, 2, body));
  CHECK_THROWS_WITH(bb::Threads{-1}.run(0, {}, {}), says("threads = -1"));
}

TEST_CASE("a monitor reports rising progress and honours a stop", "[threads]") {
  std::vector<std::size_t> seen;
  std::stop_source source;
  bb::detail::Monitor monitor(
      "emulate", "simulating", 100, [&](const bb::Progress& progress) { seen.push_back(progress.done); },
      source.get_token());
  bb::detail::parallel_for(60, 4, [&](std::size_t) { monitor.add(1); });
  monitor.reach(30);
  monitor.reach(500);
  CHECK(seen.size() == 61);
  CHECK(std::ranges::is_sorted(seen));
  CHECK(seen.back() == 100);
  CHECK_NOTHROW(monitor.check_stop());
  source.request_stop();
  CHECK_THROWS_AS(monitor.check_stop(), bb::Cancelled);
}

TEST_CASE("the progress bar redraws only on a change and ends its line") {
  std::ostringstream out;
  bb::ProgressBar bar(out);
  for (const std::size_t done : {200U, 201U, 1000U}) bar({.stage = "fitting", .done = done, .total = 1000});
  CHECK(out.str() == "\rfitting [#####....................] 20%\rfitting [#########################] 100%\n");
}

}  // namespace executor_test
