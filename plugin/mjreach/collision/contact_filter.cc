#include "mjreach/collision/contact_filter.h"

#include <algorithm>

#include "mjreach/arm/engine.h"

namespace mjreach {
namespace {

int Signature(int body, int other) { return (std::min(body, other) << 16) + std::max(body, other); }

double Overridden(const mjModel* m, double margin) {
  return (m->opt.enableflags & mjENBL_OVERRIDE) != 0 ? m->opt.o_margin : margin;
}

}  // namespace

bool AreFiltered(const mjModel* m, int body, int other) {
  const int weld = m->body_weldid[body];
  const int other_weld = m->body_weldid[other];
  const auto parent = [m](int child) { return m->body_weldid[m->body_parentid[child]]; };
  return weld == other_weld ||
         (!IsDisabled(m, mjDSBL_FILTERPARENT) && weld != 0 && other_weld != 0 &&
          (parent(weld) == other_weld || parent(other_weld) == weld));
}

// The compiler sorts the exclusions and the pairs by their signatures.
bool IsExcluded(const mjModel* m, int body, int other) {
  return std::binary_search(m->exclude_signature, m->exclude_signature + m->nexclude,
                            Signature(body, other));
}

std::optional<double> ContactMargin(const mjModel* m, int geom, int other) {
  if (IsDisabled(m, mjDSBL_CONTACT) || IsDisabled(m, mjDSBL_CONSTRAINT)) return {};
  const int body = m->geom_bodyid[geom];
  const int other_body = m->geom_bodyid[other];
  const auto [first, last] = std::equal_range(m->pair_signature, m->pair_signature + m->npair,
                                              Signature(body, other_body));
  for (auto pair = first - m->pair_signature; pair < last - m->pair_signature; ++pair) {
    if (std::minmax(m->pair_geom1[pair], m->pair_geom2[pair]) == std::minmax(geom, other)) {
      return Overridden(m, m->pair_margin[pair]);
    }
  }
  const bool compatible = (m->geom_contype[geom] & m->geom_conaffinity[other]) != 0 ||
                          (m->geom_contype[other] & m->geom_conaffinity[geom]) != 0;
  if (!compatible || AreFiltered(m, body, other_body) || IsExcluded(m, body, other_body)) return {};
  return Overridden(m, m->geom_margin[geom] + m->geom_margin[other]);
}

double SharedMarginBound(const mjModel* m) {
  double margin = 0;
  for (int pair = 0; pair < m->npair; ++pair) margin = std::max(margin, m->pair_margin[pair]);
  return std::max(Overridden(m, margin), 0.0);
}

}  // namespace mjreach
