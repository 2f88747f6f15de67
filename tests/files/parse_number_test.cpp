#include <bartbvm/bartbvm.hpp>
#include <bartbvm/files/detail/parse_number.hpp>

#include "support/catch.hpp"

#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>

namespace parse_number_test {

using bartbvm::detail::parse_double_portably;

TEST_CASE("the portable parser of doubles rounds correctly, and keeps to their range") {
  using Limits = std::numeric_limits<double>;
  CHECK(parse_double_portably("-1.25e3") == -1250);
  CHECK(parse_double_portably("9007199254740993") == 0x1p53);  // a tie goes to the even neighbour
  CHECK(parse_double_portably("9007199254740993." + std::string(1000, '0') + "1") == 0x1p53 + 2);
  CHECK(parse_double_portably("2.4703282292062328e-324") == Limits::denorm_min());
  CHECK(parse_double_portably("1.7976931348623158e308") == Limits::max());
  CHECK(parse_double_portably("0." + std::string(5000, '0') + "1e5001") == 1);
  CHECK(parse_double_portably("1" + std::string(5000, '0') + "e-5000") == 1);
  CHECK(std::signbit(parse_double_portably("-0e99999999999999999999").value_or(1)));
  for (const char* word : {"2.4703282292062327e-324", "1.7976931348623159e308", "1e99999999999999999999",
                           "1e-99999999999999999999", "", "-", ".", "+1", " 1", "1 ", "1e", "1e+", "0x10", "1,5"}) {
    INFO(word);
    CHECK_FALSE(parse_double_portably(word));
  }
}

#ifdef __cpp_lib_to_chars

void require_as_standard(const std::string& word) {
  double expected = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), expected);
  const std::optional<double> found = parse_double_portably(word);
  if (found.has_value() != (error == std::errc() && end == word.data() + word.size())) FAIL("accepted once: " << word);
  if (!found || (std::isnan(*found) && std::isnan(expected))) return;
  if (std::bit_cast<std::uint64_t>(*found) != std::bit_cast<std::uint64_t>(expected)) FAIL("read apart: " << word);
}

TEST_CASE("the portable parser of doubles accepts the same texts as from_chars") {
  const std::array<std::string, 20> pieces{
      "",  "-",   "+",   ".",     "0",   "7", "e", "E", "308", "324",
      " ", "inF", "Nan", "inity", "(x_", "(", ")", ",", "x",   std::string(1, '\0')};
  for (const auto& a : pieces) {
    for (const auto& b : pieces) {
      for (const auto& c : pieces) {
        for (const auto& d : pieces) require_as_standard(std::string(a).append(b).append(c).append(d));
      }
    }
  }
  SUCCEED();
}

TEST_CASE("the portable parser of doubles gives the same bits as from_chars") {
  bartbvm::Rng random(1);
  for (int i = 0; i < 20'000; ++i) {
    require_as_standard(bartbvm::detail::text(std::bit_cast<double>(random() >> (i % 2 == 0 ? 0 : random() % 64))));
    std::string word(1 + random() % 40, '0');
    for (char& digit : word) digit = static_cast<char>('0' + random() % 10);
    word.insert(random() % (word.size() + 1), 1, '.');
    require_as_standard(word + 'e' + std::to_string(static_cast<int>(random() % 740) - 370));
  }
  SUCCEED();
}

#endif

}  // namespace parse_number_test
