#include "mjreach/collision/distance_constraints.h"

namespace mjreach {
namespace {

// A pair gets its constraints while its travel and its margin, times this, could close it. The
// excess covers the curvature of its path.
constexpr double kRangeFactor = 4.0 / 3;

// A wrist spins close to its forearm, and its whole radius would keep that pair in range for ever.
// With the factor above, this share still covers the tip of a link that turns about its other end.
constexpr double kSelfSpin = 0.5;

// The hand lands at this speed, m/s.
constexpr double kLandingSpeed = 0.03;

// A route's proof holds fully while the arm is within this many arm lengths of the route, and not
// at all at twice that distance.
constexpr double kRouteTolerance = 1e-3;

// The proof does not cover an object that slips or swings in the hand faster than this, m/s.
constexpr double kSlipSpeed = 0.02;

// A pair's tilted points fade in over this many arm lengths. Each costs another query.
constexpr double kTiltedFadeDistance = 0.01;

// The tilt, to which the pair's own rotation is added, and the largest total, in rad. Too small a
// tilt finds an edge too late to brake, and too large a one skips the facets of a mesh.
constexpr double kTilt = 0.05;
constexpr double kMaxTilt = 0.7;

// A tilted point within this many arm lengths of another adds nothing.
constexpr double kSamePoint = 1e-5;

// The acceleration of a body's point while no joint accelerates.
Vector3 PointDrift(const mjModel* m, const mjData* d, int body, const Vector3& point,
                   const Spatial<double>& twist) {
  Vector6 spatial = Vector6::Zero();  // The angular part comes first.
  for (int dof = LastDof(m, body); dof >= 0; dof = m->dof_parentid[dof]) {
    spatial += Vector6(Row(d->cdof_dot, dof, 6)) * d->qvel[dof];
  }
  const Vector3 lever = point - Read3(d->subtree_com, m->body_rootid[body]);
  return spatial.tail<3>() + spatial.head<3>().cross(lever) +
         ToVector3(Cross(twist.angular, VelocityAt(twist, ToVec3(point))));
}

}  // namespace

DistanceConstraints::DistanceConstraints(Margins& margins, const CouplingMap& map)
    : margins_(margins),
      map_(map),
      broad_phase_(margins.model()),
      axes_(map.joints()),
      sums_(map.joints()),
      deviations_(map.joints()) {
  sweeps_.reserve(margins.model().max_groups());
  constraints_.reserve(kMaxCount);
}

void DistanceConstraints::Begin(const Lookahead& lookahead, const JointVector& disturbance,
                                const ProvenRoute* route) {
  lookahead_ = lookahead;
  disturbance_ = disturbance;
  route_ = route;
  constraints_.clear();
  needed_relaxation_ = 0;
  const CollisionModel& model = margins_.model();
  for (std::size_t link = 0; link < axes_.size(); ++link) {
    axes_[link] = DofMotion(model.model(), model.data(), model.dofs()[link], Vector3::Zero());
  }
  if (route != nullptr)
    SumUp(route->offset + lookahead.per_speed * route->velocity_offset, deviations_);
}

// Each link's displacement, if the joints move by `motion`.
void DistanceConstraints::SumUp(JointVector motion, std::vector<Spatial<double>>& sums) const {
  map_.Expand(motion);
  for (int link = 0; link < std::ssize(axes_); ++link) {
    sums[link] = axes_[link] * motion[link];
    if (const int parent = margins_.model().ParentOf(link); parent >= 0) sums[link] += sums[parent];
  }
}

// From 1 to 0, as a ball on a geom's link strays from where the route was proved.
double DistanceConstraints::RouteTrust(int geom, const Vector3& centre, double radius) const {
  const CollisionModel& model = margins_.model();
  const int link = model.LinkOf(geom);
  if (link < 0) return 1;
  const double strayed =
      Travel(deviations_[link], ToVec3(centre), radius) / (kRouteTolerance * model.arm_length());
  return std::clamp(2 - std::max(strayed, margins_.Speed(geom) / kSlipSpeed), 0.0, 1.0);
}

bool DistanceConstraints::Add(const JointVector& acceleration) {
  const CollisionModel& model = margins_.model();
  acceleration_ = acceleration;
  has_added_ = false;
  bool skips_still_geoms = route_ != nullptr && acceleration == route_->acceleration;
  SumUp(kRangeFactor * lookahead_.per_acceleration * (acceleration + disturbance_), sums_);
  sweeps_.clear();
  for (const CollisionModel::Group& group : model.groups()) {
    sweeps_.push_back(margins_.Twist(group.body) * (kRangeFactor * lookahead_.per_speed));
    if (group.link >= 0) sweeps_.back() += sums_[group.link];
    skips_still_geoms = skips_still_geoms && RouteTrust(model.parts(group)[0], group.ball.centre,
                                                        group.ball.radius) == 1;
  }
  const unsigned kinds = margins_.kinds();
  PairSearch search{
      kinds, kRangeFactor * margins_.model().WidestMargin(kinds), {}, sweeps_, kSelfSpin};
  const auto travel_of = [&](int geom) {
    const double speed = margins_.Speed(geom);
    if (speed == 0) return skips_still_geoms ? -kInfinity : 0;
    return kRangeFactor * (lookahead_.per_speed * speed + margins_.Headway(speed));
  };
  broad_phase_.ForEach(search, travel_of, [this](const Candidate& near) { AddPair(near); });
  return has_added_;
}

void DistanceConstraints::AddPair(const Candidate& candidate) {
  const GeomPair& pair = candidate.pair;
  if (margins_.model().IsKnownToBeLeftOut(pair) ||
      std::any_of(constraints_.begin(), constraints_.end(), [&](const DistanceConstraint& known) {
        return known.geoms == std::array{pair.geom, pair.other};
      })) {
    return;
  }
  const std::optional<ClosestPoints> closest = margins_.Measure(
      pair, candidate.first, candidate.second, candidate.travel + kRangeFactor * pair.margin);
  if (!closest || !closest->normal.any()) return;
  const Margins::Rule rule = margins_.RuleFor(pair);
  if (rule.has_landed || rule.margin == -kInfinity ||
      closest->distance > candidate.travel + kRangeFactor * std::max(rule.margin, 0.0)) {
    return;
  }

  // A margin below the surface is approached at a steady speed until the contact.
  Near near{candidate, closest->normal, -kLandingSpeed * lookahead_.per_speed,
            Margins::Stillness(rule.speed)};
  if (!rule.may_touch) {
    // While the arm follows a route, it is the route that leads out of a margin.
    near.margin = route_ == nullptr
                      ? margins_.Relaxed(rule, closest->distance)
                      : std::max(RegainedMargin(rule.margin, closest->distance, 1 - near.stillness),
                                 margins_.Least(rule));
    needed_relaxation_ =
        std::max(needed_relaxation_, Margins::NeededRelaxation(rule, closest->distance));
  }
  AddPoint(near, closest->point, closest->distance);
  AddTilted(near, *closest);
  AddAhead(near, *closest);
}

// The first geom keeps its twist, relative to the robot's own other geom, for half the lookahead.
// The distance is linearised there, and traced back to the present.
void DistanceConstraints::AddAhead(Near near, const ClosestPoints& closest) {
  const CollisionModel& model = margins_.model();
  const auto& [pair, first, second, travel] = near.candidate;
  Spatial<double> twist = margins_.Twist(model.Carrier(pair.geom));
  if (pair.kind == GeomPair::kSelf) twist = twist - margins_.Twist(model.Carrier(pair.other));
  const double rate = ToVector3(twist.angular).norm();
  const double time = std::min(lookahead_.per_speed / 2, kMaxTilt / rate);
  if (time * rate < kTilt) return;
  const auto velocity_at = [&](const Vector3& point) {
    return ToVector3(VelocityAt(twist, ToVec3(point)));
  };
  const Vector3 turn = time * ToVector3(twist.angular);
  const Pose move = Pose{Rotation(turn / 2) * velocity_at(closest.point) * time} *
                    RotationAbout(closest.point, turn);
  const std::optional<ClosestPoints> ahead =
      FindClosestPoints(model.model(), model.data(), {pair.geom, move * first.pose}, second,
                        closest.distance + pair.contact_margin);
  // Beyond a thin geom, or deep in one, the normal says nothing about the way there.
  if (!ahead || ahead->normal.dot(closest.normal) <= 0) return;
  near.normal = ahead->normal;
  const double traced_back = ahead->distance - time * near.normal.dot(velocity_at(ahead->point));
  AddPoint(near, ahead->point, std::max(traced_back - pair.contact_margin, closest.distance));
}

void DistanceConstraints::AddPoint(const Near& near, const Vector3& point, double distance) {
  const CollisionModel& model = margins_.model();
  const GeomPair& pair = near.candidate.pair;
  const Vec3<double> normal = ToVec3(near.normal);
  const auto speed_at_point = [&](const Spatial<double>& twist) {
    return Dot(normal, VelocityAt(twist, ToVec3(point)));
  };
  const auto drift_of = [&](int geom) {
    const int body = model.RigidCarrier(geom);
    return near.normal.dot(
        PointDrift(model.model(), model.data(), body, point, margins_.Twist(body)));
  };
  const Spatial<double> own = margins_.Twist(model.Carrier(pair.geom));
  const Spatial<double> other = margins_.Twist(model.Carrier(pair.other));
  DistanceConstraint constraint{distance - near.margin,
                                speed_at_point(own),
                                drift_of(pair.geom),
                                JointVector::Zero(map_.joints()),
                                {pair.geom, pair.other}};
  if (pair.kind == GeomPair::kSelf) {
    const Vec3<double> sliding = VelocityAt(own - other, ToVec3(point));
    constraint.speed -= speed_at_point(other);
    constraint.drift -= drift_of(pair.other) + 2 * Dot(normal, Cross(other.angular, sliding));
  } else {
    // What the arm does not move is expected to keep approaching, but not to keep retreating. If
    // two arms each counted on the other's retreat, neither could stop.
    constraint.speed -= std::max(speed_at_point(other), 0.0);
  }
  for (const auto& [geom, sign] : {std::pair{pair.geom, 1}, {pair.other, -1}}) {
    for (int link = model.LinkOf(geom); link >= 0; link = model.ParentOf(link)) {
      constraint.gradient[link] += sign * speed_at_point(axes_[link]);
    }
  }
  map_.Project(constraint.gradient);
  constraint.disturbance = constraint.gradient.dot(disturbance_);
  if (route_ != nullptr) {
    constraint.trust = near.stillness *
                       std::min(RouteTrust(pair.geom, point, 0), RouteTrust(pair.other, point, 0));
    constraint.proven = constraint.gradient.dot(route_->acceleration) - kNegligible;
  }
  Keep(constraint);
}

void DistanceConstraints::Keep(const DistanceConstraint& constraint) {
  if (constraints_.size() < kMaxCount) {
    constraints_.push_back(constraint);
    has_added_ = true;
    return;
  }
  const auto slack = [this](const DistanceConstraint& c) {
    return c.distance + lookahead_.per_speed * c.speed +
           lookahead_.per_acceleration * (c.drift + c.disturbance + c.gradient.dot(acceleration_));
  };
  DistanceConstraint& loosest =
      *std::max_element(constraints_.begin(), constraints_.end(),
                        [&](const auto& a, const auto& b) { return slack(a) < slack(b); });
  if (slack(constraint) >= slack(loosest)) return;
  loosest = constraint;
  has_added_ = true;
}

// The tilted points keep the pair's normal, so they hinder its rotation but not its sliding. One
// that comes into range has its distance raised to infinity there, and so comes in without a jump.
void DistanceConstraints::AddTilted(const Near& near, const ClosestPoints& closest) {
  const CollisionModel& model = margins_.model();
  const mjModel* m = model.model();
  const auto& [pair, first, second, travel] = near.candidate;
  if (m->geom_type[pair.geom] == mjGEOM_SPHERE || m->geom_type[pair.other] == mjGEOM_SPHERE) return;
  const Spatial<double> sweep =
      (margins_.Twist(model.Carrier(pair.geom)) - margins_.Twist(model.Carrier(pair.other))) *
      lookahead_.per_speed;
  const double rotation = near.normal.cross(ToVector3(sweep.angular)).norm();
  const double approach = -near.normal.dot(ToVector3(VelocityAt(sweep, ToVec3(closest.point))));
  const double range =
      near.margin + std::max(0.0, approach) + 2 * rotation * m->geom_rbound[pair.geom];
  const double fade = kTiltedFadeDistance * model.arm_length();
  if (closest.distance + pair.contact_margin <= 0 || closest.distance > range + fade) return;

  // Tilting about a diagonal of the geom finds a corner of a face, and not the middle of an edge.
  const Vector3 diagonal = first.pose.orientation * Vector3::Ones();
  Vector3 axis = std::min(kTilt + rotation, kMaxTilt) * near.normal.cross(diagonal).normalized();
  std::array<Vector3, 5> points{closest.point};
  std::size_t count = 1;
  for (std::size_t turn = 1; turn < points.size(); ++turn, axis = near.normal.cross(axis)) {
    const Pose tilt = RotationAbout(closest.point, axis);
    const std::optional<ClosestPoints> tilted =
        FindClosestPoints(m, model.data(), {pair.geom, tilt * first.pose}, second,
                          range + fade + pair.contact_margin);
    if (!tilted) continue;
    const Vector3 on_other = tilted->point - tilted->distance * tilted->normal;
    const Vector3 point = (Inverse(tilt) * Pose{tilted->point}).position;
    if (std::any_of(points.begin(), points.begin() + count, [&](const Vector3& known) {
          return (point - known).norm() < kSamePoint * model.arm_length();
        })) {
      continue;
    }
    points[count++] = point;
    const double distance =
        std::max(closest.distance, near.normal.dot(point - on_other) - pair.contact_margin);
    const double faded = std::max(0.0, (distance - range) / fade);
    if (faded < 1) AddPoint(near, point, distance + fade * faded * faded / (1 - faded));
  }
}

}  // namespace mjreach
