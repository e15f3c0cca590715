/* Registers the plugins from C, and runs the scene that it is given. */

#include <mujoco/mujoco.h>

#include "mjreach/host/plugin.h"

int main(int argc, char** argv) {
  if (argc != 2 || mjreach_register() != 0) return 1;
  mjModel* m = mj_loadXML(argv[1], NULL, NULL, 0);
  if (m == NULL) return 2;
  mjData* d = mj_makeData(m);
  while (d->time < 3) mj_step(m, d);
  const int arrived = d->sensordata[0] > 0 && d->sensordata[0] < 1e-3;
  mj_deleteData(d);
  mj_deleteModel(m);
  return arrived ? 0 : 3;
}
