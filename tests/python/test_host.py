"""Nothing ends, hangs or aborts the host's process. Each case runs in a process of its own."""

import mujoco
import pytest
from conftest import python

SCENE = """
import mujoco, mjreach

def scene(extra="", **keys):
    spec = mujoco.MjSpec.from_string(f'''<mujoco>
      <include file="{mjreach.scene_path("robots/rpp")}"/>{extra}</mujoco>''')
    mjreach.attach(spec, site="hand", status=True, **{"controller": "ilqr"} | keys)
    model = spec.compile()
    data = mujoco.MjData(model)
    data.mocap_pos[-1, 2] += 0.05
    return model, data

def arrives(model, data):
    mujoco.mj_step(model, data, 1000)
    return data.sensordata[0] < 1e-3
"""


def output(code):
    return python(SCENE + code).stdout.strip()


def test_a_forked_child_plans_with_threads():
    code = """
import os, signal
model, data = scene(derivatives="fd", threads=3)
mujoco.mj_step(model, data, 20)
if os.fork() == 0:
    signal.alarm(120)
    arrived = arrives(model, data)
    del data
    os._exit(0 if arrived else 1)
print(os.wait()[1], arrives(model, data))"""
    assert output(code) == "0 True"


@pytest.mark.parametrize("callback", ["passive", "control", "contactfilter", "sensor"])
def test_the_hosts_callbacks_never_see_a_private_model(callback):
    code = f"""
model, data = scene('<worldbody><geom type="plane" size="1 1 1"/></worldbody>', derivatives="fd")
seen = []
mujoco.set_mjcb_{callback}(lambda m, d, *_: seen.append(d is data) or 0)
print(mjreach.plan(model, data).converged, arrives(model, data), all(seen))"""
    assert output(code) == "True True True"


def test_plan_after_the_model_was_edited():
    code = """
model, data = scene(derivatives="analytic")
model.opt.density = 1.2
try:
    print(mjreach.plan(model, data).derivatives)
except ValueError as error:
    print(error)"""
    assert "density or viscosity" in output(code)


def test_an_error_of_the_engine_is_an_exception_in_plan():
    code = """
model, data = scene('<equality><joint joint1="turn"/></equality>', derivatives="fd")
model.opt.solver = 99
try:
    mjreach.plan(model, data)
except ValueError as error:
    print(error)"""
    assert "MuJoCo: " in output(code)


@pytest.mark.parametrize("controller", ["osc", "ilqr"])
def test_an_obstacle_may_be_a_signed_distance_field(controller):
    code = f"""
ring = '''<extension><plugin plugin="mujoco.sdf.torus"><instance name="ring"/></plugin></extension>
  <asset><mesh name="ring"><plugin instance="ring"/></mesh></asset>
  <worldbody><body mocap="true" pos="9 9 9">
    <geom name="ring" type="sdf" mesh="ring"><plugin instance="ring"/></geom></body></worldbody>'''
model, data = scene(ring, controller="{controller}", obstacles="ring", clearance=0.04)
mujoco.mj_step(model, data)
data.mocap_pos[0] = data.site("hand").xpos + (0, 0.6, 0)
mujoco.mj_step(model, data, 50)
print(data.sensordata[mjreach.Status.OBSTACLE_DISTANCE])"""
    distance = float(output(code))
    assert distance > 0.03
    if mujoco.mj_version() >= 4002000:  # Before that, the engine finds no distance to an SDF.
        assert distance < 0.1
