<mujoco model="RPP arm">
  <compiler angle="radian"/>

  <option integrator="implicitfast"/>

  <default>
    <default class="link">
      <geom type="capsule" conaffinity="0" density="900" material="shell"/>
      <site size="0.006" rgba="1 1 1 1"/>
      <default class="motor">
        <geom type="cylinder" material="metal"/>
      </default>
      <default class="trim">
        <geom type="cylinder" contype="0" mass="0"/>
      </default>
    </default>
  </default>

  <extension>
    <plugin plugin="mjreach.joint">
      <instance name="arm">
        <config key="kp" value="100 120 140"/>
      </instance>
    </plugin>
  </extension>

  <asset>
    <material name="shell" shininess="0.6" rgba="0.9 0.91 0.93 1"/>
    <material name="metal" specular="0.6" rgba="0.2 0.22 0.26 1"/>
    <material name="blue" shininess="0.6" rgba="0.1 0.5 0.85 1"/>
    <material name="orange" shininess="0.6" rgba="0.95 0.45 0.12 1"/>
    <material name="teal" shininess="0.6" rgba="0.08 0.65 0.6 1"/>
  </asset>

  <worldbody>
    <body name="base" childclass="link">
      <geom class="motor" size="0.2 0.02" pos="0 0 0.02" quat="6.123233995736766e-17 1 0 0"/>
      <geom size="0.06 0.43" pos="0 0 0.47000000000000003" quat="6.123233995736766e-17 1 0 0" type="cylinder"/>
      <body name="turret" pos="0 0 1" quat="0.8660254037844387 0 0 0.49999999999999994">
        <joint name="turn" actuatorfrcrange="-150 150" ref="1.0471975511965976" damping="0.5"/>
        <geom class="motor" size="0.085 0.020000000000000004" pos="0 0 -0.08" quat="6.123233995736766e-17 1 0 0"/>
        <geom size="0.06 0.12 0.06" type="box" density="400" material="teal"/>
        <body name="boom" pos="0 0.8 0">
          <joint name="extend" type="slide" range="-0.2 0.55" actuatorfrcrange="-200 200" ref="0.3" damping="2" axis="0 1 0"/>
          <geom size="0.03 0.58 0.03" pos="0 -0.58 0" type="box" density="400"/>
          <geom size="0.05 0.05 0.08" type="box" density="400" material="teal"/>
          <body name="quill" pos="0 0 -0.6">
            <joint name="lower" type="slide" range="-0.05 0.7" actuatorfrcrange="-150 150" ref="0.4" damping="2" axis="0 0 -1"/>
            <geom size="0.018 0.475" pos="0 0 0.525" quat="6.123233995736766e-17 1 0 0" type="cylinder"/>
            <geom class="motor" size="0.028 0.019999999999999997" pos="0 0 0.04" quat="6.123233995736766e-17 1 0 0"/>
            <geom size="0.008 0.006" pos="0 0 0.014" quat="6.123233995736766e-17 1 0 0" material="teal"/>
            <site name="hand"/>
          </body>
        </body>
      </body>
    </body>
  </worldbody>

  <actuator>
    <plugin name="turn" joint="turn" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-150 150" instance="arm"/>
    <plugin name="extend" joint="extend" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-200 200" instance="arm"/>
    <plugin name="lower" joint="lower" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-150 150" instance="arm"/>
  </actuator>
</mujoco>
