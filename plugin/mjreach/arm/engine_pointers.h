/// \file
/// Owning pointers to the engine's structures.
#pragma once

#include <mujoco/mujoco.h>

#include <memory>

namespace mjreach {

struct EngineDeleter {
  void operator()(mjModel* m) const { mj_deleteModel(m); }
  void operator()(mjData* d) const { mj_deleteData(d); }
  void operator()(mjSpec* s) const { mj_deleteSpec(s); }
};
using ModelPtr = std::unique_ptr<mjModel, EngineDeleter>;
using DataPtr = std::unique_ptr<mjData, EngineDeleter>;
using SpecPtr = std::unique_ptr<mjSpec, EngineDeleter>;

/// An mjVFS, which must not move.
class VirtualFiles {
 public:
  VirtualFiles() { mj_defaultVFS(&vfs_); }
  VirtualFiles(const VirtualFiles&) = delete;
  VirtualFiles& operator=(const VirtualFiles&) = delete;
  ~VirtualFiles() { mj_deleteVFS(&vfs_); }

  mjVFS* get() { return &vfs_; }

 private:
  mjVFS vfs_{};
};

}  // namespace mjreach
