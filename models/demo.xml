<!-- One target for two arms: the orange one follows it by operational space control, the blue
     one by iLQR. Double-click the yellow bar, then hold Ctrl and drag with the right button to
     move it or the left to turn it. An arm that is blocked finds a route, drawn in violet. -->
<mujoco model="demo">
  <option integrator="implicitfast"/>
  <asset>
    <model name="six_joint" file="robots/six_joint.xml"/>
    <model name="seven_joint" file="robots/seven_joint.xml"/>
  </asset>
  <include file="parts/stage.xml"/>
  <statistic center="0.3 0 0.35" extent="1.15"/>
  <visual>
    <global azimuth="165" elevation="-18"/>
  </visual>

  <extension>
    <plugin plugin="mjreach.osc">
      <instance name="osc">
        <config key="site" value="osc/hand"/>
        <config key="target" value="osc_goal"/>
        <config key="route" value="true"/>
      </instance>
    </plugin>
    <plugin plugin="mjreach.ilqr">
      <instance name="ilqr">
        <config key="site" value="ilqr/hand"/>
        <config key="target" value="ilqr_goal"/>
        <config key="route" value="true"/>
      </instance>
    </plugin>
  </extension>

  <worldbody>
    <geom name="floor" class="floor"/>
    <frame pos="0 -0.42 0">
      <attach model="six_joint" body="base" prefix="osc/"/>
    </frame>
    <frame pos="0 0.42 0">
      <attach model="seven_joint" body="base" prefix="ilqr/"/>
    </frame>
    <body name="goal" mocap="true" pos="0.45 0 0.3">
      <geom class="target" type="box" size="0.025 0.18 0.025"/>
      <site name="osc_goal" pos="0 -0.15 0" quat="0 0 1 0" size="0.008"/>
      <site name="ilqr_goal" pos="0 0.15 0" quat="0 0 1 0" size="0.008"/>
    </body>
  </worldbody>

  <actuator>
    <plugin name="osc/waist" instance="osc" joint="osc/waist"/>
    <plugin name="osc/shoulder" instance="osc" joint="osc/shoulder"/>
    <plugin name="osc/elbow" instance="osc" joint="osc/elbow"/>
    <plugin name="osc/roll" instance="osc" joint="osc/roll"/>
    <plugin name="osc/pitch" instance="osc" joint="osc/pitch"/>
    <plugin name="osc/twist" instance="osc" joint="osc/twist"/>
    <plugin name="ilqr/joint1" instance="ilqr" joint="ilqr/joint1"/>
    <plugin name="ilqr/joint2" instance="ilqr" joint="ilqr/joint2"/>
    <plugin name="ilqr/joint3" instance="ilqr" joint="ilqr/joint3"/>
    <plugin name="ilqr/joint4" instance="ilqr" joint="ilqr/joint4"/>
    <plugin name="ilqr/joint5" instance="ilqr" joint="ilqr/joint5"/>
    <plugin name="ilqr/joint6" instance="ilqr" joint="ilqr/joint6"/>
    <plugin name="ilqr/joint7" instance="ilqr" joint="ilqr/joint7"/>
  </actuator>

  <sensor>
    <plugin name="osc_status" instance="osc"/>
    <plugin name="ilqr_status" instance="ilqr"/>
  </sensor>
</mujoco>
