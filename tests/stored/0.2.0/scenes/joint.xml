<mujoco model="two-link arm">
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
        <config key="maxjointspeed" value="1"/>
        <config key="route" value="true"/>
      </instance>
    </plugin>
  </extension>

  <asset>
    <texture type="skybox" name="mjreach_sky" builtin="gradient" rgb1="0.55 0.7 0.9" rgb2="0.92 0.94 0.97" width="128" height="128"/>
    <texture type="2d" name="mjreach_ground" builtin="checker" rgb1="0.56 0.59 0.63" rgb2="0.5 0.53 0.57" width="128" height="128"/>
    <material name="shell" shininess="0.6" rgba="0.9 0.91 0.93 1"/>
    <material name="metal" specular="0.6" rgba="0.2 0.22 0.26 1"/>
    <material name="blue" shininess="0.6" rgba="0.1 0.5 0.85 1"/>
    <material name="orange" shininess="0.6" rgba="0.95 0.45 0.12 1"/>
    <material name="teal" shininess="0.6" rgba="0.08 0.65 0.6 1"/>
    <material name="mjreach_ground" texture="mjreach_ground" texrepeat="8.229064 8.229064" texuniform="true"/>
  </asset>

  <worldbody>
    <light pos="-0.1520671623438849 -0.17494931451124152 0.8695299488144366" dir="0.2683281572999747 0.35777087639996635 -0.8944271909999159" ambient="0.15 0.15 0.15" diffuse="0.55 0.55 0.55" type="directional"/>
    <body name="base" childclass="link">
      <geom class="motor" size="0.07 0.0050000000000000044" pos="0 0 -0.095" quat="6.123233995736766e-17 1 0 0"/>
      <geom class="motor" size="0.03 0.031" pos="0 0 -0.059" quat="6.123233995736766e-17 1 0 0"/>
      <body name="upper_arm" quat="0.9293806276728033 0 0 0.3691228100598855">
        <inertial pos="0.155 0 0" mass="1.93" diaginertia="0.002 0.0141 0.0141"/>
        <joint name="shoulder" actuatorfrcrange="-30 30" ref="0.75613"/>
        <geom class="trim" size="0.036 0.028" material="teal"/>
        <geom size="0.02 0.155" pos="0.155 0 0" quat="0.7071067811865476 0 -0.7071067811865475 0"/>
        <body name="forearm" pos="0.31 0 0" quat="0.5997161366461645 0 0 0.800212818846461">
          <inertial pos="0.09 0 0" mass="1.32" diaginertia="0.001 0.012 0.012"/>
          <joint name="elbow" actuatorfrcrange="-15 15" ref="1.8553"/>
          <geom class="trim" size="0.029 0.025" material="teal"/>
          <geom size="0.015 0.125" pos="0.125 0 0" quat="0.7071067811865476 0 -0.7071067811865475 0"/>
          <geom size="0.014" pos="0.27 0 0" type="sphere" material="metal"/>
          <site name="hand" pos="0.27 0 0"/>
        </body>
      </body>
    </body>
    <body name="mjreach_ground" pos="0 0 -0.10000000000000002" fuse="false">
      <geom size="0 0 0.48608201850524824" type="plane" contype="0" conaffinity="0" mass="0" material="mjreach_ground"/>
    </body>
  </worldbody>

  <actuator>
    <plugin name="shoulder" joint="shoulder" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-30 30" instance="arm"/>
    <plugin name="elbow" joint="elbow" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-15 15" instance="arm"/>
  </actuator>
</mujoco>
