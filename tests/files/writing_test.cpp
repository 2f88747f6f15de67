// What writing does to whatever is already at the path: links, permissions, pipes and open descriptors.
#include <bartbvm/bartbvm.hpp>

#include "files/scratch.hpp"
#include "files/trial.hpp"
#include "support/catch.hpp"

#include <fcntl.h>
#include <filesystem>
#include <fstream>
#include <functional>
#include <iterator>
#include <string>
#include <sys/stat.h>
#include <unistd.h>
#include <vector>

namespace writing {

namespace bb = bartbvm;
namespace fs = std::filesystem;
using files::contents_of;
using files::Scratch;
using files::Trial;
using support::says;

// The file is small enough to wait in a pipe.
void write_plan(const fs::path& path) {
  bb::write_points(path, bb::plan_fits(Trial{}, files::prior(), files::small_run()));
}

std::string plan_text() {
  const Scratch scratch;
  write_plan(scratch / "plain");
  return contents_of(scratch / "plain");
}

auto entries(const fs::path& folder) { return std::distance(fs::recursive_directory_iterator(folder), {}); }

TEST_CASE("Every writer goes through a link whose target does not exist yet") {
  const auto options = files::small_run();
  const auto prior = files::prior();
  const bb::Emulator emulator = bb::emulate(Trial{}, prior, options);
  const bb::Design design{.sizes = {200}, .success = {0.975}};
  const std::vector<std::function<void(const fs::path&)>> writers{
      write_plan,
      [&](const fs::path& path) { bb::save(emulator, path); },
      [&](const fs::path& path) { bb::save(emulator.table(), path); },
      [&](const fs::path& path) { bb::train(Trial{}, prior, options, {.path = path}); },
      [&](const fs::path& path) { bb::train_shard(Trial{}, prior, options, {.index = 1, .count = 2}, {.path = path}); },
      [&](const fs::path& path) { bb::write_report(path, emulator, prior, {{"A", design}}); },
      [&](const fs::path& path) {
        bb::write_report_files(path.parent_path(), {.files = {{path.filename().string(), "a,b\n"}}});
      }};
  for (const auto& write : writers) {
    const Scratch scratch;
    fs::create_directory(scratch / "store");
    fs::create_symlink("store/target", scratch / "link");
    write(scratch / "plain");
    write(scratch / "link");
    CHECK(fs::is_symlink(scratch / "link"));
    CHECK(contents_of(scratch / "store/target") == contents_of(scratch / "plain"));
    CHECK(entries(scratch / "") == 4);
  }
}

TEST_CASE("Each link of a chain is read from the folder that really holds it") {
  const Scratch scratch;
  fs::create_directories(scratch / "far/inner");
  fs::create_directory_symlink("far/inner", scratch / "near");
  fs::create_symlink(scratch / "near/second", scratch / "first");
  fs::create_symlink("../third", scratch / "near/second");  // in far, and not beside near
  fs::create_symlink("target", scratch / "far/third");
  if (GENERATE(false, true)) std::ofstream(scratch / "far/target") << "old";
  write_plan(scratch / "first");
  CHECK(contents_of(scratch / "far/target") == plan_text());
  for (const char* link : {"first", "near/second", "far/third"}) CHECK(fs::is_symlink(scratch / link));
  CHECK(entries(scratch / "") == 7);
}

TEST_CASE("A link that leads nowhere is an error, and is left as it is") {
  const Scratch scratch;
  fs::create_symlink("back", scratch / "loop");
  fs::create_symlink("loop", scratch / "back");
  fs::create_symlink("missing/target", scratch / "lost");
  const auto train = [](const fs::path& path) {
    bb::train(Trial{}, files::prior(), files::small_run(), {.path = path});
  };
  const std::string loop = std::make_error_code(std::errc::too_many_symbolic_link_levels).message();
  const std::string lost = "a link to \"" + (scratch / "missing/target").string() + "\": No such file or directory";
  CHECK_THROWS_WITH(write_plan(scratch / "loop"), says(loop));
  CHECK_THROWS_WITH(write_plan(scratch / "loop/file"), says(loop));
  CHECK_THROWS_WITH(train(scratch / "loop"), says(loop));
  CHECK_THROWS_WITH(bb::write_report_files(scratch / "loop", {}), says(loop));
  CHECK_THROWS_WITH(write_plan(scratch / "lost"), says(lost));
  CHECK_THROWS_WITH(train(scratch / "lost"), says(lost));
  for (const char* link : {"loop", "back", "lost"}) CHECK(fs::is_symlink(scratch / link));
  CHECK(entries(scratch / "") == 3);
}

TEST_CASE("A report's folder is made where a link points") {
  const Scratch scratch;
  fs::create_directory_symlink(GENERATE("store/reports", "store/reports/"), scratch / "link");
  const std::string inside = GENERATE("", "/", "/a/b");
  bb::write_report_files(scratch / ("link" + inside), {.files = {{"rows.csv", "a,b\n"}}});
  CHECK(fs::is_symlink(scratch / "link"));
  CHECK(contents_of(scratch / ("store/reports" + inside + "/rows.csv")) == "a,b\n");
}

TEST_CASE("A replaced file keeps its permissions, owner and group") {
  const Scratch scratch;
  const fs::path file = scratch.holding("old");
  fs::create_symlink(file, scratch / "link");
  REQUIRE(::chmod(file.c_str(), 0660) == 0);
  if (::geteuid() == 0) REQUIRE(::chown(file.c_str(), 1234, 5678) == 0);
  struct stat before{};
  struct stat after{};
  REQUIRE(::stat(file.c_str(), &before) == 0);
  write_plan(GENERATE(false, true) ? file : scratch / "link");
  REQUIRE(::stat(file.c_str(), &after) == 0);
  CHECK(contents_of(file) == plan_text());
  CHECK(after.st_mode == before.st_mode);
  CHECK(after.st_uid == before.st_uid);
  CHECK(after.st_gid == before.st_gid);
}

TEST_CASE("A pipe is written to and kept, and is no place for a checkpoint") {
  const Scratch scratch;
  const fs::path pipe = scratch / "pipe";
  REQUIRE(::mkfifo(pipe.c_str(), 0600) == 0);
  fs::create_symlink("pipe", scratch / "link");
  const int reader = ::open(pipe.c_str(), O_RDONLY | O_NONBLOCK);
  REQUIRE(reader >= 0);
  write_plan(scratch / "link");
  std::string got(plan_text().size(), ' ');
  CHECK(::read(reader, got.data(), got.size()) == std::ssize(got));
  ::close(reader);
  CHECK(got == plan_text());
  CHECK_THROWS_WITH(bb::train(Trial{}, files::prior(), files::small_run(), {.path = pipe}), says("must be a file"));
  CHECK(fs::is_fifo(pipe));
}

// This is what /dev/stdout is, in a job whose output goes to a file.
TEST_CASE("A link to an open descriptor writes between what comes before and after") {
  const Scratch scratch;
  const int log = ::open((scratch / "log").c_str(), O_WRONLY | O_CREAT | GENERATE(0, O_APPEND), 0600);
  REQUIRE(log >= 0);
  fs::create_symlink("/dev/fd/" + std::to_string(log), scratch / "output");
  CHECK(::write(log, "before\n", 7) == 7);
  write_plan(scratch / "output");
  CHECK(::write(log, "after\n", 6) == 6);
  ::close(log);
  CHECK(contents_of(scratch / "log") == "before\n" + plan_text() + "after\n");
}

}  // namespace writing
