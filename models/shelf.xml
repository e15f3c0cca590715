<!-- The arm finds its own way to the target, around the shelf and the table. The violet line is its
     route. examples/pick_and_place.py puts the box on the shelf. -->
<mujoco model="shelf">
  <include file="robots/seven_joint.xml"/>
  <include file="parts/stage.xml"/>
  <option cone="elliptic" impratio="10"/>
  <statistic center="0.25 0.2 0.4" extent="1.1"/>
  <visual>
    <global azimuth="125" elevation="-15"/>
  </visual>

  <default>
    <default class="wood">
      <geom type="box" rgba="0.72 0.55 0.36 1"/>
    </default>
  </default>

  <extension>
    <plugin plugin="mjreach.osc">
      <instance name="arm">
        <config key="site" value="hand"/>
        <config key="target" value="goal"/>
        <config key="route" value="true"/>
        <config key="clearance" value="0.02"/>
        <config key="maxjointspeed" value="1.5"/>
        <config key="ki" value="10"/>
      </instance>
    </plugin>
  </extension>

  <worldbody>
    <geom name="floor" class="floor"/>
    <body name="goal" mocap="true" pos="0 0.62 0.56" quat="0.5 -0.5 0.5 0.5">
      <geom class="target" type="box" size="0.028 0.028 0.028"/>
    </body>
    <body name="table" pos="0.55 -0.1 0" childclass="wood">
      <geom name="table" pos="0 0 0.19" size="0.18 0.25 0.01"/>
      <geom type="cylinder" fromto="0 0 0 0 0 0.18" size="0.05"/>
    </body>
    <body name="shelf" pos="0 0.65 0" childclass="wood">
      <geom name="bottom_board" pos="0 0 0.14" size="0.28 0.14 0.01"/>
      <geom name="middle_board" pos="0 0 0.44" size="0.28 0.14 0.01"/>
      <geom name="top_board" pos="0 0 0.74" size="0.28 0.14 0.01"/>
      <geom name="left_side" pos="-0.29 0 0.375" size="0.01 0.14 0.375"/>
      <geom name="right_side" pos="0.29 0 0.375" size="0.01 0.14 0.375" rgba="0.72 0.55 0.36 0.4"/>
      <geom name="back" pos="0 0.145 0.375" size="0.3 0.005 0.375" rgba="0.6 0.45 0.3 1"/>
    </body>
    <body name="box" pos="0.55 -0.1 0.22">
      <freejoint name="box"/>
      <geom name="box" type="box" size="0.05 0.02 0.02" mass="0.1" material="orange"/>
    </body>
  </worldbody>

  <actuator>
    <plugin name="joint1" instance="arm" joint="joint1"/>
    <plugin name="joint2" instance="arm" joint="joint2"/>
    <plugin name="joint3" instance="arm" joint="joint3"/>
    <plugin name="joint4" instance="arm" joint="joint4"/>
    <plugin name="joint5" instance="arm" joint="joint5"/>
    <plugin name="joint6" instance="arm" joint="joint6"/>
    <plugin name="joint7" instance="arm" joint="joint7"/>
  </actuator>

  <sensor>
    <plugin name="arm_status" instance="arm"/>
  </sensor>
</mujoco>
