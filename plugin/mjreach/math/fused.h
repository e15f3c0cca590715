/// \file
/// The choice at run time of fused multiply-adds, which MuJoCo's own builds do not assume.
#pragma once

namespace mjreach {

#ifdef MJREACH_FMA
[[gnu::flatten, gnu::target("fma")]] auto RunFused(auto work) { return work(); }
#endif

/// Returns `work()`, with all that it calls inlined. With the build option `MJREACH_FMA`, that is
/// compiled a second time, for processors that can fuse a multiplication with an addition.
[[gnu::flatten, gnu::noinline]] auto WithFma(auto work) {
#ifdef MJREACH_FMA
  if (__builtin_cpu_supports("fma")) return RunFused(work);
#endif
  return work();
}

}  // namespace mjreach
