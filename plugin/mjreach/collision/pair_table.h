/// \file
/// Remembers something about pairs of geoms that would be slow to find again.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

namespace mjreach {

/// A cache of fixed size, in which a pair may displace another. No result may depend on a hit.
template <typename Value>
class PairTable {
 public:
  /// For an arm with this many geoms.
  explicit PairTable(std::size_t geoms)
      : entries_(std::bit_ceil(std::clamp<std::size_t>(8 * geoms, 16, 4096))) {}

  void Clear() { ++generation_; }

  /// The pair's value, or null.
  Value* Find(int geom, int other) {
    for (int way = 0; way < 2; ++way) {
      Entry& entry = Slot(geom, other, way);
      if (entry.geom == geom && entry.other == other && entry.generation == generation_) {
        return &entry.value;
      }
    }
    return nullptr;
  }

  Value& Store(int geom, int other, const Value& value) {
    if (Value* known = Find(geom, other)) return *known = value;
    Slot(geom, other, 1) = Slot(geom, other, 0);
    return (Slot(geom, other, 0) = {geom, other, generation_, value}).value;
  }

 private:
  struct Entry {
    int geom = -1, other = -1;
    std::uint64_t generation = 0;
    Value value{};
  };

  Entry& Slot(int geom, int other, unsigned way) {
    const std::uint32_t hash = (geom * 0x9E3779B1U + other * 0x85EBCA77U) >> 16U;
    return entries_[(2 * hash + way) & (entries_.size() - 1)];
  }

  std::vector<Entry> entries_;
  std::uint64_t generation_ = 0;
};

}  // namespace mjreach
