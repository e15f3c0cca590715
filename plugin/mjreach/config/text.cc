#include "mjreach/config/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <locale>
#include <numeric>
#include <sstream>

namespace mjreach {
namespace {

constexpr std::string_view kSpace = " \t\r\n";
constexpr std::string_view kSeparators = " \t\r\n,";

// Word processors and web pages leave no-break spaces behind.
std::string PlainSpaces(std::string_view text) {
  std::string plain(text);
  for (std::size_t at = plain.find("\xC2\xA0"); at != std::string::npos;
       at = plain.find("\xC2\xA0", at)) {
    plain.replace(at, 2, " ");
  }
  return plain;
}

// A stream, since libc++ before version 20 has no std::from_chars for fractions.
std::optional<double> ParseNumber(const std::string& word) {
  if (word.find_first_not_of("+-.0123456789eE") != std::string::npos) return {};
  std::istringstream stream(word);
  stream.imbue(std::locale::classic());
  double value = 0;
  if (!(stream >> value) || !stream.eof()) return {};
  return value;
}

std::size_t CountTightCommas(std::string_view text) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  std::size_t count = 0;
  for (std::size_t i = 1; i + 1 < text.size(); ++i) {
    if (text[i] == ',' && is_digit(text[i - 1]) && is_digit(text[i + 1])) ++count;
  }
  return count;
}

std::size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replace = diagonal + (c == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replace, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string Trim(std::string_view text) {
  const std::string plain = PlainSpaces(text);
  const std::size_t first = plain.find_first_not_of(kSpace);
  if (first == std::string::npos) return {};
  return plain.substr(first, plain.find_last_not_of(kSpace) - first + 1);
}

std::string Lowercase(std::string text) {
  for (char& c : text) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return text;
}

std::vector<std::string> SplitList(std::string_view text) {
  const std::string plain = PlainSpaces(text);
  std::vector<std::string> words;
  for (std::size_t first = plain.find_first_not_of(kSeparators); first != std::string::npos;) {
    const std::size_t end = plain.find_first_of(kSeparators, first);
    words.push_back(plain.substr(first, end - first));
    first = plain.find_first_not_of(kSeparators, end);
  }
  return words;
}

std::optional<std::vector<double>> ParseNumbers(std::string_view text, bool may_be_scalar) {
  std::vector<double> numbers;
  for (const std::string& word : SplitList(text)) {
    const std::optional<double> number = ParseNumber(word);
    if (!number) return {};
    numbers.push_back(*number);
  }
  const std::size_t tight = CountTightCommas(text);
  const bool has_point = text.find('.') != std::string_view::npos;
  const bool mixed = tight > 0 && tight + 1 < numbers.size();
  const bool single = may_be_scalar && tight == 1 && numbers.size() == 2;
  if (numbers.empty() || (!has_point && (mixed || single))) return {};
  return numbers;
}

std::string FormatNumber(double value, int digits) {
  std::array<char, 32> buffer{};
  char* end =
      std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::general, digits).ptr;
  return {buffer.data(), end};
}

std::string Quote(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  if (text.size() <= kLongest) return "'" + std::string(text) + "'";
  std::size_t end = kLongest;
  while (end > 0 && (static_cast<unsigned char>(text[end]) & 0xC0U) == 0x80U) --end;  // In UTF-8.
  return "'" + std::string(text.substr(0, end)) + "...'";
}

std::string NameOf(const mjModel* m, mjtObj type, int id) {
  const char* name = mj_id2name(m, type, id);
  return name != nullptr && *name != '\0' ? name : "#" + std::to_string(id);
}

std::string ActuatedName(const mjModel* m, int actuator) {
  const mjtObj type = m->actuator_trntype[actuator] == mjTRN_TENDON ? mjOBJ_TENDON : mjOBJ_JOINT;
  return NameOf(m, type, m->actuator_trnid[std::ptrdiff_t{2} * actuator]);
}

std::vector<std::string> NamesOf(const mjModel* m, mjtObj type) {
  const mjtSize count = type == mjOBJ_SITE   ? m->nsite
                        : type == mjOBJ_BODY ? m->nbody
                        : type == mjOBJ_GEOM ? m->ngeom
                        : type == mjOBJ_KEY  ? m->nkey
                                             : m->nactuator;
  std::vector<std::string> names;
  for (int id = 0; id < count; ++id) {
    const char* name = mj_id2name(m, type, id);
    if (name != nullptr && *name != '\0') names.emplace_back(name);
  }
  return names;
}

std::string ListNames(std::vector<std::string> names, std::string_view wanted) {
  constexpr std::size_t kMaxListLength =
      200;  // The engine cuts a load error at about 500 characters.
  if (names.empty()) return "none";
  if (!wanted.empty()) {
    wanted = wanted.substr(0, 64);
    std::stable_sort(names.begin(), names.end(), [&](const std::string& a, const std::string& b) {
      return EditDistance(wanted, a) < EditDistance(wanted, b);
    });
  }
  std::string list = names[0];
  for (std::size_t i = 1; i < names.size(); ++i) {
    if (list.size() + names[i].size() > kMaxListLength) {
      return list + " and " + std::to_string(names.size() - i) + " more";
    }
    list += ", " + names[i];
  }
  return list;
}

}  // namespace mjreach
