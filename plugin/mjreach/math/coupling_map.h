/// \file
/// The linear map between independent coordinates and the joints that they move.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "mjreach/math/types.h"

namespace mjreach {

/// The joints move as \f$q = G \theta + c\f$, and the coordinates are read from them as
/// \f$\theta = L q\f$, where \f$L G = I\f$. Both matrices are sparse.
///
/// The operations on Eigen's types work in place, and cost nothing if the map is the identity.
class CouplingMap {
 public:
  struct Entry {
    int joint, coordinate;
    double value;
  };

  /// The identity on `size` joints.
  explicit CouplingMap(int size = 0);

  /// `motion` has the entries of \f$G\f$, and `reading` those of \f$L\f$.
  CouplingMap(int joints, int coordinates, std::vector<Entry> motion, std::vector<Entry> reading);

  [[nodiscard]] int joints() const { return joints_; }
  [[nodiscard]] int coordinates() const { return coordinates_; }
  [[nodiscard]] bool IsIdentity() const { return is_identity_; }
  [[nodiscard]] std::span<const Entry> motion() const { return motion_; }
  [[nodiscard]] std::span<const Entry> reading() const { return reading_; }

  /// The first of the joints that a coordinate is read from.
  [[nodiscard]] int Lead(int coordinate) const { return leads_[coordinate]; }

  /// Whether a joint shares a coordinate with another.
  [[nodiscard]] bool IsCoupled(Eigen::Index joint) const;

  /// \f$G x\f$: the joints' share of a motion of the coordinates.
  template <typename T>
  void Expand(const T* x, T* result) const {
    std::fill_n(result, joints_, T{});
    for (const Entry& g : motion_) result[g.joint] += g.value * x[g.coordinate];
  }

  /// \f$G^\top f\f$: what forces on the joints do to the coordinates.
  template <typename T>
  void Project(const T* f, T* result) const {
    std::fill_n(result, coordinates_, T{});
    for (const Entry& g : motion_) result[g.coordinate] += g.value * f[g.joint];
  }

  /// \f$G^\top A G\f$. The matrices are given as functions of a row and a column, and the result
  /// must start at zero.
  void Congruence(auto matrix, auto result) const {
    for (const Entry& row : motion_) {
      for (const Entry& column : motion_) {
        result(row.coordinate, column.coordinate) +=
            row.value * column.value * matrix(row.joint, column.joint);
      }
    }
  }

  void Expand(JointVector& x) const {
    if (!is_identity_) ExpandSparse(x);
  }
  void Project(JointVector& f) const {
    if (!is_identity_) ProjectSparse(f);
  }

  /// \f$J G\f$.
  void Project(Jacobian& J) const {
    if (!is_identity_) ProjectSparse(J);
  }

  /// \f$G^\top A G\f$.
  void Project(JointMatrix& A) const {
    if (!is_identity_) ProjectSparse(A);
  }

  /// \f$L q\f$.
  void Read(JointVector& q) const {
    if (!is_identity_) ReadSparse(q);
  }

  /// Turns the joints' ranges into the coordinates', for joints that are at `q`. Where a joint
  /// follows several coordinates, each one's range holds while the others stay where they are.
  void ProjectRanges(const JointVector& q, JointVector& lower, JointVector& upper) const;

 private:
  [[gnu::noinline]] void ExpandSparse(JointVector& x) const;
  [[gnu::noinline]] void ProjectSparse(JointVector& f) const;
  [[gnu::noinline]] void ProjectSparse(Jacobian& J) const;
  [[gnu::noinline]] void ProjectSparse(JointMatrix& A) const;
  [[gnu::noinline]] void ReadSparse(JointVector& q) const;

  int joints_, coordinates_;
  bool is_identity_ = true;
  std::vector<Entry> motion_, reading_;
  std::vector<int> leads_;
};

}  // namespace mjreach
