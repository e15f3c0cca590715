/// \file
/// Narration, checks and figures for a lesson program.
#pragma once

#include <fmt/format.h>

#include <Eigen/Dense>
#include <functional>
#include <string>
#include <vector>

#include "lessons/common/table.h"
#include "lessons/common/value.h"
#include "mjreach/show/plot.h"

namespace workbook {

using mjreach::show::Plot;

class Lesson {
 public:
  struct Options {
    bool step = false;    ///< Wait for Enter before each step.
    std::string figures;  ///< The folder for figures; none are written if it is empty.
  };

  Lesson(int number, Options options);
  Lesson(const Lesson&) = delete;
  Lesson& operator=(const Lesson&) = delete;
  ~Lesson() = default;

  /// Begins a step. With `--figures`, its results also go into the file `NN_id.txt`, for the
  /// tutorial to include. That leaves out what Say() prints, and the checks' tolerances.
  void Step(const std::string& id, const std::string& title);

  /// Prints a paragraph, wrapped to 80 columns. A line break starts a new line, and a line that
  /// starts with a space, such as a formula, is kept as it is.
  void Say(const std::string& text);

  void Show(const std::string& name, const Value& value);

  /// Prints columns. The first row is the heading.
  void Table(const Rows& rows);

  /// Passes if no entry of `computed` is further than `tolerance` from `expected`.
  void Check(const std::string& name, const Value& computed, const Value& expected,
             double tolerance);

  void CheckBelow(const std::string& name, double computed, double bound);
  void CheckAbove(const std::string& name, double computed, double bound);

  /// With `--figures`, writes the plots as `NN_id.svg`.
  void Figure(const std::string& id, const std::vector<Plot>& plots);

  /// Prints the count of checks. Returns whether there were some and all passed.
  bool Finish();

 private:
  void Print(const std::string& text, const char* colour = "") const;
  void PrintResult(const std::string& text, const char* colour = "");
  void Verdict(bool passed, const std::string& name, const std::string& details,
               const std::string& result);
  void CheckBound(bool passed, const std::string& name, double computed, const char* side,
                  double bound);
  void CloseStep();
  [[nodiscard]] std::string File(const std::string& id, const char* extension) const;

  int number_;
  Options options_;
  bool colour_;
  int steps_ = 0, passed_ = 0, failed_ = 0;
  std::string step_id_, transcript_;
};

/// The program's twin of the figure that a reader can drag on the lesson's page.
struct Draggable {
  std::vector<std::string> inputs;  ///< The names of the numbers that follow `--at`.
  std::function<void(Lesson&, const Eigen::VectorXd&)> show;  ///< Shows the figure's numbers.
};

/// The whole of a lesson's `main`: reads the command line, then runs `teach`, or `view` for
/// `--view`, or `draggable` for `--at`.
int Main(int argc, char** argv, int number, const std::string& title,
         const std::function<void(Lesson&)>& teach, const std::function<void()>& view,
         const Draggable& draggable = {});

}  // namespace workbook
