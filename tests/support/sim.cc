#include "tests/support/sim.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <sstream>

#include "mjreach/arm/coupling.h"
#include "mjreach/arm/engine.h"
#include "mjreach/host/attach.h"
#include "mjreach/host/inspect.h"
#include "mjreach/host/plugin.h"
#include "mjreach/scene/bundled.h"
#include "mjreach/scene/scene_file.h"

namespace mjreach::test {
namespace {

using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

std::vector<std::string>& Seen() {
  static std::vector<std::string> seen;
  return seen;
}

ModelPtr Build(const std::string& model, const std::string& controller, const Keys& keys) {
  const SpecPtr spec = Parse(model);
  if (!controller.empty()) {
    AttachOptions options{"", "", controller, "arm", keys};
    for (const char* name : {"hand", "attachment_site"}) {
      if (mjs_findElement(spec.get(), mjOBJ_SITE, name) != nullptr) options.site = name;
    }
    if (options.site.empty()) options.body = "hand";
    Attach(spec.get(), options);
  }
  return Compile(spec.get());
}

// The part of the engine's gravity compensation that counts against a joint's torque limit.
double ActuatedGravcomp(const mjModel* m, const mjData* d, int joint) {
  return m->jnt_actgravcomp[joint] ? d->qfrc_gravcomp[m->jnt_dofadr[joint]] : 0;
}

// The least and the most that an actuator may exert on its joint or its tendon, after the gear.
std::array<double, 2> ForceRange(const mjModel* m, const mjData* d, int actuator) {
  std::array range{-HUGE_VAL, HUGE_VAL};
  const auto narrow = [&range](const mjtNum* limits, double gear, double used) {
    const auto [least, most] = std::minmax({gear * limits[0] - used, gear * limits[1] - used});
    range = {std::max(range[0], least), std::min(range[1], most)};
  };
  if (m->actuator_forcelimited[actuator])
    narrow(Row(m->actuator_forcerange, actuator, 2), Gear(m, actuator), 0);
  const int id = *Row(m->actuator_trnid, actuator, 2);
  if (m->actuator_trntype[actuator] == mjTRN_TENDON) {
    if (m->tendon_actfrclimited[id]) narrow(Row(m->tendon_actfrcrange, id, 2), 1, 0);
  } else if (m->jnt_actfrclimited[id]) {
    narrow(Row(m->jnt_actfrcrange, id, 2), 1, ActuatedGravcomp(m, d, id));
  }
  return range;
}

}  // namespace

SpecPtr Parse(const std::string& model) {
  if (!Contains(model, "<")) return ReadSpec(FindScene(model));
  mjreach_register();
  std::array<char, 1024> error{};
  SpecPtr spec(mj_parseXMLString(model.c_str(), nullptr, error.data(), error.size()));
  if (!spec) throw Error(error.data());
  return spec;
}

std::string WithRobot(const std::string& robot, const std::string& elements) {
  return "<mujoco><include file='" + std::string(FindScene("robots/" + robot)) + "'/>" + elements +
         "</mujoco>";
}

std::string SharedRobot(const std::string& file) {
  const char* folder = std::getenv("MJREACH_ROBOTS");
  return folder == nullptr || *folder == '\0' ? "" : folder + ("/" + file);
}

Warnings::Warnings()
    : previous_(mju_setLogHandler([](const mjLogMessage* message) {
        if (message->level == mjLOG_ERROR) throw Error(message->subject);
        if (message->level == mjLOG_WARNING) Seen().emplace_back(message->subject);
      })) {
  Seen().clear();
}

Warnings::~Warnings() { mju_setLogHandler(previous_); }

const std::vector<std::string>& Warnings::seen() const { return Seen(); }

Sim::Sim(const std::string& model, const std::string& controller, const Keys& keys)
    : Sim(Build(model, controller, keys)) {}

Sim::Sim(ModelPtr model)
    : m(model.get()),
      d(mj_makeData(m)),
      model_(std::move(model)),
      data_(d),
      scratch_(mj_makeData(m)) {
  const std::vector<InstanceInfo> instances = ListInstances(m, d);
  site = mj_name2id(m, mjOBJ_SITE, "hand");
  if (!instances.empty()) {
    instance_ = instances[0].id;
    actuators = instances[0].actuators;
    if (instances[0].site >= 0) site = instances[0].site;
    target_ = instances[0].target;
    target_is_site_ = instances[0].target_type == mjOBJ_SITE;
  }
  for (const int actuator : actuators)
    joints.push_back(m->dof_jntid[Transmission(m, actuator).begin()->first]);
  if (instance_ >= 0) coupling_ = std::make_shared<const Coupling>(m, actuators);
  Reset();
}

void Sim::Reset(const std::string& keyframe) {
  keyframe.empty() ? mj_resetData(m, d) : mj_resetDataKeyframe(m, d, Id(mjOBJ_KEY, keyframe));
  if (target_ < 0 && keyframe.empty()) AimAtJoints(0);
}

void Sim::Run(double seconds, const std::function<void()>& after,
              const std::function<void()>& before) {
  for (auto steps = std::lround(seconds / m->opt.timestep); steps > 0; --steps) {
    if (before) before();
    mj_step(m, d);
    if (instance_ >= 0 && !LawTorqueIsSound()) sound_ = false;
    if (after) after();
  }
}

const mjData* Sim::Kinematics() const {
  mj_copyState(m, d, scratch_.get(),
               mjSTATE_QPOS | mjSTATE_QVEL | mjSTATE_MOCAP_POS | mjSTATE_MOCAP_QUAT);
  mj_kinematics(m, scratch_.get());
  mj_comPos(m, scratch_.get());
  mj_comVel(m, scratch_.get());
  return scratch_.get();
}

std::ptrdiff_t Sim::Mocap() const {
  return m->body_mocapid[m->body_rootid[target_is_site_ ? m->site_bodyid[target_] : target_]];
}

Eigen::Map<Vector3d> Sim::target() const {
  return Eigen::Map<Vector3d>(d->mocap_pos + 3 * Mocap());
}

void Sim::SetTargetOrientation(const Quaterniond& orientation) {
  WriteQuaternion(orientation, d->mocap_quat + 4 * Mocap());
}

void Sim::AimAtJoints(double delta) {
  VectorXd pose = qpos();
  for (const int joint : joints)
    pose[m->jnt_qposadr[joint]] += m->jnt_type[joint] == mjJNT_SLIDE ? delta / 4 : delta;
  AimAtPose(pose);
}

void Sim::AimAtPose(const VectorXd& pose) {
  if (target_ < 0) {
    for (std::size_t j = 0; j < joints.size(); ++j)
      d->ctrl[m->actuator_ctrladr[actuators[j]]] = TransmissionLength(m, actuators[j], pose.data());
    return;
  }
  const VectorXd now = qpos();
  qpos() = pose;
  target() = Hand();
  SetTargetOrientation(HandOrientation());
  qpos() = now;
}

Vector3d Sim::Hand() const { return Read3(Kinematics()->site_xpos, site); }

Quaterniond Sim::HandOrientation() const {
  return Frame{mjOBJ_SITE, site}.InWorld(Kinematics()).orientation;
}

double Sim::PositionError() const {
  return (Frame{target_is_site_ ? mjOBJ_SITE : mjOBJ_BODY, target_}.InWorld(Kinematics()).position -
          Hand())
      .norm();
}

double Sim::OrientationError() const {
  return Frame{target_is_site_ ? mjOBJ_SITE : mjOBJ_BODY, target_}
      .InWorld(Kinematics())
      .orientation.angularDistance(HandOrientation());
}

std::string Sim::Miss() const {
  double position = 0;
  double angle = 0;
  if (target_ >= 0) {
    position = PositionError();
    const bool default_axes = *mj_getPluginConfig(m, instance_, "axes") == '\0';
    angle = default_axes && joints.size() >= 6 ? OrientationError() : 0;
  }
  for (std::size_t j = 0; j < joints.size() && target_ < 0; ++j) {
    position = std::max(position, std::abs(d->ctrl[m->actuator_ctrladr[actuators[j]]] -
                                           TransmissionLength(m, actuators[j], d->qpos)));
  }
  Eigen::VectorXd driven = VectorXd::Zero(m->nv);
  for (const int joint : joints) driven[m->jnt_dofadr[joint]] = d->qvel[m->jnt_dofadr[joint]];
  const double speed = (Jacobian() * driven).head<3>().norm();
  if (position < 1e-3 && angle < 0.5 * kDegree && speed < 2e-3 && IsSound()) return "";
  std::ostringstream text;
  text << 1e3 * position << " mm and " << angle / kDegree << " degrees off, at " << speed << " m/s"
       << (IsSound() ? "" : ", unsound");
  return text.str();
}

VectorXd Sim::Torque() const {
  VectorXd torque(joints.size());
  for (Eigen::Index j = 0; j < torque.size(); ++j)
    torque[j] = d->qfrc_actuator[m->jnt_dofadr[joints[j]]];
  return torque;
}

VectorXd Sim::Speed() const {
  VectorXd speed(joints.size());
  for (Eigen::Index j = 0; j < speed.size(); ++j) speed[j] = d->qvel[m->jnt_dofadr[joints[j]]];
  return speed;
}

bool Sim::IsSound() const {
  for (const int warning : {mjWARN_BADQPOS, mjWARN_BADQVEL, mjWARN_BADQACC}) {
    if (d->warning[warning].number > 0) return false;
  }
  return sound_;
}

// It must not allocate, since memory_test.cc counts the allocations of Run().
bool Sim::LawTorqueIsSound() const {
  const std::span<const double> torque = ReadLawTorque(d, instance_);
  if (std::ssize(torque) != coupling_->size()) return false;

  // Actuators that share a coordinate add their strength.
  JointVector lower = JointVector::Zero(coupling_->size());
  JointVector upper = lower;
  for (const Motor& motor : coupling_->motors()) {
    const auto [least, most] = ForceRange(m, d, motor.actuator);
    lower[motor.coordinate] += std::min(motor.ratio * least, motor.ratio * most);
    upper[motor.coordinate] += std::max(motor.ratio * least, motor.ratio * most);
  }

  // Where gravity and the other forces alone exceed a limit, a law may ask for what they take.
  const Joints& moved = coupling_->joints();
  JointVector unavoidable(std::ssize(moved));
  for (Eigen::Index i = 0; i < unavoidable.size(); ++i) {
    unavoidable[i] = d->qfrc_bias[moved[i].dof] - d->qfrc_passive[moved[i].dof] -
                     ActuatedGravcomp(m, d, moved[i].id);
  }
  coupling_->map().Project(unavoidable);

  for (int j = 0; j < coupling_->size(); ++j) {
    const auto [least, most] = std::minmax({lower[j], upper[j], unavoidable[j]});
    const double rounding = 1e-12 * (most - least);
    if (!std::isfinite(torque[j]) || torque[j] < least - rounding || torque[j] > most + rounding)
      return false;
  }
  return true;
}

Eigen::MatrixXd Sim::Jacobian() const {
  RowMajor J(6, m->nv);
  mj_jacSite(m, Kinematics(), J.row(0).data(), J.row(3).data(), site);
  return J;
}

Eigen::MatrixXd Sim::JacobianRate() const {
  RowMajor J(6, m->nv);
  mj_jacDot(m, Kinematics(), J.row(0).data(), J.row(3).data(), Hand().data(), m->site_bodyid[site]);
  return J;
}

Vector3d Sim::ForceFor(const Vector3d& acceleration) const {
  const int nv = static_cast<int>(m->nv);
  RowMajor J(3, nv);
  mj_jacSite(m, d, J.data(), nullptr, site);
  RowMajor response(3, nv);
  mj_solveM(m, d, response.data(), J.data(), 3);
  Eigen::MatrixXd inverse_inertia(3, 3);
  mju_mulMatMatT(inverse_inertia.data(), J.data(), response.data(), 3, nv, 3);
  return Matrix3(InverseOf(inverse_inertia)) * acceleration;
}

void Sim::Slide(const Vector3d& position, double seconds, const std::function<void()>& after) {
  const Vector3d step = (position - target()) * m->opt.timestep / seconds;
  Run(seconds, after, [&] { target() += step; });
}

double Sim::DistanceTo(const std::string& geom) const {
  const int other = Id(mjOBJ_GEOM, geom);
  const int root = m->jnt_bodyid[*std::min_element(joints.begin(), joints.end())];
  double least = 1;
  for (int own = 0; own < m->ngeom; ++own) {
    if (!Collides(m, own) || !IsInSubtree(m, m->geom_bodyid[own], root)) continue;
    least = std::min(least, mj_geomDistance(m, d, own, other, 1, nullptr));
  }
  return least;
}

double Sim::ForceOn(const std::string& geom) const {
  const int id = Id(mjOBJ_GEOM, geom);
  Vector3d sum = Vector3d::Zero();
  for (int index = 0; index < d->ncon; ++index) {
    const mjContact& contact = d->contact[index];
    if (contact.geom[0] != id && contact.geom[1] != id) continue;
    Vector6 local;
    mj_contactForce(m, d, index, local.data());
    sum += (contact.geom[0] == id ? 1 : -1) * Matrix3(contact.frame) * local.head<3>();
  }
  return sum.norm();
}

std::string Sim::StopReason() const { return ReadStopReason(m, d, instance_); }

double Sim::Status(int index) const { return ReadStatus(m, d, instance_)[index]; }

int Sim::Id(mjtObj type, const std::string& name) const {
  const int id = mj_name2id(m, type, name.c_str());
  if (id < 0) throw Error("the test's model has no '" + name + "'");
  return id;
}

Eigen::MatrixXd InverseOf(Eigen::MatrixXd matrix) {
  const int n = static_cast<int>(matrix.rows());
  if (mju_cholFactor(matrix.data(), n, mjMINVAL) < n) throw Error("the matrix is singular");
  Eigen::MatrixXd inverse = Eigen::MatrixXd::Identity(n, n);
  for (int j = 0; j < n; ++j) mju_cholSolve(&inverse(0, j), matrix.data(), &inverse(0, j), n);
  return inverse;
}

std::string Refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

}  // namespace mjreach::test
