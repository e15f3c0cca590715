/// \file
/// What a checker says when an answer crashes.
#pragma once

#include <string>

namespace workbook {

/// From now on, a crash prints `inputs` as they then are. It also prints a line `@frame OFFSET` for
/// each call on the stack that is in the library of `answer`, the innermost first.
void ReportCrashes(const void* answer, const std::string& inputs);

}  // namespace workbook
