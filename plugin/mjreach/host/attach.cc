#include "mjreach/host/attach.h"

#include "mjreach/arm/error_trap.h"
#include "mjreach/host/start_trial.h"
#include "mjreach/scene/attach_edit.h"

namespace mjreach {

std::vector<std::string> Attach(mjSpec* spec, const AttachOptions& options, const mjVFS* vfs) {
  const ErrorTrap trap;
  // Edit a copy first, so that `spec` is left as it was if anything fails.
  const SpecPtr copy(mj_copySpec(spec));
  if (!copy) throw Error(std::string("attach: ") + mjs_getError(spec));
  const AttachEdit trial = EditForAttach(copy.get(), options, vfs, {});
  if (!trial.to_simulate) return EditForAttach(spec, options, vfs, {}).notes;

  const std::optional<Start> start =
      FindStartBySimulation(trial.model.get(), options, *trial.to_simulate);
  Notes notes = EditForAttach(spec, options, vfs, start.value_or(*trial.to_simulate)).notes;
  if (!start)
    notes.emplace_back(
        "In a trial the hand did not get from qpos0 to its target. 'mjreach check' says why.");
  return notes;
}

}  // namespace mjreach
