// The syntax that all saved files share: a first line with kind and version, lines of a key and its values, and a
// checksum. docs/files.md describes it, and files already written must always load.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/detail/text_hash.hpp>
#include <bartbvm/core/version.hpp>
#include <bartbvm/files/detail/atomic_file.hpp>
#include <bartbvm/files/detail/parse_number.hpp>
#include <bartbvm/files/detail/text_file.hpp>

#include <algorithm>
#include <charconv>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

inline constexpr int file_version = 2;

inline void append_hex(std::string& out, std::uint64_t value, unsigned digits) {
  while (digits-- > 0) out += "0123456789abcdef"[value >> (4 * digits) & 15U];
}

// 64-bit FNV-1a of the lines, less what an editor may change: line ends, blank lines and the space about a line.
inline std::string checksum_line(std::string_view body) {
  std::uint64_t hash = empty_text_hash;
  while (!body.empty()) {
    const std::string_view line = trimmed(take_line(body));
    if (!line.empty()) hash = text_hash("\n", text_hash(line, hash));
  }
  std::string line = "checksum ";
  append_hex(line, hash, 16);
  return line;
}

class SavedWriter {
 public:
  explicit SavedWriter(std::string_view kind)
      : text_("bartbvm " + std::string(kind) + ' ' + text(file_version) + '\n') {
    line("library", version);
  }

  // Each value is a number, a text, or a list of either.
  template <class... Values>
  void line(std::string_view key, const Values&... values) {
    text_ += key;
    (put(values), ...);
    text_ += '\n';
  }

  // Whether there is such a line to write.
  template <class Value>
  bool has(std::string_view /*key*/, const std::optional<Value>& value) const {
    return value.has_value();
  }

  void write(std::string_view function, const std::filesystem::path& path) {
    text_ += checksum_line(text_) + '\n';
    check_file_size(in_file(function, path), text_.size());
    write_atomically(function, path, text_);
  }

 private:
  template <class Value>
  void put(const Value& value) {
    if constexpr (std::convertible_to<Value, std::string_view>) {
      put_text(value);
    } else if constexpr (requires { value.begin(); }) {
      for (const auto& item : value) put(item);
    } else {
      text_.append(" ").append(text(value));
    }
  }

  // Only printable ASCII is written, so no change of encoding can alter a name.
  void put_text(std::string_view value) {
    text_ += " \"";
    for (const char c : value) {
      const auto byte = static_cast<unsigned char>(c);
      if (byte >= 0x20 && byte < 0x7f && c != '"' && c != '\\') {
        text_ += c;
      } else {
        append_hex(text_.append("\\x"), byte, 2);
      }
    }
    text_ += '"';
  }

  std::string text_;
};

// No list states its length, so no file can ask for more memory than in proportion to its size.
class SavedReader {
 public:
  // `contents` must outlive the reader.
  SavedReader(std::string_view where, std::string_view contents) : where_(where), rest_(contents) {
    advance();
    read_first_line();
    drop_checksum(contents);
    advance();
    line("library").next_text();
  }

  std::string_view kind() const { return kind_; }

  [[noreturn]] void damaged(std::string_view cause) const {
    refuse(where_, "the file is damaged at line " + text(number_) + ": " + std::string(cause));
  }

  bool at(std::string_view key) const { return coming_.substr(0, coming_.find(' ')) == key; }

  // Whether such a line is next. If so, `value` is made ready to take it.
  template <class Value>
  bool has(std::string_view key, std::optional<Value>& value) const {
    if (at(key)) value.emplace();
    return at(key);
  }

  // Moves to the next line, which must have this key, and reads its first values. Each is a number, or a list that
  // takes the rest of the line. An empty key stands for the end.
  template <class... Values>
  SavedReader& line(std::string_view key, Values&... values) {
    if (!values_.empty()) damaged(excerpt(values_) + " is one value too many");
    number_ = coming_number_;
    if (!at(key)) damaged("expected " + (key.empty() ? "the end" : text(key)) + ", and found " + excerpt(coming_));
    values_ = trimmed(coming_.substr(key.size()));
    advance();
    (get(values), ...);
    return *this;
  }

  // Passes over every line before the next that has this key.
  void skip_to(std::string_view key) {
    while (!coming_.empty() && !at(key)) advance();
  }

  bool more() const { return !values_.empty(); }

  template <class Number>
  Number next() {
    const std::string_view word = take_word(values_);
    const std::optional<Number> value = parse_number<Number>(word);
    if (!value) damaged(excerpt(word) + " is not a valid number here");
    return *value;
  }

  int next_count(int least, int most) {
    const int value = next<int>();
    if (value < least || value > most) damaged(text(value) + " must lie in [" + text(least) + ", " + text(most) + "]");
    return value;
  }

  std::string next_text() {
    const std::size_t end = values_.starts_with('"') ? values_.find('"', 1) : std::string_view::npos;
    if (end == std::string_view::npos) damaged("expected text in quotes, and found " + excerpt(values_));
    std::string value;
    for (std::size_t i = 1; i < end; ++i) {
      auto byte = static_cast<unsigned char>(values_[i]);
      if (byte == '\\') {
        const char* escape = &values_[i];
        if (end - i < 4 || escape[1] != 'x' || std::from_chars(escape + 2, escape + 4, byte, 16).ptr != escape + 4) {
          damaged("a backslash must be followed by x and two hexadecimal digits");
        }
        i += 3;
      }
      value += static_cast<char>(byte);
    }
    values_ = trimmed(values_.substr(end + 1));
    return value;
  }

 private:
  template <class Number>
  void get(Number& value) {
    value = next<Number>();
  }

  template <class Number>
  void get(std::vector<Number>& values) {
    for (values.clear(); more();) values.push_back(next<Number>());
  }

  static std::string_view take_word(std::string_view& words) {
    const std::string_view word = words.substr(0, words.find(' '));
    words = trimmed(words.substr(word.size()));
    return word;
  }

  void advance() {
    for (coming_ = {}; coming_.empty() && !rest_.empty(); ++coming_number_) coming_ = trimmed(take_line(rest_));
  }

  // Before the checksum, which a later version may compute in another way.
  void read_first_line() {
    if (coming_.empty()) refuse(where_, "the file is empty");
    std::string_view words = coming_;
    const std::string_view maker = take_word(words);
    if (rest_.empty() && std::string_view("bartbvm").starts_with(maker)) refuse(where_, "the file is truncated");
    if (maker != "bartbvm") refuse(where_, "bartbvm did not save this file, which begins " + excerpt(coming_));
    kind_ = take_word(words);
    const long long found = parse_number<long long>(take_word(words)).value_or(0);
    number_ = coming_number_;
    if (found < 1) damaged("it gives no valid format version");
    if (found > file_version) {
      refuse(where_, "the file has format version " + text(found) + ", which is newer than the version " +
                         text(file_version) + " that bartbvm " + std::string(version) + " reads. Update the library");
    }
  }

  void drop_checksum(std::string_view contents) {
    const std::size_t start = rest_.rfind("checksum ");
    std::string_view tail = rest_.substr(std::min(start, rest_.size()));
    const std::string_view body = contents.substr(0, contents.size() - tail.size());
    const std::string_view stored = trimmed(take_line(tail));
    const std::string computed = checksum_line(body);
    if (stored.size() < computed.size()) refuse(where_, "the file is truncated: it does not end in a checksum");
    if (stored != computed) refuse(where_, "the file is damaged or was edited: its checksum does not match");
    if (tail.find_first_not_of(" \t\r\n") != std::string_view::npos) {
      refuse(where_, "the file is damaged: there is text after its checksum");
    }
    rest_ = rest_.substr(0, start);
  }

  std::string where_;
  std::string_view rest_;
  std::string_view kind_;
  std::string_view values_;  // what is left of the current line
  std::string_view coming_;  // the line after it
  std::size_t number_ = 0;
  std::size_t coming_number_ = 0;
};

}  // namespace bartbvm::detail
