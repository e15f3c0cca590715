/// \file
/// Threads that wait between jobs.
#pragma once

#include <sys/types.h>

#include <functional>
#include <memory>

namespace mjreach {

/// Runs one job on several threads at once, again and again, without allocating.
///
/// The threads start with the first Run(). They start again in a forked child, which has none.
class ThreadPool {
 public:
  /// `job` gets the index of its thread. Index 0 is the thread that calls Run().
  ThreadPool(int count, std::function<void(int)> job);
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  /// Returns when every thread has done the job. If one of them threw, or met an error of the
  /// engine, it throws that.
  void Run();

 private:
  class Workers;

  void AbandonIfForked();

  int count_;
  std::function<void(int)> job_;
  std::unique_ptr<Workers> workers_;
  pid_t process_ = 0;
};

}  // namespace mjreach
