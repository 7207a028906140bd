// Points, and exact tests of segments against a map's cells.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace cscp {

struct Point {
  double x, y;
};

inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator*(double k, Point a) { return {k * a.x, k * a.y}; }
inline bool operator==(Point a, Point b) { return a.x == b.x && a.y == b.y; }
inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
inline double norm(Point a) { return std::sqrt(dot(a, a)); }
inline Point unit(Point a) { return 1 / std::max(norm(a), 1e-300) * a; }

// One level of a map's pyramid. A cell of level k covers 2^k by 2^k cells of the map.
struct Level {
  const uint8_t* blocked;
  int64_t rows, columns;
};

// See walls.py. With no levels, nothing is blocked.
struct Walls {
  const Level* levels;
  int64_t depth;
  Point origin;
  double resolution;

  // Whether the segment from a to b stays further than `reach` from every blocked cell.
  bool clear(Point a, Point b, double reach) const {
    if (depth == 0) return true;
    a = 1 / resolution * (a - origin), b = 1 / resolution * (b - origin), reach /= resolution;
    const Point low{std::min(a.x, b.x) - reach, std::min(a.y, b.y) - reach};
    const Point high{std::max(a.x, b.x) + reach, std::max(a.y, b.y) + reach};
    int level = 0;
    while (level + 1 < depth && (2 << level) < std::max(high.x - low.x, high.y - low.y)) ++level;
    const double scale = 1.0 / (1 << level);
    const auto index = [scale](double at, int64_t count) {
      return static_cast<int64_t>(std::clamp(at * scale, 0.0, count - 1.0));
    };
    const Level& top = levels[level];
    for (auto row = index(low.y, top.rows); row <= index(high.y, top.rows); ++row)
      for (auto column = index(low.x, top.columns); column <= index(high.x, top.columns); ++column)
        if (blocked(level, row, column) && hits(a, b, reach, level, row, column)) return false;
    return true;
  }

 private:
  bool blocked(int level, int64_t row, int64_t column) const {
    const Level& cells = levels[level];
    return row < cells.rows && column < cells.columns &&
           cells.blocked[row * cells.columns + column];
  }

  bool hits(Point a, Point b, double reach, int level, int64_t row, int64_t column) const {
    const double side = 1 << level;
    const Point centre{(column + 0.5) * side, (row + 0.5) * side};
    if (!near_square(a - centre, b - centre, side / 2, reach, level == 0)) return false;
    if (level == 0) return true;
    for (int child = 0; child < 4; ++child) {
      const int64_t r = 2 * row + child / 2, c = 2 * column + child % 2;
      if (blocked(level - 1, r, c) && hits(a, b, reach, level - 1, r, c)) return true;
    }
    return false;
  }

  // Whether a segment comes within `reach` of the square of half-side `half` about the origin.
  // Unless asked `exactly`, it may say yes for one that is a little further off.
  static bool near_square(Point a, Point b, double half, double reach, bool exactly) {
    const Point along = b - a;
    const double gap =
        std::max(std::abs(a.x + b.x) - std::abs(along.x), std::abs(a.y + b.y) - std::abs(along.y)) /
            2 -
        half;
    if (gap > reach) return false;
    const double squared = dot(along, along), limit = reach * reach;
    const double aside =
        std::abs(a.x * along.y - a.y * along.x) - half * (std::abs(along.x) + std::abs(along.y));
    if (aside <= 0 && gap <= 0) return true;
    if (aside > 0 && aside * aside > limit * squared) return false;
    if (!exactly) return true;
    for (Point end : {a, b}) {
      const Point out{std::max(std::abs(end.x) - half, 0.0), std::max(std::abs(end.y) - half, 0.0)};
      if (dot(out, out) <= limit) return true;
    }
    if (squared == 0) return false;
    for (Point corner : {Point{-half, -half}, {half, -half}, {-half, half}, {half, half}}) {
      const Point out = a + std::clamp(dot(corner - a, along) / squared, 0.0, 1.0) * along - corner;
      if (dot(out, out) <= limit) return true;
    }
    return false;
  }
};

}  // namespace cscp
