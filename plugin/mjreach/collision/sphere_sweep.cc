#include "mjreach/collision/sphere_sweep.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace mjreach {
namespace {

// No point moves further than this between samples, in arm lengths. It affects speed, not safety.
constexpr double kSampleStep = 0.1;

// Spheres grow by this many arm lengths, which covers the rounding of single precision.
constexpr double kSinglePrecision = 1e-5;

// A curve that needs more batches or has more overlaps than these counts as blocked.
constexpr int kMaxBatches = 4096;
constexpr std::size_t kMaxOverlaps = 4096;

FloatLanes Square(FloatLanes x) { return x * x; }
FloatLanes SquaredNorm(const Vec3<FloatLanes>& v) { return Dot(v, v); }
FloatLanes Excess(FloatLanes x, float limit) { return Max(Abs(x) - limit, FloatLanes{}); }

// Whether the arm moves a geom, or might pick it up.
bool CanBePart(const mjModel* m, const Tree& tree, int geom) {
  return tree.LinkOf(m, m->geom_bodyid[geom]) >= 0 || FreeJointOf(m, m->geom_bodyid[geom]) >= 0;
}

// Makes a sphere hold others.
void Enclose(auto& whole, const auto& spheres) {
  Eigen::AlignedBox3d box;
  const auto centre = [](const auto& sphere) { return ToVector3(Cast<double>(sphere.centre)); };
  for (const auto& sphere : spheres) {
    box.extend(centre(sphere) + Vector3::Constant(sphere.radius));
    box.extend(centre(sphere) - Vector3::Constant(sphere.radius));
  }
  if (box.isEmpty()) return;
  whole.centre = Cast<float>(ToVec3(box.center()));
  for (const auto& sphere : spheres) {
    const auto distance = static_cast<float>((centre(sphere) - box.center()).norm());
    whole.radius = std::max(whole.radius, distance + sphere.radius);
  }
}

auto ChildrenOf(const auto& node, auto& level) {
  return std::span(level).subspan(node.first, node.last - node.first);
}

}  // namespace

inline FloatLanes SphereSweep::Shape::SquaredDistance(const Points& points) const {
  const Points d{points.x - centre.x, points.y - centre.y, points.z - centre.z};
  const auto along = [&d](const Vec3<float>& axis) {
    return d.x * axis.x + d.y * axis.y + d.z * axis.z;
  };
  const FloatLanes z = along(axes.z);
  if (type == mjGEOM_PLANE) return Square(Max(z, FloatLanes{}));
  const FloatLanes x = along(axes.x);
  const FloatLanes y = along(axes.y);
  const FloatLanes across = type == mjGEOM_CYLINDER
                                ? Square(Excess(Sqrt(x * x + y * y), half.x))
                                : Square(Excess(x, half.x)) + Square(Excess(y, half.y));
  return across + Square(Excess(z, half.z));
}

SphereSweep::SphereSweep(const mjModel* m, const KinematicArm& arm, const ArmGeometry& geometry,
                         const Clearances& clearances)
    : arm_(arm), geometry_(geometry), clearances_(clearances), cover_of_geom_(m->ngeom) {
  int count = 0;
  for (int geom = 0; geom < m->ngeom; ++geom) {
    if (CanBePart(m, arm.tree(), geom)) cover_of_geom_[geom] = count++;
  }
  const std::size_t links = arm.tree().links().size();
  covers_.resize(count);
  links_.resize(links);
  parts_.reserve(count);
  leaves_.reserve(covers_.size() * SphereCover::kMaxSpheres);
  shapes_.reserve(m->ngeom);
  pairs_.reserve(links * links / 2);
  levers_.setZero(arm.tree().link_count(), arm.tree().link_count());
  speeds_.resize(links);
  accelerations_.resize(links);
  overlaps_.reserve(kMaxOverlaps);
  frames_.resize(links);
  twists_.resize(links);
}

void SphereSweep::Capture() {
  CaptureSpheres();
  CaptureShapes();
  CaptureLevers();
  CapturePairs();
}

void SphereSweep::CaptureSpheres() {
  const mjModel* m = arm_.model();
  parts_.clear();
  leaves_.clear();
  stamp_ = 0;
  for (int link = 0; link < std::ssize(links_); ++link) links_[link] = Node(link, -1, 0);
  for (const ArmGeometry::Part& part : geometry_.parts()) {
    SphereCover& cover = covers_[cover_of_geom_[part.geom]];
    cover.Update(m, part.geom);
    const double margin = geometry_.model().ContactMarginBound(part.geom) +
                          kSinglePrecision * arm_.scale().arm_length;
    Node& node = parts_.emplace_back(part.link, part.geom, leaves_.size());
    for (const SphereCover::Sphere& sphere : cover.spheres()) {
      Node& leaf = leaves_.emplace_back(part.link, part.geom, 0);
      leaf.centre = Cast<float>(ToVec3(part.pose.position + part.pose.orientation * sphere.centre));
      leaf.radius = static_cast<float>(sphere.radius + margin);
      leaf.core = static_cast<float>(sphere.core > 0 ? sphere.core : -kInfinity);
      ++node.last;
    }
    Enclose(node, ChildrenOf(node, leaves_));
    Node& link = links_[part.link];
    if (link.first == link.last) link = Node(part.link, -1, parts_.size() - 1);
    ++link.last;
  }
  for (Node& link : links_) {
    if (link.first == link.last) continue;
    const int first = parts_[link.first].first;
    Enclose(link, std::span(leaves_).subspan(first, parts_[link.last - 1].last - first));
  }
}

void SphereSweep::CaptureShapes() {
  const mjModel* m = arm_.model();
  shapes_.clear();
  for (const int geom : geometry_.static_geoms()) {
    const int type = m->geom_type[geom];
    const Vector3 size = Read3(m->geom_size, geom);
    const bool is_round = type == mjGEOM_SPHERE || type == mjGEOM_CAPSULE;
    const bool is_exact =
        is_round || type == mjGEOM_PLANE || type == mjGEOM_CYLINDER || type == mjGEOM_BOX;
    Vector6 box = Vector6::Zero();
    if (type == mjGEOM_CAPSULE) box[5] = size[1];
    if (!is_round && type != mjGEOM_PLANE) box = BoundingBox(m, geom);
    const Pose pose = ReadPose(arm_.data()->geom_xpos, arm_.data()->geom_xquat, geom);
    const Matrix3 R = pose.orientation.matrix();
    const double radius = (is_round ? size[0] : 0) + clearances_.Usual(geom);
    shapes_.push_back(
        {geom, type, Cast<float>(ToMat3(R)),
         Cast<float>(ToVec3(pose.position + R * box.head<3>() - arm_.tree().origin())),
         Cast<float>(ToVec3(box.tail<3>())),
         static_cast<float>(radius + geometry_.model().ContactMarginBound(geom)),
         static_cast<float>(is_exact ? radius : -kInfinity)});
  }
}

// Without what slides add, which depends on the curve.
void SphereSweep::CaptureLevers() {
  const std::vector<Link>& links = arm_.tree().links();
  for (int link = 0; link < std::ssize(links); ++link) {
    double lever = 0;
    for (const Node& part : ChildrenOf(links_[link], parts_)) {
      lever = std::max(lever, ToVector3(Cast<double>(part.centre)).norm() + part.radius);
    }
    for (int joint = link; joint >= 0; joint = links[joint].parent) {
      levers_(joint, link) = lever;
      lever += ToVector3(links[joint].offset).norm();
    }
  }
}

void SphereSweep::CapturePairs() {
  pairs_.clear();
  for (const Node& link : links_) {
    for (const Node& other : std::span(links_).first(link.link)) {
      bool counts = false;
      for (const Node& part : ChildrenOf(link, parts_)) {
        for (const Node& other_part : ChildrenOf(other, parts_)) {
          counts = counts || geometry_.model().Pair(part.geom, other_part.geom);
        }
      }
      if (counts) pairs_.push_back({link.link, other.link, CommonLink(link.link, other.link)});
    }
  }
}

int SphereSweep::CommonLink(int link, int other) const {
  while (link != other) {
    int& deeper = link > other ? link : other;
    deeper = arm_.tree().links()[deeper].parent;
  }
  return link;
}

// A joint moves the point at its speed times its lever, and each hinge from there up to the
// ancestor turns that velocity. The same product also comes from the joint's moving the levers of
// those hinges.
SphereSweep::Rates SphereSweep::RatesOf(int link, int ancestor) const {
  const std::vector<Link>& links = arm_.tree().links();
  Rates rates{0, 0};
  double extension = 0;
  for (int joint = link; joint != ancestor; joint = links[joint].parent) {
    const double lever = links[joint].slide ? 1 : levers_(joint, link) + extension;
    const double speed = lever * speed_[joint];
    rates.acceleration += lever * curvature_[joint];
    if (!links[joint].slide) rates.acceleration += speed_[joint] * (speed + 2 * rates.speed);
    rates.speed += speed;
    extension += extension_[joint];
  }
  return rates;
}

// Returns the curve of the links' joints.
QuadraticCurve SphereSweep::Prepare(const QuadraticCurve& curve) {
  const Tree& tree = arm_.tree();
  QuadraticCurve joints{JointVector(tree.link_count()), curve.b, curve.c};
  ExpandPositions(tree, curve.a.data(), joints.a.data());
  tree.map().Expand(joints.b);
  tree.map().Expand(joints.c);
  speed_ = joints.b.cwiseAbs().cwiseMax(joints.Slope(1).cwiseAbs());
  curvature_ = 2 * joints.c.cwiseAbs();
  extension_.resize(tree.link_count());
  for (int i = 0; i < tree.link_count(); ++i) {
    const Link& link = tree.links()[i];
    extension_[i] = link.slide ? std::abs(joints.a[i] - link.reference) + speed_[i] : 0;
  }
  return joints;
}

bool SphereSweep::Sweep(const QuadraticCurve& curve, int& checks) {
  const QuadraticCurve joints = Prepare(curve);
  double travel = 0;
  for (int link = 0; link < std::ssize(links_); ++link) {
    const Rates rates = RatesOf(link, -1);
    travel = std::max(travel, rates.speed);
    speeds_[link] = static_cast<float>(rates.speed);
    accelerations_[link] = static_cast<float>(rates.acceleration);
  }
  const double needed = travel / (kFloatLanes * kSampleStep * arm_.scale().arm_length);
  if (!(needed < kMaxBatches)) return false;
  const int batches = static_cast<int>(needed) + 1;

  // Each batch is spread over the whole curve, so that the first one finds most collisions.
  overlaps_.clear();
  half_step_ = 0.5F / static_cast<float>(kFloatLanes * batches);
  for (int batch = 0; batch < batches; ++batch) {
    checks += kFloatLanes;
    parameters_ = FloatLanes{0, 1, 2, 3, 4, 5, 6, 7} / kFloatLanes +
                  static_cast<float>(2 * (batches - batch) - 1) * half_step_;
    PlaceBatch(joints);
    for (int link = static_cast<int>(links_.size()) - 1; link >= 0; --link) {
      if (!SweepStaticGeoms(link)) return false;
    }
    for (const LinkPair& pair : pairs_) {
      if (!SweepLinks(pair)) return false;
    }
  }
  return true;
}

void SphereSweep::PlaceBatch(const QuadraticCurve& joints) {
  const Tree& tree = arm_.tree();
  const FloatLanes u = parameters_;
  std::array<FloatLanes, kMaxJoints> q;
  const auto at = [](const JointVector& v, int i) { return static_cast<float>(v[i]); };
  for (int i = 0; i < tree.link_count(); ++i) {
    q[i] = at(joints.a, i) + u * (at(joints.b, i) + u * at(joints.c, i));
  }
  PlaceLinks(tree, q.data(), frames_.data());
  for (int i = 0; i < tree.link_count(); ++i) {
    twists_[i] = frames_[i].axis * (at(joints.b, i) + 2 * at(joints.c, i) * u);
    if (const int parent = tree.links()[i].parent; parent >= 0) twists_[i] += twists_[parent];
  }
  ++stamp_;
}

const SphereSweep::Points& SphereSweep::Centres(Node& node) {
  if (node.stamp != stamp_) {
    node.stamp = stamp_;
    node.placed = frames_[node.link].position + frames_[node.link].rotation * node.centre;
  }
  return node.placed;
}

// To first order, how far the points in a link's sphere move within half a step.
FloatLanes SphereSweep::Motion(int link, int ancestor) {
  if (link == ancestor) return FloatLanes{};
  Spatial<FloatLanes> twist = twists_[link];
  if (ancestor >= 0) twist = twist - twists_[ancestor];
  Node& node = links_[link];
  return half_step_ * (Sqrt(SquaredNorm(VelocityAt(twist, Centres(node)))) +
                       node.radius * Sqrt(SquaredNorm(twist.angular)));
}

// Sets the bits of `near` for the lanes in which a part's leaves may come within `radius` of
// something. Returns false if a leaf's core is within `core` of it.
bool SphereSweep::SweepLeaves(Node& part, int other, auto squared_distance, FloatLanes radius,
                              float core, unsigned& near) {
  unsigned hits = 0;
  for (Node& leaf : ChildrenOf(part, leaves_)) {
    const FloatLanes squared = squared_distance(Centres(leaf));
    const float inner = std::max(leaf.core + core, 0.0F);
    near |= LanesBelow(squared, Square(radius + leaf.radius));
    hits |= LanesBelow(squared, FloatLanes{} + inner * inner);
  }
  return hits == 0 || clearances_.IsRelaxed(part.geom, other);
}

bool SphereSweep::SweepStaticGeoms(int link) {
  Node& whole = links_[link];
  if (whole.first == whole.last) return true;
  const FloatLanes motion =
      Motion(link, -1) + 0.5F * half_step_ * half_step_ * accelerations_[link];
  for (Shape& shape : shapes_) {
    const FloatLanes radius = motion + shape.radius;
    const auto squared_distance = [&](const Points& points) {
      return shape.SquaredDistance(points);
    };
    const auto is_near = [&](Node& node) {
      return LanesBelow(squared_distance(Centres(node)), Square(radius + node.radius)) != 0;
    };
    if (!is_near(whole)) continue;
    for (Node& part : ChildrenOf(whole, parts_)) {
      if (!is_near(part) || !geometry_.model().Pair(part.geom, shape.geom)) continue;
      unsigned near = 0;
      if (!SweepLeaves(part, shape.geom, squared_distance, radius, shape.core, near) ||
          !AddOverlap(part.geom, shape.geom, near)) {
        std::swap(shape, shapes_.front());  // It is the likeliest to block the next curve too.
        return false;
      }
    }
  }
  return true;
}

bool SphereSweep::SweepLinks(const LinkPair& pair) {
  Node& link = links_[pair.link];
  Node& other_link = links_[pair.other];
  const auto gap = static_cast<float>(clearances_.Usual(parts_[other_link.first].geom));
  // Most pairs are far enough apart for the bound that needs no square root.
  FloatLanes motion =
      FloatLanes{} + (half_step_ * (speeds_[pair.link] + speeds_[pair.other]) + gap);
  const auto are_near = [&](Node& a, Node& b) {
    return LanesBelow(SquaredNorm(Centres(a) - Centres(b)),
                      Square(motion + (a.radius + b.radius))) != 0;
  };
  if (!are_near(link, other_link)) return true;
  const auto acceleration = static_cast<float>(RatesOf(pair.link, pair.common).acceleration +
                                               RatesOf(pair.other, pair.common).acceleration);
  motion = Motion(pair.link, pair.common) + Motion(pair.other, pair.common) +
           (0.5F * half_step_ * half_step_ * acceleration + gap);
  for (Node& other : ChildrenOf(other_link, parts_)) {
    if (!are_near(link, other)) continue;
    for (Node& part : ChildrenOf(link, parts_)) {
      if (!are_near(part, other) || !geometry_.model().Pair(part.geom, other.geom)) continue;
      unsigned near = 0;
      for (Node& leaf : ChildrenOf(other, leaves_)) {
        const auto squared_distance = [&](const Points& points) {
          return SquaredNorm(points - leaf.placed);
        };
        if (are_near(part, leaf) && !SweepLeaves(part, other.geom, squared_distance,
                                                 motion + leaf.radius, leaf.core + gap, near)) {
          return false;
        }
      }
      if (!AddOverlap(part.geom, other.geom, near)) return false;
    }
  }
  return true;
}

// Returns false if there is no room for it.
bool SphereSweep::AddOverlap(int geom, int other, unsigned lanes) {
  if (lanes == 0) return true;
  const double from = parameters_[std::countr_zero(lanes)] - half_step_;
  const double to = parameters_[std::bit_width(lanes) - 1] + half_step_;
  for (Overlap& overlap : overlaps_) {
    if (overlap.geom != geom || overlap.other != other) continue;
    overlap = {geom, other, std::min(overlap.from, from), std::max(overlap.to, to)};
    return true;
  }
  if (overlaps_.size() == kMaxOverlaps) return false;
  overlaps_.push_back({geom, other, from, to});
  return true;
}

}  // namespace mjreach
