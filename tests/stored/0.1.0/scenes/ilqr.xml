<mujoco model="six-joint arm">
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
    <default class="six">
      <joint range="-3 3" armature="0.05" damping="0.5" axis="0 1 0"/>
    </default>
  </default>

  <extension>
    <plugin plugin="mjreach.ilqr">
      <instance name="left">
        <config key="site" value="left_hand"/>
        <config key="target" value="left_target"/>
        <config key="mode" value="reach"/>
        <config key="horizon" value="0.5"/>
        <config key="w_final_position" value="2e4"/>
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
      <geom class="motor" size="0.12 0.0125" pos="0 0 0.0125" quat="6.123233995736766e-17 1 0 0"/>
      <geom size="0.085 0.042499999999999996" pos="0 0 0.0675" quat="6.123233995736766e-17 1 0 0" type="cylinder"/>
      <body name="turret" pos="0 0 0.11">
        <joint name="waist" class="six" actuatorfrcrange="-120 120" axis="0 0 1"/>
        <geom class="motor" size="0.08 0.01" pos="0 0 0.01" quat="6.123233995736766e-17 1 0 0"/>
        <geom size="0.068 0.039999999999999994" pos="0 0 0.11" quat="6.123233995736766e-17 1 0 0" material="orange"/>
        <body name="upper_arm" pos="0 0 0.17" quat="0.9887710779360422 0 0.14943813247359922 0">
          <joint name="shoulder" class="six" range="-2 2" actuatorfrcrange="-150 150" ref="0.3"/>
          <geom class="motor" size="0.062 0.085" quat="0.7071067811865476 0.7071067811865475 0 -0"/>
          <geom class="trim" size="0.04 0.09" quat="0.7071067811865476 0.7071067811865475 0 -0" material="orange"/>
          <geom size="0.046 0.15" pos="0 0 0.21" quat="6.123233995736766e-17 1 0 0"/>
          <body name="forearm" pos="0 0 0.42" quat="0.7648421872844885 0 0.644217687237691 0">
            <joint name="elbow" class="six" range="-2.6 2.6" actuatorfrcrange="-90 90" ref="1.4"/>
            <geom class="motor" size="0.052 0.065" quat="0.7071067811865476 0.7071067811865475 0 -0"/>
            <geom class="trim" size="0.033 0.07" quat="0.7071067811865476 0.7071067811865475 0 -0" material="orange"/>
            <geom size="0.042 0.060000000000000005" pos="0 0 0.11000000000000001" quat="6.123233995736766e-17 1 0 0" material="orange"/>
            <body name="wrist_roll" pos="0 0 0.2">
              <joint name="roll" class="six" actuatorfrcrange="-25 25" axis="0 0 1"/>
              <geom class="motor" size="0.043 0.01"/>
              <geom size="0.034 0.060000000000000005" pos="0 0 0.08" quat="6.123233995736766e-17 1 0 0"/>
              <body name="wrist_pitch" pos="0 0 0.18" quat="0.7512804051402927 0 0.6599831458849822 0">
                <joint name="pitch" class="six" range="-2.2 2.2" actuatorfrcrange="-25 25" ref="1.4415926535897932"/>
                <geom class="motor" size="0.038 0.045" quat="0.7071067811865476 0.7071067811865475 0 -0"/>
                <geom class="trim" size="0.024 0.049" quat="0.7071067811865476 0.7071067811865475 0 -0" material="orange"/>
                <geom size="0.03 0.0375" pos="0 0 0.0375" quat="6.123233995736766e-17 1 0 0" type="cylinder"/>
                <body name="tool" pos="0 0 0.075">
                  <joint name="twist" class="six" actuatorfrcrange="-12 12" axis="0 0 1"/>
                  <geom class="motor" size="0.034 0.007" pos="0 0 0.007" quat="6.123233995736766e-17 1 0 0"/>
                  <geom size="0.008 0.023" pos="0 0 0.037" quat="6.123233995736766e-17 1 0 0" material="metal"/>
                  <geom name="tip" size="0.015" pos="0 0 0.07" type="sphere" material="orange"/>
                  <site name="hand" size="0.003" pos="0 0 0.085"/>
                  <site name="left_hand" size="0.005"/>
                </body>
              </body>
            </body>
          </body>
        </body>
      </body>
    </body>
    <body name="left_target" pos="0.5009511147697008 0 0.5572804176004552" quat="0 0 1 0" mocap="true">
      <geom size="0.02350509400988131 0.033578705728401874 0.04701018801976262" type="box" contype="0" conaffinity="0" rgba="1 0.7 0.1 0.45" mass="0"/>
    </body>
  </worldbody>

  <actuator>
    <plugin name="waist" joint="waist" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-120 120" instance="left"/>
    <plugin name="shoulder" joint="shoulder" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-150 150" instance="left"/>
    <plugin name="elbow" joint="elbow" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-90 90" instance="left"/>
    <plugin name="roll" joint="roll" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-25 25" instance="left"/>
    <plugin name="pitch" joint="pitch" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-25 25" instance="left"/>
    <plugin name="twist" joint="twist" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-12 12" instance="left"/>
  </actuator>

  <sensor>
    <plugin instance="left" name="left_status"/>
  </sensor>
</mujoco>
