<mujoco model="seven-joint arm">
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
    <default class="seven">
      <joint range="-3 3" armature="0.05" damping="0.5"/>
    </default>
    <default class="finger">
      <joint type="slide" range="0 0.035" armature="0.1" damping="8"/>
      <geom type="box" conaffinity="0" friction="1.5" density="900" material="metal"/>
    </default>
  </default>

  <extension>
    <plugin plugin="mjreach.osc">
      <instance name="arm">
        <config key="site" value="hand"/>
        <config key="target" value="arm_target"/>
        <config key="kp" value="150"/>
        <config key="ki" value="4"/>
        <config key="feedforward" value="true"/>
        <config key="maxspeed" value="0.3 2"/>
        <config key="stiffness_ctrl" value="stiffer"/>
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
      <geom class="motor" size="0.11 0.0125" pos="0 0 0.0125" quat="6.123233995736766e-17 1 0 0"/>
      <geom size="0.07 0.0475" pos="0 0 0.0725" quat="6.123233995736766e-17 1 0 0" type="cylinder"/>
      <body name="link1" pos="0 0 0.12">
        <joint name="joint1" class="seven" actuatorfrcrange="-100 100"/>
        <geom class="trim" size="0.072 0.008" material="blue"/>
        <geom size="0.06 0.05500000000000001" pos="0 0 0.085" quat="6.123233995736766e-17 1 0 0"/>
        <body name="link2" pos="0 0 0.18" quat="0.9847265389049334 0 0.17410813759359595 0">
          <joint name="joint2" class="seven" range="-2.1 2.1" actuatorfrcrange="-120 120" ref="0.35" axis="0 1 0"/>
          <geom class="motor" size="0.062 0.07" quat="0.7071067811865476 0.7071067811865475 0 -0"/>
          <geom class="trim" size="0.04 0.075" quat="0.7071067811865476 0.7071067811865475 0 -0" material="blue"/>
          <geom size="0.05 0.055" pos="0 0 0.10500000000000001" quat="6.123233995736766e-17 1 0 0"/>
          <body name="link3" pos="0 0 0.19">
            <joint name="joint3" class="seven" actuatorfrcrange="-80 80"/>
            <geom class="trim" size="0.053 0.012" material="blue"/>
            <geom size="0.047 0.065" pos="0 0 0.08499999999999999" quat="6.123233995736766e-17 1 0 0"/>
            <body name="link4" pos="0 0 0.19" quat="0.7807069511324468 0 0.6248973167276999 0">
              <joint name="joint4" class="seven" range="-2.6 2.6" actuatorfrcrange="-80 80" ref="1.35" axis="0 1 0"/>
              <geom class="motor" size="0.052 0.058" quat="0.7071067811865476 0.7071067811865475 0 -0"/>
              <geom class="trim" size="0.033 0.063" quat="0.7071067811865476 0.7071067811865475 0 -0" material="blue"/>
              <geom size="0.042 0.05499999999999999" pos="0 0 0.095" quat="6.123233995736766e-17 1 0 0"/>
              <body name="link5" pos="0 0 0.18">
                <joint name="joint5" class="seven" actuatorfrcrange="-25 25"/>
                <geom class="trim" size="0.044 0.012" material="blue"/>
                <geom size="0.037 0.060000000000000005" pos="0 0 0.08" quat="6.123233995736766e-17 1 0 0"/>
                <body name="link6" pos="0 0 0.18" quat="0.7512804051402927 0 0.6599831458849822 0">
                  <joint name="joint6" class="seven" range="-2.2 2.2" actuatorfrcrange="-25 25" ref="1.4415926535897932" axis="0 1 0"/>
                  <geom class="motor" size="0.041 0.046" quat="0.7071067811865476 0.7071067811865475 0 -0"/>
                  <geom class="trim" size="0.026 0.05" quat="0.7071067811865476 0.7071067811865475 0 -0" material="blue"/>
                  <geom size="0.033 0.04" pos="0 0 0.04" quat="6.123233995736766e-17 1 0 0" type="cylinder"/>
                  <body name="gripper" pos="0 0 0.08">
                    <joint name="joint7" class="seven" actuatorfrcrange="-12 12"/>
                    <geom class="trim" size="0.036 0.007" pos="0 0 0.007" quat="6.123233995736766e-17 1 0 0" material="blue"/>
                    <geom size="0.022 0.058 0.02" pos="0 0 0.034" type="box"/>
                    <site name="hand" size="0.003" pos="0 0 0.11"/>
                    <body name="left_finger" childclass="finger" pos="0 0.04 0.054">
                      <joint name="left_finger" axis="0 -1 0"/>
                      <geom size="0.011 0.005 0.035" pos="0 0 0.035"/>
                    </body>
                    <body name="right_finger" childclass="finger" pos="0 -0.04 0.054">
                      <joint name="right_finger" axis="0 1 0"/>
                      <geom size="0.011 0.005 0.035" pos="0 0 0.035"/>
                    </body>
                  </body>
                </body>
              </body>
            </body>
          </body>
        </body>
      </body>
    </body>
    <body name="arm_target" pos="0.48730049859596014 0 0.420577612935615" quat="-1.1102230246251565e-16 0 1 0" mocap="true">
      <geom size="0.02003910251805657 0.028627289311509388 0.04007820503611314" type="box" contype="0" conaffinity="0" rgba="1 0.7 0.1 0.45" mass="0"/>
    </body>
  </worldbody>

  <equality>
    <joint joint1="left_finger" joint2="right_finger" solref="0.005"/>
  </equality>

  <actuator>
    <general name="grip" joint="left_finger" ctrlrange="0 0.035" input="pos" biastype="affine" gainprm="400" biasprm="0 -400"/>
    <plugin name="joint1" joint="joint1" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-100 100" instance="arm"/>
    <plugin name="joint2" joint="joint2" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-120 120" instance="arm"/>
    <plugin name="joint3" joint="joint3" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-80 80" instance="arm"/>
    <plugin name="joint4" joint="joint4" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-80 80" instance="arm"/>
    <plugin name="joint5" joint="joint5" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-25 25" instance="arm"/>
    <plugin name="joint6" joint="joint6" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-25 25" instance="arm"/>
    <plugin name="joint7" joint="joint7" ctrllimited="false" forcelimited="true" actlimited="false" forcerange="-12 12" instance="arm"/>
    <general name="stiffer" site="hand" ctrllimited="false" forcelimited="false" actlimited="false" gainprm="0"/>
  </actuator>

  <sensor>
    <plugin instance="arm" name="arm_status"/>
  </sensor>
</mujoco>
