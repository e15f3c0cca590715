"""A three-joint arm, and parts that give it a fault."""

PEDESTAL = '<geom type="box" size=".06 .06 .11" pos="0 0 .11"/>'
SHELF = '<geom name="shelf" type="box" size=".1 .3 .02" pos=".5 0 .29"/>'
MOCAP = '<body name="puppet" mocap="true"/>'
WELD = '<equality><weld body1="puppet" body2="forearm"/></equality>'


def arm(base="", shoulder="", forearm="", tip="", world="", tail=""):
    """Its base is fixed to the world, so the engine lets that collide with the first link."""
    return f"""<mujoco><compiler angle="radian"/>
  <worldbody><body name="base">{base}
    <body name="column" pos="0 0 .2"><joint name="yaw"/>
      <geom type="capsule" size=".03" fromto="0 0 0 0 0 .2"/>
      <body name="upper" pos="0 0 .2"><joint name="shoulder" axis="0 1 0" {shoulder}/>
        <geom type="capsule" size=".02" fromto="0 0 0 .3 0 .1"/>
        <body name="forearm" pos=".3 0 .1"><joint name="elbow" axis="0 1 0"/>{forearm}
          <geom type="capsule" size=".02" fromto="0 0 0 .2 0 -.2"/>
          <site name="hand" pos=".2 0 -.2"/>{tip}
  </body></body></body></body>{world}</worldbody>{tail}</mujoco>"""
