/// \file
/// Featherstone's spatial algebra, for plain numbers and for packs of them.
#pragma once

namespace mjreach {

/// Four numbers that one vector instruction works on: here, the same quantity at four knots.
using Lanes = double __attribute__((vector_size(32)));
inline constexpr int kLanes = 4;

template <typename T>
struct Vec3 {
  T x{}, y{}, z{};

  void operator+=(const Vec3& b) { *this = *this + b; }
  void operator-=(const Vec3& b) { *this = *this - b; }
  friend Vec3 operator+(const Vec3& a, const Vec3& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend Vec3 operator-(const Vec3& a, const Vec3& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  template <typename S>
  Vec3 operator*(const S& s) const {
    return {x * s, y * s, z * s};
  }
};

/// The same vector in every lane of `T`. Subtracting zero, unlike adding it, keeps a -0.
template <typename T, typename Scalar>
Vec3<T> Broadcast(const Vec3<Scalar>& a) {
  return {a.x - T{}, a.y - T{}, a.z - T{}};
}

template <typename T>
T Dot(const Vec3<T>& a, const Vec3<T>& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

template <typename T>
Vec3<T> Cross(const Vec3<T>& a, const Vec3<T>& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/// A 3 x 3 matrix, by columns.
template <typename T>
struct Mat3 {
  Vec3<T> x, y, z;

  template <typename S>
  Vec3<T> operator*(const Vec3<S>& v) const {
    return x * v.x + y * v.y + z * v.z;
  }
  template <typename S>
  Mat3 operator*(const Mat3<S>& b) const {
    return {*this * b.x, *this * b.y, *this * b.z};
  }
  [[nodiscard]] Mat3 Transposed() const {
    return {{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}};
  }
};

/// A symmetric 3 x 3 matrix.
template <typename T>
struct Sym3 {
  T xx{}, yy{}, zz{}, xy{}, xz{}, yz{};

  void operator+=(const Sym3& b) {
    xx += b.xx, yy += b.yy, zz += b.zz, xy += b.xy, xz += b.xz, yz += b.yz;
  }
  Vec3<T> operator*(const Vec3<T>& v) const {
    return {xx * v.x + xy * v.y + xz * v.z, xy * v.x + yy * v.y + yz * v.z,
            xz * v.x + yz * v.y + zz * v.z};
  }
};

/// \f$R S R^\top\f$.
template <typename T>
Sym3<T> Rotated(const Mat3<T>& R, const Sym3<double>& S) {
  const Mat3<T> rows =
      (R * Mat3<double>{{S.xx, S.xy, S.xz}, {S.xy, S.yy, S.yz}, {S.xz, S.yz, S.zz}}).Transposed();
  const Mat3<T> Rt = R.Transposed();
  return {Dot(rows.x, Rt.x), Dot(rows.y, Rt.y), Dot(rows.z, Rt.z),
          Dot(rows.x, Rt.y), Dot(rows.x, Rt.z), Dot(rows.y, Rt.z)};
}

/// \f$-([a]_\times [b]_\times + [b]_\times [a]_\times)\f$.
template <typename T>
Sym3<T> SkewProduct(const Vec3<T>& a, const Vec3<T>& b) {
  const T x = 2.0 * a.x * b.x;
  const T y = 2.0 * a.y * b.y;
  const T z = 2.0 * a.z * b.z;
  return {y + z,
          x + z,
          x + y,
          -(a.x * b.y + a.y * b.x),
          -(a.x * b.z + a.z * b.x),
          -(a.y * b.z + a.z * b.y)};
}

/// A velocity or a force, taken at the origin.
template <typename T>
struct Spatial {
  Vec3<T> angular, linear;

  void operator+=(const Spatial& b) { *this = *this + b; }
  friend Spatial operator+(const Spatial& a, const Spatial& b) {
    return {a.angular + b.angular, a.linear + b.linear};
  }
  friend Spatial operator-(const Spatial& a, const Spatial& b) {
    return {a.angular - b.angular, a.linear - b.linear};
  }
  template <typename S>
  Spatial operator*(const S& s) const {
    return {angular * s, linear * s};
  }
};

template <typename T>
T Dot(const Spatial<T>& a, const Spatial<T>& b) {
  return Dot(a.angular, b.angular) + Dot(a.linear, b.linear);
}

/// The velocity of `point`, on a body that has this twist.
template <typename T>
Vec3<T> VelocityAt(const Spatial<T>& twist, const Vec3<T>& point) {
  return twist.linear + Cross(twist.angular, point);
}

/// \f$v \times m\f$: how fast the motion `m` changes when it is carried along at `v`.
template <typename T>
Spatial<T> CrossMotion(const Spatial<T>& v, const Spatial<T>& m) {
  return {Cross(v.angular, m.angular), Cross(v.angular, m.linear) + Cross(v.linear, m.angular)};
}

/// \f$v \times^* f\f$: the same for a force.
template <typename T>
Spatial<T> CrossForce(const Spatial<T>& v, const Spatial<T>& f) {
  return {Cross(v.angular, f.angular) + Cross(v.linear, f.linear), Cross(v.angular, f.linear)};
}

/// A mass and its first moment about the origin.
template <typename T>
struct MassMoment {
  double mass = 0;
  Vec3<T> moment;

  void operator+=(const MassMoment& b) {
    mass += b.mass;
    moment += b.moment;
  }
  /// The force that gives it this linear acceleration.
  Spatial<T> operator*(const Vec3<T>& linear) const {
    return {Cross(moment, linear), linear * mass};
  }
};

/// A rigid body's inertia about the origin.
template <typename T>
struct Inertia {
  MassMoment<T> first;
  Sym3<T> second;

  void operator+=(const Inertia& b) {
    first += b.first;
    second += b.second;
  }
  Spatial<T> operator*(const Spatial<T>& v) const {
    return {second * v.angular + Cross(first.moment, v.linear),
            v.linear * first.mass - Cross(first.moment, v.angular)};
  }
};

/// The mass after its frame is rotated by `R` and translated to `p`.
template <typename T>
MassMoment<T> Transformed(const MassMoment<double>& local, const Mat3<T>& R, const Vec3<T>& p) {
  return {local.mass, R * local.moment + p * local.mass};
}

/// The inertia after its frame is rotated by `R` and translated to `p`.
template <typename T>
Inertia<T> Transformed(const Inertia<double>& local, const Mat3<T>& R, const Vec3<T>& p) {
  Inertia<T> result{Transformed(local.first, R, p), Rotated(R, local.second)};
  result.second += SkewProduct(p, result.first.moment - p * (0.5 * local.first.mass));
  return result;
}

}  // namespace mjreach
