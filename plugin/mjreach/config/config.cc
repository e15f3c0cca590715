#include "mjreach/config/config.h"

#include <algorithm>
#include <cmath>

#include "mjreach/config/text.h"

namespace mjreach {
namespace {

std::string Between(Range range) {
  const std::string unit = *range.unit == '\0' ? "" : std::string(" (") + range.unit + ")";
  return " from " + FormatNumber(range.lowest) + " to " + FormatNumber(range.highest) + unit;
}

}  // namespace

Config::Config(const mjModel* m, int instance)
    : m_(m),
      instance_(instance),
      prefix_(std::string(mjp_getPluginAtSlot(m->plugin[instance])->name) + " " +
              Quote(NameOf(m, mjOBJ_PLUGIN, instance)) + ": ") {}

void Config::Fail(const std::string& message) const { throw Error(prefix_ + message); }

void Config::Reject(const char* key, const std::string& problem) const {
  Fail(std::string(key) + " " + Quote(Text(key)) + " " + problem);
}

std::string Config::Text(const char* key) const {
  const char* value = mj_getPluginConfig(m_, instance_, key);
  return value == nullptr ? "" : Trim(value);
}

std::vector<double> Config::Parse(const char* key, int count, bool may_be_scalar, Range range,
                                  const std::string& allowed) const {
  const std::string text = Text(key);
  if (text.empty()) return {};
  std::vector<double> numbers = ParseNumbers(text, may_be_scalar).value_or(std::vector<double>());
  if (may_be_scalar && numbers.size() == 1) numbers.assign(count, double{numbers[0]});
  const auto inside = [range](double x) { return x >= range.lowest && x <= range.highest; };
  if (std::ssize(numbers) != count || !std::all_of(numbers.begin(), numbers.end(), inside)) {
    const bool has_comma = text.find(',') != std::string::npos;
    Reject(key, "is not allowed. Give " + allowed + "." +
                    (has_comma ? " Write decimals with a point, and lists with spaces." : ""));
  }
  return numbers;
}

std::optional<double> Config::Number(const char* key, Range range) const {
  const std::vector<double> numbers = Parse(key, 1, true, range, "one number" + Between(range));
  return numbers.empty() ? std::nullopt : std::optional(numbers[0]);
}

int Config::Count(const char* key, int fallback, Range range) const {
  const std::string allowed = "a whole number" + Between(range);
  const std::vector<double> numbers = Parse(key, 1, true, range, allowed);
  if (numbers.empty()) return fallback;
  if (numbers[0] != std::floor(numbers[0])) Reject(key, "is not allowed. Give " + allowed + ".");
  return static_cast<int>(numbers[0]);
}

std::vector<double> Config::Numbers(const char* key, int count, const char* each,
                                    Range range) const {
  const std::string list = ", or " + std::to_string(count) + ": one for each " + each;
  return Parse(key, count, true, range, "one number" + Between(range) + (count > 1 ? list : ""));
}

std::vector<double> Config::Vector(const char* key, int count, Range range) const {
  return Parse(key, count, false, range, std::to_string(count) + " numbers" + Between(range));
}

Vector6 Config::PerAxis(const char* key, const Vector6& axes, double fallback, Range range) const {
  const std::vector<double> numbers = Numbers(key, static_cast<int>(axes.sum()), "axis", range);
  Vector6 values = Vector6::Constant(numbers.empty() ? fallback : numbers[0]);
  auto next = numbers.begin();
  for (int axis = 0; axis < 6 && next != numbers.end(); ++axis) {
    if (axes[axis] != 0) values[axis] = *next++;
  }
  return values;
}

int Config::Choice(const char* key, std::initializer_list<const char*> words) const {
  if (!Has(key)) return 0;
  const auto* found = std::find(words.begin(), words.end(), Lowercase(Text(key)));
  if (found == words.end()) {
    Reject(key, "is not allowed. Give one of: " + ListNames({words.begin(), words.end()}) + ".");
  }
  return static_cast<int>(found - words.begin());
}

Vector6 Config::Axes(const char* key, const Vector6& fallback) const {
  if (!Has(key)) return fallback;
  const std::string problem = "is not allowed. Give some of x y z rx ry rz, each once.";
  Vector6 axes = Vector6::Zero();
  for (const std::string& word : SplitList(Lowercase(Text(key)))) {
    for (std::size_t at = 0; at < word.size(); ++at) {
      const bool rotation = word[at] == 'r' && at + 1 < word.size();
      const char letter = rotation ? word[++at] : word[at];
      if (letter < 'x' || letter > 'z') Reject(key, problem);
      double& axis = axes[(rotation ? 3 : 0) + letter - 'x'];
      if (axis != 0) Reject(key, problem);
      axis = 1;
    }
  }
  if (!axes.any()) Reject(key, problem);
  return axes;
}

}  // namespace mjreach
