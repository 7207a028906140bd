// A priority queue for Dijkstra's search and A*, several times as fast as a binary heap.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

namespace cscp {

// Keys within about 0.1% of each other share a bucket, and leave it in the order they came. A
// search stays exact by visiting a node again when its cost falls. Keys below the one that last
// left count as equal to it.
class BucketQueue {
 public:
  // The odd factor keeps round multiples of `least_key` off the buckets' edges.
  explicit BucketQueue(double least_key) : scale_(0.98765431 / least_key), base_(rank(least_key)) {}

  void push(double key, int32_t item) {
    const size_t index = std::max(rank(key) - base_, current_);
    if (index >= buckets_.size()) buckets_.resize(index + 1024);
    Bucket& bucket = buckets_[index];
    const int32_t link = links_.size();
    links_.push_back({item, -1});
    (bucket.first < 0 ? bucket.first : links_[bucket.last].next) = link;
    bucket.last = link;
    ++waiting_;
  }

  // The next item, or -1 if none is left that may have a key below `limit`.
  int32_t pop(double limit) {
    if (waiting_ == 0) return -1;
    while (buckets_[current_].first < 0) ++current_;
    if (current_ > std::max<int64_t>(rank(limit) - base_, 0)) return -1;
    const Link link = links_[buckets_[current_].first];
    buckets_[current_].first = link.next;
    --waiting_;
    return link.item;
  }

 private:
  // A positive double's exponent and the first ten bits of its mantissa.
  int64_t rank(double key) const {
    key *= scale_;
    int64_t bits;
    std::memcpy(&bits, &key, sizeof bits);
    return bits >> 42;
  }

  struct Bucket {
    int32_t first = -1, last = -1;
  };
  struct Link {
    int32_t item, next;
  };
  double scale_;
  int64_t base_, current_ = 0, waiting_ = 0;
  std::vector<Bucket> buckets_;
  std::vector<Link> links_;
};

}  // namespace cscp
