// Takes a route off the roadmap, to the best one near it. portable/refine.py is its twin.
#pragma once

#include <array>

#include "frames.hpp"

namespace cscp {

// See kernels.py.
struct Refinement {
  double spacing, step, wait_charge, reach;
  int64_t passes;
};

class Refiner {
 public:
  Refiner(const Field& field, const Walls& walls, const Refinement& settings)
      : field_(field), walls_(walls), settings_(settings) {}

  Route refine(Route best) {
    const double spare = best.back().clock - norm(best.back().at - best.front().at);
    longest_delay_ = std::min(1.3 * spare + field_.interval, field_.horizon());
    double least = field_.cost(best), step = settings_.step;
    charge_ = settings_.wait_charge * least;
    least *= 1.003;  // A smooth route is worth a little.
    for (int pass = 0; pass < settings_.passes; ++pass, step *= 0.6) {
      const bool waited = resample(best);
      pauses_.assign(points_.size(), 0);
      price_delay();
      if (waited || pays_to_wait_) schedule(), price_delay();
      for (int stride : {12, 5, 2, 1}) bend(stride, pass, step * std::sqrt(stride));
      const Route route = timed_route();
      const double cost = field_.cost(route);
      if (cost < least * 1.0002) best = route, least = std::min(cost, least);
    }
    return best;
  }

 private:
  // Spaces points evenly along a route, keeping the corners that a wall needs, and those where it
  // turns back from a place to wait. Returns whether the route has a wait.
  bool resample(const Route& route) {
    std::vector<Point> old{route[0].at};
    std::vector<double> gone{0};
    for (const Waypoint& each : route) {
      if (each.at == old.back()) continue;
      gone.push_back(gone.back() + norm(each.at - old.back()));
      old.push_back(each.at);
    }
    const bool waits = old.size() < route.size();
    const int pieces =
        std::max(static_cast<int>(std::ceil(kBeats * gone.back() / settings_.spacing)), 2);
    points_.assign(1, old[0]);
    for (size_t piece = 1, next = 1; piece <= size_t(pieces); ++piece) {
      const double target = gone.back() * piece / pieces;
      const size_t first = next;
      bool sharp = false;
      for (; next + 1 < old.size() && gone[next] < target; ++next)
        sharp |= waits && turns_back(old[next - 1], old[next], old[next + 1]);
      const double share = (target - gone[next - 1]) / (gone[next] - gone[next - 1]);
      const Point point = piece == size_t(pieces)
                              ? old.back()
                              : old[next - 1] + share * (old[next] - old[next - 1]);
      if (next > first && (sharp || !walls_.clear(points_.back(), point, settings_.reach)))
        points_.insert(points_.end(), &old[first], &old[next]);
      points_.push_back(point);
    }
    for (int round = 0; round < 2; ++round) drop_crowded(gone.back() / pieces, waits);
    return waits;
  }

  // Drops each point that is close to a neighbour, unless a wall or a wait needs it.
  void drop_crowded(double spacing, bool waits) {
    size_t kept = 1;
    for (size_t i = 1; i + 1 < points_.size(); ++i) {
      const Point before = points_[kept - 1], here = points_[i], after = points_[i + 1];
      const double gap = std::min(norm(here - before), norm(after - here)) / spacing;
      const bool needed = gap > 0.45 || (waits && turns_back(before, here, after)) ||
                          !walls_.clear(before, after, settings_.reach);
      if (needed && norm(after - here) > 1e-9 * spacing) points_[kept++] = here;
    }
    points_[kept] = points_.back();
    points_.resize(kept + 1);
  }

  static bool turns_back(Point before, Point here, Point after) {
    return dot(unit(here - before), unit(after - here)) < -0.1;
  }

  std::vector<double> arrivals() const {
    std::vector<double> clocks(points_.size(), 0);
    for (size_t i = 1; i < points_.size(); ++i)
      clocks[i] = clocks[i - 1] + pauses_[i - 1] + norm(points_[i] - points_[i - 1]);
    return clocks;
  }

  Route timed_route() const {
    const auto clocks = arrivals();
    Route route;
    for (size_t i = 0; i < points_.size(); ++i) {
      route.push_back({clocks[i], points_[i]});
      if (pauses_[i] > 0) route.push_back({clocks[i] + pauses_[i], points_[i]});
    }
    return route;
  }

  // What a metre more of each segment adds to the cost of the rest, by making it later.
  void price_delay() {
    prices_.assign(points_.size(), 0);
    pays_to_wait_ = false;
    if (field_.still()) return;
    const auto clocks = arrivals();
    double price = 0;
    for (size_t i = points_.size() - 1; i > 0; --i) {
      const auto patch = field_.patch(points_[i]);
      const double threat = field_.smooth(patch, clocks[i]);
      price +=
          field_.smooth(patch, clocks[i] + pauses_[i] + norm(points_[i] - points_[i - 1])) - threat;
      pays_to_wait_ |= price < -0.9 * threat;
      // Length is never free, or routes would wander.
      prices_[i - 1] = field_.surcharge + std::max(price, -0.9 * threat);
    }
  }

  // The best waits along the present line, by dynamic programming over points and delays.
  void schedule() {
    const size_t size = points_.size();
    const int delays =
        1 + static_cast<int>(std::clamp(2 * longest_delay_ / field_.interval, 32.0, 600.0));
    const double tick = longest_delay_ / (delays - 1);
    std::vector<double> cost(delays, kInfinity), threat(delays), before(delays),
        frames(field_.count);
    std::vector<int> came(size * delays);
    cost[0] = 0;
    double gone = 0;
    for (size_t i = 0; i < size; ++i, threat.swap(before)) {
      const double length = i ? norm(points_[i] - points_[i - 1]) : 0;
      gone += length;
      const auto patch = field_.patch(points_[i]);
      int64_t known = -1;
      const auto sample = [&](int64_t frame) {
        if (frame > known) frames[known = frame] = field_.in_frame(patch, frame);
        return frames[frame];
      };
      double waiting = kInfinity;
      for (int k = 0, since = 0; k < delays; ++k) {
        threat[k] = field_.in_time(gone + k * tick, sample);
        const double arriving = cost[k] + length * (before[k] + threat[k]) / 2;
        if (k) waiting += tick * (threat[k - 1] + threat[k]) / 2;
        came[i * delays + k] = waiting < kBeats * arriving ? since : k;
        cost[k] = std::min(waiting, arriving);
        if (arriving + charge_ < kBeats * waiting) waiting = arriving + charge_, since = k;
      }
    }
    int delay = 0;
    for (int k = 1; k < delays; ++k)
      if (cost[k] < kBeats * cost[delay]) delay = k;
    for (size_t i = size; i-- > 0;) {
      const int arrived = came[i * delays + delay];
      pauses_[i] = (delay - arrived) * tick, delay = arrived;
    }
  }

  // A point's choices: a step to either side, with the threat there and the cost of its wait.
  struct Choices {
    Point at[3];
    double threat[3], wait[3];

    // `side` runs from -1 to 1.
    Point place(double side) const {
      return at[1] + std::abs(side) * (at[side < 0 ? 0 : 2] - at[1]);
    }
    static double between(const double* v, double side) {
      const double parabola = v[1] + side * (v[2] - v[0] + side * (v[2] + v[0] - 2 * v[1])) / 2;
      return std::max(parabola, std::min({v[0], v[1], v[2]}));
    }
  };

  std::vector<Choices> choices(int stride, double step) const {
    const int last = points_.size() - 1;
    const auto clocks = arrivals();
    std::vector<Choices> all(last + 1);
    for (int i = 0; i <= last; ++i) {
      const Point in = unit(points_[i] - points_[std::max(i - stride, 0)]);
      const Point ahead = in + unit(points_[std::min(i + stride, last)] - points_[i]);
      const Point normal = norm(ahead) < 1e-6 ? in : unit({-ahead.y, ahead.x});
      for (int k = 0; k < 3; ++k) {
        all[i].at[k] = k == 1 ? points_[i] : field_.inside(points_[i] + (k - 1) * step * normal);
        const auto patch = field_.patch(all[i].at[k]);
        all[i].threat[k] = field_.smooth(patch, clocks[i]), all[i].wait[k] = 0;
        if (pauses_[i] == 0) continue;
        for (int part = 0; part < 8; ++part)
          all[i].wait[k] +=
              pauses_[i] / 8 * field_.smooth(patch, clocks[i] + (part + 0.5) / 8 * pauses_[i]);
        all[i].threat[k] = (all[i].threat[k] + field_.smooth(patch, clocks[i] + pauses_[i])) / 2;
      }
    }
    return all;
  }

  // Moves every `stride`th point a step to the left or right, or not at all, and those between in
  // proportion. Dynamic programming finds the cheapest such line that keeps clear of the walls.
  void bend(int stride, int pass, double step) {
    const int last = points_.size() - 1;
    const auto all = choices(stride, step);
    std::vector<int> knots{0};
    for (int i = stride - (pass * (stride / 3 + 1)) % stride; i < last; i += stride)
      knots.push_back(i);
    knots.push_back(last);
    std::vector<char> roomy(last, -1);
    std::vector<std::array<int, 3>> came(knots.size());
    std::array<double, 3> cost{kInfinity, 0, kInfinity};

    for (size_t knot = 1; knot < knots.size(); ++knot) {
      const int a = knots[knot - 1], b = knots[knot];
      const double share = 1.0 / (b - a);
      const auto side = [&](int from, int to, int i) {
        return from - 1 + (to - from) * (i - a) * share;
      };
      const auto piece_cost = [&](int from, int to) {
        Point here = all[a].at[from];
        double total = 0, threat = all[a].threat[from];
        for (int i = a + 1; i <= b; ++i) {
          const double u = side(from, to, i), next = Choices::between(all[i].threat, u);
          const Point there = all[i].place(u);
          total += norm(there - here) *
                   std::max((threat + next) / 2 + prices_[i - 1], (threat + next) / 40);
          if (pauses_[i] > 0) total += Choices::between(all[i].wait, u);
          here = there, threat = next;
        }
        return total;
      };
      const auto is_clear = [&](int from, int to) {
        if (walls_.depth == 0 || (from == 1 && to == 1)) return true;
        for (int i = a; i < b; ++i) {
          if (roomy[i] == char(-1))
            roomy[i] = walls_.clear(points_[i], points_[i + 1], settings_.reach + step);
          if (!roomy[i] && !walls_.clear(all[i].place(side(from, to, i)),
                                         all[i + 1].place(side(from, to, i + 1)), settings_.reach))
            return false;
        }
        return true;
      };
      std::array<double, 3> next{kInfinity, kInfinity, kInfinity};
      for (int to = 0; to < 3; ++to)
        for (int from : {1, 0, 2}) {
          if (cost[from] == kInfinity || (b == last && to != 1)) continue;
          const double total = cost[from] + piece_cost(from, to);
          if (total < kBeats * next[to] && is_clear(from, to))
            next[to] = total, came[knot][to] = from;
        }
      cost = next;
    }
    for (int knot = knots.size() - 1, to = 1; knot > 0; --knot) {
      const int a = knots[knot - 1], b = knots[knot], from = came[knot][to];
      for (int i = a + 1; i <= b && i < last; ++i)
        points_[i] = all[i].place(from - 1 + (to - from) * (i - a) * (1.0 / (b - a)));
      to = from;
    }
  }

  const Field& field_;
  const Walls& walls_;
  const Refinement settings_;
  double longest_delay_ = 0, charge_ = 0;
  bool pays_to_wait_ = false;
  std::vector<Point> points_;
  std::vector<double> pauses_, prices_;
};

}  // namespace cscp
