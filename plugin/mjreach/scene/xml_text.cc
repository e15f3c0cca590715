#include "mjreach/scene/xml_text.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdint>
#include <optional>
#include <vector>

#include "mjreach/config/text.h"

namespace mjreach {
namespace {

std::optional<std::string> Convert(std::string text, const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return {};
  std::string result(4 * text.size(), '\0');  // No byte gives more than one character.
  char* from = text.data();
  char* to = result.data();
  std::size_t unread = text.size();
  std::size_t room = result.size();
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  if (unread > 0) return {};
  return result.substr(0, result.size() - room);
}

// Where the value of the attribute `name` begins and how long it is, searching from `at`.
std::optional<std::array<std::size_t, 2>> FindAttribute(const std::string& text,
                                                        const std::string& name, std::size_t at) {
  constexpr const char* kSpace = " \t\r\n";
  for (at = text.find(name, at); at != std::string::npos; at = text.find(name, at + 1)) {
    const std::size_t equals = text.find_first_not_of(kSpace, at + name.size());
    if (at == 0 || std::isspace(static_cast<unsigned char>(text[at - 1])) == 0 ||
        equals == std::string::npos || text[equals] != '=') {
      continue;
    }
    const std::size_t quote = text.find_first_not_of(kSpace, equals + 1);
    if (quote == std::string::npos || (text[quote] != '"' && text[quote] != '\'')) continue;
    const std::size_t end = text.find(text[quote], quote + 1);
    if (end != std::string::npos) return std::array{quote + 1, end - quote - 1};
  }
  return {};
}

// By the byte order mark or the zero bytes, as in appendix F of the XML standard, and otherwise by
// the declaration.
std::string DetectEncoding(const std::string& text) {
  if (text.starts_with("\xFF\xFE") || (text.size() > 1 && text[0] != '\0' && text[1] == '\0'))
    return "UTF-16LE";
  if (text.starts_with("\xFE\xFF") || text.starts_with('\0')) return "UTF-16BE";
  const std::string declaration = text.substr(0, text.starts_with("<?xml") ? text.find("?>") : 0);
  const auto value = FindAttribute(declaration, "encoding", 0);
  if (!value || Convert(text, "UTF-8")) return "UTF-8";
  return declaration.substr((*value)[0], (*value)[1]);
}

bool IsInComment(const std::string& text, std::size_t at) {
  const std::size_t start = text.rfind("<!--", at);
  return start != std::string::npos && text.find("-->", start) > at;
}

std::vector<double> ParseColour(const std::string& text) {
  std::vector<double> channels;
  const std::string word = Trim(text);
  if (word.starts_with('#') &&
      word.find_first_not_of("0123456789abcdefABCDEF", 1) == std::string::npos) {
    for (std::size_t at = 1; at + 2 <= word.size(); at += 2) {
      channels.push_back(std::stoi(word.substr(at, 2), nullptr, 16) / 255.0);
    }
    return channels;
  }
  std::string numbers = word;
  if (std::count(word.begin(), word.end(), ' ') >= 2 && word.find(", ") == std::string::npos) {
    std::replace(numbers.begin(), numbers.end(), ',', '.');  // Decimal commas.
  }
  return ParseNumbers(numbers, false).value_or(channels);
}

// Nothing if the colour is sound. A channel a little over 1 is taken as meant, for a brighter
// colour.
std::optional<std::string> RepairColour(const std::string& text) {
  constexpr double kBrightest = 2;
  std::vector<double> channels = ParseColour(text);
  const auto is_bytes = [](double channel) { return channel > kBrightest; };
  if (channels.size() == 4 && text.find_first_of(",#") == std::string::npos &&
      std::none_of(channels.begin(), channels.end(), is_bytes)) {
    return {};
  }
  if (channels.size() < 3) channels.assign(3, 0.5);
  channels.resize(4, 1);
  const double scale = std::any_of(channels.begin(), channels.begin() + 3, is_bytes) ? 255 : 1;
  std::string repaired;
  for (int i = 0; i < 3; ++i)
    repaired += FormatNumber(std::clamp(channels[i] / scale, 0.0, 1.0)) + " ";
  return repaired +
         FormatNumber(std::clamp(channels[3] / (is_bytes(channels[3]) ? 255 : 1), 0.0, 1.0));
}

}  // namespace

std::string ToUtf8(std::string text) {
  const std::string encoding = DetectEncoding(text);
  if (Lowercase(encoding) == "utf-8") return text;
  const std::optional<std::string> converted = Convert(text, encoding);
  return converted.value_or(text);
}

std::string RootElement(const std::string& text) {
  for (std::size_t at = text.find('<'); at != std::string::npos; at = text.find('<', at + 1)) {
    if (text.compare(at, 4, "<!--") == 0) at = std::min(text.find("-->", at), text.size());
    if (at + 1 >= text.size()) break;
    if (text[at] != '<' || text[at + 1] == '?' || text[at + 1] == '!') continue;
    return text.substr(at + 1, text.find_first_of(" \t\r\n/>", at) - at - 1);
  }
  return {};
}

std::string RepairColours(std::string text, Notes& notes) {
  for (auto value = FindAttribute(text, "rgba", 0); value;
       value = FindAttribute(text, "rgba", (*value)[0])) {
    const auto [start, length] = *value;
    const std::string colour = text.substr(start, length);
    const std::optional<std::string> repaired = RepairColour(colour);
    if (!repaired || IsInComment(text, start)) continue;
    text.replace(start, length, *repaired);
    const std::string note =
        "Repaired the colour " + Quote(colour) + " to " + Quote(*repaired) + ".";
    if (std::find(notes.begin(), notes.end(), note) == notes.end()) notes.push_back(note);
  }
  return text;
}

}  // namespace mjreach
