// Files that last as long as one test.
#pragma once

#include <bartbvm/bartbvm.hpp>
#include <bartbvm/files/detail/saved_text.hpp>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <system_error>

namespace files {

class Scratch {
 public:
  Scratch() {
    std::string name = (std::filesystem::temp_directory_path() / "bartbvm-test-XXXXXX").string();
    if (::mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
    folder_ = name;
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  std::filesystem::path operator/(const std::string& name) const { return folder_ / name; }

  std::filesystem::path holding(const std::string& contents) const {
    std::filesystem::remove(folder_ / "given");  // some file systems sync a file that is overwritten
    std::ofstream(folder_ / "given", std::ios::binary) << contents;
    return folder_ / "given";
  }

 private:
  std::filesystem::path folder_;
};

inline std::filesystem::path fixture(const std::string& name) { return BARTBVM_TEST_DIR "/files/data/" + name; }

inline std::string contents_of(const std::filesystem::path& path) {
  std::ostringstream all;
  all << std::ifstream(path, std::ios::binary).rdbuf();
  return all.str();
}

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  if (text.find(from) == std::string::npos) throw std::logic_error("there is no " + from + " to replace");
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

// An edited file whose checksum is true again.
inline std::string resealed(std::string text) {
  text.resize(text.rfind("checksum "));
  return text + bartbvm::detail::checksum_line(text) + '\n';
}

}  // namespace files
