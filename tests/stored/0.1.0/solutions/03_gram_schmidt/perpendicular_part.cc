// Split v into a multiple of u and a part that is perpendicular to u. Return the perpendicular
// part. The two vectors have the same size, which may be any. u is not zero, and need not have
// length 1.
//
// Eigen: a.dot(b) is the dot product.

#include "lessons/03_gram_schmidt/exercises.h"

Eigen::VectorXd PerpendicularPart(const Eigen::VectorXd& u, const Eigen::VectorXd& v) {
  const double share = u.dot(v) / u.dot(u);
  return v - share * u;
}
