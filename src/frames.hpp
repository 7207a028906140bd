// A threat field sampled in place and time, and the cost of a route through it.
#pragma once

#include <limits>
#include <vector>

#include "geometry.hpp"

namespace cscp {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// A cost must fall below this share of another to beat it. Rounding then breaks no tie, and routes
// are the same in any units.
constexpr double kBeats = 1 - 1e-9;

// Time is kept as a clock in metres: the actor's speed times the seconds since departure.
struct Waypoint {
  double clock;
  Point at;
};
using Route = std::vector<Waypoint>;

// See frames.py. There are at least four rows and four columns, and the last frame holds.
struct Frames {
  const double* values;
  int64_t count, rows, columns;
  Point low, high;
  double interval, floor, surcharge;
};

class Field : public Frames {
 public:
  explicit Field(const Frames& frames)
      : Frames(frames),
        scale_{(columns - 1) / (high.x - low.x), (rows - 1) / (high.y - low.y)},
        rate_(1 / interval) {}

  bool still() const { return count == 1; }
  double horizon() const { return (count - 1) * interval; }
  double pitch() const { return 1 / std::min(scale_.x, scale_.y); }
  Point inside(Point p) const {
    return {std::clamp(p.x, low.x, high.x), std::clamp(p.y, low.y, high.y)};
  }

  // The sixteen samples about a place, with their weights in a bicubic.
  struct Patch {
    int64_t corner;
    double across[4], up[4];
  };

  Patch patch(Point p) const {
    Patch patch;
    const int64_t i = lagrange((p.x - low.x) * scale_.x, columns, patch.across);
    patch.corner = lagrange((p.y - low.y) * scale_.y, rows, patch.up) * columns + i;
    return patch;
  }

  // Not floored. Beside a sharp peak a cubic dips, so it is held to half the least sample.
  double in_frame(const Patch& patch, int64_t frame) const {
    const double* row = values + frame * rows * columns + patch.corner;
    double sums[4] = {}, least[4] = {row[0], row[1], row[2], row[3]};
    for (int j = 0; j < 4; ++j, row += columns)
      for (int i = 0; i < 4; ++i)
        sums[i] += patch.up[j] * row[i], least[i] = std::min(least[i], row[i]);
    const double* w = patch.across;
    const double lowest = std::min(std::min(least[0], least[1]), std::min(least[2], least[3]));
    return std::max(w[0] * sums[0] + w[1] * sums[1] + w[2] * sums[2] + w[3] * sums[3],
                    lowest - std::abs(lowest) / 2);
  }

  // Bicubic and floored.
  double smooth(const Patch& patch, double clock) const {
    return in_time(clock, [&](int64_t frame) { return in_frame(patch, frame); });
  }

  // Joins `sample(frame)` linearly in time, and floors it.
  template <class Sample>
  double in_time(double clock, Sample sample) const {
    if (still()) return std::max(sample(0), floor);
    const double when = std::min(clock * rate_, count - 1.0);
    const int64_t frame = std::min<int64_t>(when, count - 2);
    const double before = sample(frame);
    return std::max(before + (when - frame) * (sample(frame + 1) - before), floor);
  }

  // By Gauss's two-point rule, on pieces no longer than the samples' spacing.
  double cost(const Route& route) const {
    double total = 0;
    for (size_t i = 1; i < route.size(); ++i) {
      const Point along = route[i].at - route[i - 1].at;
      const double lapse = route[i].clock - route[i - 1].clock;
      const int pieces = 1 + static_cast<int>(std::max(norm(along) / pitch(), lapse * rate_) * 0.8);
      total += surcharge * norm(along);
      for (int piece = 0; piece < pieces; ++piece)
        for (double node : {0.21132486540518713, 0.7886751345948129}) {
          const double share = (piece + node) / pieces;
          total +=
              lapse / (2 * pieces) *
              smooth(patch(route[i - 1].at + share * along), route[i - 1].clock + share * lapse);
        }
    }
    return total;
  }

 private:
  static int64_t lagrange(double at, int64_t lines, double* weights) {
    const int64_t first = std::clamp<int64_t>(static_cast<int64_t>(at) - 1, 0, lines - 4);
    const double a = at - first, b = a - 1, c = a - 2, d = a - 3;
    weights[0] = b * c * d * (-1.0 / 6), weights[1] = a * c * d * 0.5;
    weights[2] = a * b * d * -0.5, weights[3] = a * b * c * (1.0 / 6);
    return first;
  }

  Point scale_;
  double rate_;
};

}  // namespace cscp
