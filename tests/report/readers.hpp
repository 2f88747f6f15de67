// Strict readers of XML and CSV, which share nothing with the library's writers.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace readers {

inline void require(bool holds, std::string_view what) {
  if (!holds) throw std::runtime_error("malformed at: " + std::string(what.substr(0, 60)));
}

inline double number(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  require(error == std::errc() && end == text.data() + text.size(), text);
  return value;
}

inline std::string unescaped(std::string_view text) {
  static const std::map<std::string_view, char> entities{
      {"&lt;", '<'}, {"&gt;", '>'}, {"&amp;", '&'}, {"&quot;", '"'}, {"&#39;", '\''}};
  std::string plain;
  while (!text.empty()) {
    const std::size_t length = text[0] == '&' ? text.find(';') + 1 : 1;
    require(text[0] != '>', text);
    plain += text[0] == '&' ? entities.at(text.substr(0, length)) : text[0];
    text.remove_prefix(length);
  }
  return plain;
}

using Fields = std::map<std::string, std::string>;

struct Element {
  std::string tag{};
  Fields attributes{};
  std::string text{};  // before its first child
};

// Every element in document order. Throws unless the tags nest.
inline std::vector<Element> read_xml(std::string_view rest) {
  const auto take = [&](std::string_view ends) {
    const std::string_view taken = rest.substr(0, rest.find_first_of(ends));
    rest.remove_prefix(taken.size());
    return taken;
  };
  const auto skip = [&](std::string_view start) {
    const bool found = rest.starts_with(start);
    if (found) rest.remove_prefix(start.size());
    return found;
  };
  std::vector<Element> all;
  std::vector<std::string> open;
  skip("<!DOCTYPE html>\n");
  while (!rest.empty()) {
    if (skip("</")) {
      require(!open.empty() && take(">") == open.back() && skip(">"), rest);
      open.pop_back();
      unescaped(take("<"));
      continue;
    }
    require(skip("<"), rest);
    Element element{std::string(take(" />"))};
    while (skip(" ")) {
      const std::string name(take("="));
      require(skip("='") && element.attributes.emplace(name, take("'<")).second && skip("'"), rest);
    }
    if (!skip("/")) open.push_back(element.tag);
    require(skip(">"), rest);
    element.text = unescaped(take("<"));
    all.push_back(std::move(element));
  }
  require(open.empty(), "the end");
  return all;
}

inline std::vector<std::string> texts(std::string_view xml, std::string_view tag) {
  std::vector<std::string> found;
  for (const Element& element : read_xml(xml)) {
    if (element.tag == tag) found.push_back(element.text);
  }
  return found;
}

inline bool has(const std::vector<std::string>& all, const std::string& one) {
  return std::ranges::find(all, one) != all.end();
}

// RFC 4180. Throws unless every row is as long as the header.
inline std::vector<Fields> read_csv(std::string_view text) {
  std::vector<std::vector<std::string>> lines{{""}};
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '"') {
      if (!quoted && i > 0 && text[i - 1] == '"') lines.back().back() += '"';
      quoted = !quoted;
    } else if (!quoted && text[i] == ',') {
      lines.back().emplace_back();
    } else if (!quoted && text[i] == '\n') {
      lines.emplace_back(1);
    } else {
      lines.back().back() += text[i];
    }
  }
  require(!quoted && text.ends_with('\n'), text);
  std::vector<Fields> rows(lines.size() - 2);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    require(lines[i + 1].size() == lines[0].size(), lines[i + 1][0]);
    for (std::size_t j = 0; j < lines[0].size(); ++j) rows[i][lines[0][j]] = lines[i + 1][j];
  }
  return rows;
}

// The number in `column` of the only row that has all of `key`.
inline double lookup(std::string_view csv, const Fields& key, const std::string& column = "value") {
  std::vector<double> found;
  for (const Fields& row : read_csv(csv)) {
    if (std::ranges::includes(row, key)) found.push_back(number(row.at(column)));
  }
  require(found.size() == 1, column);
  return found[0];
}

}  // namespace readers
