// The checker of one lesson's exercises. Answers come as shared libraries.
//
//   CHECKER --check LIBRARY FUNCTION FIGURE    checks one answer, and draws it into FIGURE
//   CHECKER --audit STARTERS SOLUTIONS         checks the checks

#include <dlfcn.h>

#include <algorithm>
#include <fstream>
#include <iostream>

#include "lessons/checker/check.h"
#include "lessons/checker/crash.h"
#include "lessons/common/arm.h"

namespace workbook {
namespace {

constexpr int kWrong = 10;  // Exit codes that `learn` tells from a crash.
constexpr int kNotWritten = 11;
constexpr int kSolved = 12;  // Not 0, which an answer that calls exit() would give.

void* Find(const std::string& library, const std::string& function) {
  void* handle = dlopen(library.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (handle == nullptr) throw std::runtime_error(dlerror());
  void* found = dlsym(handle, function.c_str());
  if (found != nullptr) return found;
  throw std::runtime_error("There is no function " + function +
                           " with the given parameters. Keep its first line as it was.");
}

int Run(const Exercise& exercise, void* answer, Check& check) {
  try {
    exercise.check(check, answer);
  } catch (const NotWrittenYet&) {
    check.failure = exercise.function + " is not written yet. Replace Todo() with your code.\n";
    return kNotWritten;
  } catch (const Check::Stop&) {
    return kWrong;
  } catch (const std::exception& error) {
    check.Require(false, std::string("It stopped with an exception: ") + error.what());
  }
  return check.failure.empty() ? kSolved : kWrong;
}

int CheckOne(const std::string& library, const std::string& function, const std::string& figure) {
  for (const Exercise& exercise : Exercises()) {
    if (exercise.function != function) continue;
    Check check;
    void* answer = Find(library, function);
    ReportCrashes(answer, check.inputs());
    const int verdict = Run(exercise, answer, check);
    std::cout << check.failure;
    if (!check.plots.empty()) std::ofstream(figure) << ToSvg(check.plots);
    return verdict;
  }
  throw std::runtime_error("This lesson has no exercise " + function + ".");
}

int Audit(const std::string& starters, const std::string& solutions) {
  std::vector<WrongAnswer> wrong_answers;
  reinterpret_cast<decltype(WrongAnswers)*>(Find(solutions, "WrongAnswers"))(wrong_answers);
  int passed = 0;
  int failed = 0;
  const auto expect = [&](bool holds, const std::string& claim, const Check& check) {
    ++(holds ? passed : failed);
    std::cout << (holds ? "ok   " : "FAIL ") << claim << "\n" << (holds ? "" : check.failure);
  };
  for (const Exercise& exercise : Exercises()) {
    const std::string& name = exercise.function;
    Check unsolved;
    expect(Run(exercise, Find(starters, name), unsolved) == kNotWritten,
           name + ": unsolved, it fails", unsolved);
    Check solved;
    expect(Run(exercise, Find(solutions, name), solved) == kSolved, name + ": the solution passes",
           solved);
    expect(!solved.known_mistakes.empty(), name + ": it knows some mistakes", {});
    for (const std::string& id : solved.known_mistakes) {
      const auto wrong =
          std::find_if(wrong_answers.begin(), wrong_answers.end(),
                       [&](const WrongAnswer& w) { return w.function == name && w.mistake == id; });
      Check check;
      check.Require(wrong != wrong_answers.end(),
                    "solutions/mistakes.cc has no answer that makes it.");
      if (wrong != wrong_answers.end()) Run(exercise, wrong->answer, check);
      expect(check.diagnosis == id, fmt::format("{}: the mistake '{}' gets its message", name, id),
             check);
    }
  }
  std::cout << "Audit: " << passed << " passed, " << failed << " failed\n";
  return failed == 0 && passed > 0 ? 0 : 1;
}

}  // namespace

// A checker does not link the plugin, so that a student need not wait for that to be built.
void AttachPlugin(mjSpec* /*spec*/, const Arm::Plugin& /*plugin*/) {
  throw std::logic_error("A check cannot use the plugin. Give it a reference of its own.");
}

}  // namespace workbook

int main(int argc, char** argv) {
  try {
    const std::vector<std::string> words(argv + 1, argv + argc);
    workbook::QuietEngine();
    if (words.size() == 3 && words[0] == "--audit") return workbook::Audit(words[1], words[2]);
    if (words.size() == 4 && words[0] == "--check")
      return workbook::CheckOne(words[1], words[2], words[3]);
    std::cerr << "This program belongs to './run learn'. Use that.\n";
    return 2;
  } catch (const std::exception& error) {
    std::cout << error.what() << "\n";
    return workbook::kWrong;
  }
}
