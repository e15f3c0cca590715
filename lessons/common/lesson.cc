#include "lessons/common/lesson.h"

#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <sstream>
#include <utility>

#include "lessons/common/arm.h"
#include "mjreach/host/attach.h"
#include "mjreach/host/plugin.h"
#include "mjreach/scene/scene_file.h"

namespace workbook {
namespace {

constexpr std::size_t kColumns = 80;

bool WantsColour() {
  const char* no_colour = std::getenv("NO_COLOR");
  return isatty(STDOUT_FILENO) != 0 && (no_colour == nullptr || *no_colour == '\0');
}

std::string Wrap(const std::string& line) {
  if (line.starts_with(' ')) return line + "\n";
  std::istringstream words(line);
  std::string text;
  std::size_t column = 0;
  for (std::string word; words >> word; column += Width(word)) {
    const bool fits = column + 1 + Width(word) <= kColumns;
    if (column > 0) text += fits ? ' ' : '\n';
    if (column > 0) column = fits ? column + 1 : 0;
    text += word;
  }
  return text + "\n";
}

int Usage(const char* program, const std::string& heading, const std::string& wrong,
          const Draggable& draggable) {
  std::ostream& out = wrong.empty() ? std::cout : std::cerr;
  out << (wrong.empty() ? heading : "'" + wrong + "' is not an option, or lacks its value.")
      << "\n\nUsage: " << program
      << " [--step] [--figures DIR] [--view]\n"
         "  --step         wait for Enter before each step\n"
         "  --figures DIR  write the figures into DIR, as SVG\n"
         "  --view         open a window to experiment in\n";
  if (draggable.show) {
    out << fmt::format("  --at {}\n{:17}print the numbers of the page's draggable figure\n",
                       fmt::join(draggable.inputs, " "), "");
  }
  return wrong.empty() ? 0 : 2;
}

// The `count` words as numbers, or nothing if one of them is not a finite number.
Eigen::VectorXd Numbers(char** words, int count) {
  Eigen::VectorXd numbers(count);
  for (int i = 0; i < count; ++i) {
    char* end = nullptr;
    numbers[i] = std::strtod(words[i], &end);
    if (end == words[i] || *end != '\0' || !std::isfinite(numbers[i])) return {};
  }
  return numbers;
}

}  // namespace

Lesson::Lesson(int number, Options options)
    : number_(number), options_(std::move(options)), colour_(WantsColour()) {}

void Lesson::PrintResult(const std::string& text, const char* colour) {
  transcript_ += text;
  Print(text, colour);
}

void Lesson::Print(const std::string& text, const char* colour) const {
  std::cout << (colour_ && *colour != '\0' ? fmt::format("\033[{}m{}\033[0m", colour, text) : text);
}

std::string Lesson::File(const std::string& id, const char* extension) const {
  return fmt::format("{}/{:02}_{}.{}", options_.figures, number_, id, extension);
}

void Lesson::CloseStep() {
  if (options_.figures.empty() || step_id_.empty()) return;
  mjreach::WriteFile(File(step_id_, "txt"), transcript_);
}

void Lesson::Step(const std::string& id, const std::string& title) {
  CloseStep();
  if (options_.step && steps_ > 0 && std::cin) {
    std::cout << "\n[Enter for the next step] " << std::flush;
    std::string ignored;
    std::getline(std::cin, ignored);
  }
  Print(fmt::format("\n{}.{}  {}\n", number_, ++steps_, title), "1;36");
  step_id_ = id;
  transcript_.clear();
}

void Lesson::Say(
    const std::string& text) {  // NOLINT(readability-convert-member-functions-to-static)
  std::istringstream lines(text);
  std::cout << "\n";
  for (std::string line; std::getline(lines, line);) std::cout << Wrap(line);
  std::cout << "\n";
}

void Lesson::Show(const std::string& name, const Value& value) {
  PrintResult(value.Text("  " + name));
}

void Lesson::Table(const Rows& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], Width(row[i]));
  }
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - Width(row[i]), ' ');
      line += "  " + (i == 0 ? row[i] + padding : padding + row[i]);
    }
    PrintResult(line + "\n", &row == rows.data() ? "1" : "");
  }
}

void Lesson::Verdict(bool passed, const std::string& name, const std::string& details,
                     const std::string& result) {
  transcript_ += result;
  ++(passed ? passed_ : failed_);
  Print(passed ? "  ok   " : "  FAIL ", passed ? "32" : "1;31");
  Print(name + "\n" + details);
}

void Lesson::Check(const std::string& name, const Value& computed, const Value& expected,
                   double tolerance) {
  const double distance = computed.Distance(expected);
  const bool short_enough = computed.matrix.size() <= 36;
  std::string result = short_enough ? computed.Text("  " + name, ":") : "  " + name + "\n";
  // Where a theory only holds roughly, the reader should see by how much.
  constexpr double kVisible = 1e-5;
  if (short_enough && distance > kVisible) result += expected.Text("    expected", ":");
  Verdict(distance <= tolerance, name,
          (short_enough ? computed.Text("       computed") + expected.Text("       expected")
                        : fmt::format("       {} values compared\n", computed.matrix.size())) +
              fmt::format("       off by {:.1e}, tolerance {:.1e}\n", distance, tolerance),
          result);
}

void Lesson::CheckBound(bool passed, const std::string& name, double computed, const char* side,
                        double bound) {
  Verdict(passed, name,
          fmt::format("       computed {:.6g}, expected {} {:.6g}\n", computed, side, bound),
          fmt::format("  {}: {:.4g}\n", name, computed));
}

void Lesson::CheckBelow(const std::string& name, double computed, double bound) {
  CheckBound(computed < bound, name, computed, "below", bound);
}

void Lesson::CheckAbove(const std::string& name, double computed, double bound) {
  CheckBound(computed > bound, name, computed, "above", bound);
}

void Lesson::Figure(const std::string& id, const std::vector<Plot>& plots) {
  if (options_.figures.empty()) return;
  mjreach::WriteFile(File(id, "svg"), ToSvg(plots));
  std::cout << "  Figure: " << File(id, "svg") << "\n";
}

bool Lesson::Finish() {
  CloseStep();
  Print(fmt::format("\nChecks: {} passed, {} failed\n", passed_, failed_),
        failed_ == 0 ? "32" : "1;31");
  return failed_ == 0 && passed_ > 0;
}

void AttachPlugin(mjSpec* spec, const Arm::Plugin& plugin) {
  mjreach::Attach(spec, {"hand", "", plugin.controller, "arm", plugin.config});
}

int Main(int argc, char** argv, int number, const std::string& title,
         const std::function<void(Lesson&)>& teach, const std::function<void()>& view,
         const Draggable& draggable) {
  const std::string heading = fmt::format("Lesson {}: {}", number, title);
  Lesson::Options options;
  bool viewing = false;
  const int inputs = static_cast<int>(draggable.inputs.size());
  Eigen::VectorXd at;
  for (int i = 1; i < argc; ++i) {
    const std::string word = argv[i];
    if (word == "--step") {
      options.step = true;
    } else if (word == "--view") {
      viewing = true;
    } else if (word == "--figures" && i + 1 < argc && argv[i + 1][0] != '-') {
      options.figures = argv[++i];
    } else if (word.starts_with("--figures=")) {
      options.figures = word.substr(word.find('=') + 1);
    } else if (word == "--at" && i + inputs < argc) {
      at = Numbers(argv + i + 1, inputs);
      if (at.size() == 0) return Usage(argv[0], heading, word, draggable);
      i += inputs;
    } else {
      return Usage(argv[0], heading, word == "--help" || word == "-h" ? "" : word, draggable);
    }
  }
  try {
    QuietEngine();
    mjreach_register();
    if (viewing) return view(), 0;
    Lesson lesson(number, options);
    if (at.size() > 0) return draggable.show(lesson, at), 0;
    std::cout << heading << "\n" << std::string(Width(heading), '=') << "\n";
    teach(lesson);
    return lesson.Finish() ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << "Lesson " << number << ": " << error.what() << "\n";
    return 1;
  }
}

}  // namespace workbook
