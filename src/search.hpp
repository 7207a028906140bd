// The cheapest way through a roadmap in place and time. portable/search.py is its twin.
#pragma once

#include <limits>
#include <queue>

#include "frames.hpp"

namespace cscp {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// Waiting and wandering cost much the same. The search prefers to wait.
constexpr double kWaitDiscount = 0.97;

// See roadmap.py. Every edge is listed both ways.
struct Graph {
  const Point* points;
  const int32_t *offsets, *targets;
  const double* lengths;
  int64_t size, start, goal;
};

struct Entry {
  double key;
  int32_t item;
  bool operator<(const Entry& other) const { return key > other.key; }
};

// For each node, a cost that no way from it to the goal can beat: Dijkstra's search back from
// the goal, on the least threat that each place ever has.
inline std::vector<double> least_to_go(const Field& changing, const Graph& graph) {
  const int64_t area = changing.rows * changing.columns;
  std::vector<double> least(changing.values, changing.values + area);
  for (int64_t frame = 1; frame < changing.count; ++frame)
    for (int64_t i = 0; i < area; ++i) least[i] = std::min(least[i], changing.values[frame * area + i]);
  Frames frames = changing;
  frames.values = least.data(), frames.count = 1;
  const Field field(frames);

  std::vector<double> to_go(graph.size, kInfinity), threat(graph.size);
  for (int64_t node = 0; node < graph.size; ++node) threat[node] = field.rough(graph.points[node], 0);
  std::priority_queue<Entry> open;
  open.push({to_go[graph.goal] = 0, static_cast<int32_t>(graph.goal)});
  while (!open.empty() && open.top().item != graph.start) {
    const auto [cost, node] = open.top();
    open.pop();
    if (cost > to_go[node]) continue;
    for (int32_t edge = graph.offsets[node]; edge < graph.offsets[node + 1]; ++edge) {
      const int32_t next = graph.targets[edge];
      if (to_go[next] <= cost) continue;
      const double middle = field.rough(0.5 * (graph.points[node] + graph.points[next]), 0);
      const double total = cost + graph.lengths[edge] * (threat[node] + 4 * middle + threat[next]) * (1.0 / 6);
      if (total < to_go[next]) open.push({to_go[next] = total, next});
    }
  }
  const double reached = to_go[graph.start];
  for (double& each : to_go) each = std::min(each, reached);
  return to_go;
}

// A* over nodes and `slots` spans of time, the last of which begins at the horizon. Of the ways
// to a node within one span it keeps the cheapest, with its exact time. `latest` is set to the
// latest time that was worth a look. The route is empty if there is none.
inline Route search(const Field& field, const Graph& graph, int64_t slots, double& latest) {
  struct Label {
    double cost, clock;
    int32_t node, slot, parent;
  };
  const std::vector<double> to_go = least_to_go(field, graph);
  const double span = slots > 1 ? field.horizon() / (slots - 1) : kInfinity, rate = 1 / span;
  std::vector<int32_t> best(graph.size * slots, -1);
  std::vector<Label> labels;
  std::priority_queue<Entry> open;
  const auto cost_at = [&](int32_t node, int32_t slot) {
    const int32_t label = best[slot * graph.size + node];
    return label < 0 ? kInfinity : labels[label].cost;
  };
  const auto offer = [&](const Label& label) {
    if (label.cost >= cost_at(label.node, label.slot)) return;
    const auto index = best[label.slot * graph.size + label.node] = labels.size();
    open.push({label.cost + to_go[label.node], index});
    labels.push_back(label);
  };

  latest = 0;
  if (to_go[graph.start] < kInfinity) offer({0, 0, static_cast<int32_t>(graph.start), 0, -1});
  while (!open.empty()) {
    const int32_t index = open.top().item;
    open.pop();
    const auto [cost, clock, node, slot, parent] = labels[index];
    if (best[slot * graph.size + node] != index) continue;
    latest = std::max(latest, clock);
    if (node == graph.goal) {
      Route route;
      for (int32_t i = index; i >= 0; i = labels[i].parent)
        route.push_back({labels[i].clock, graph.points[labels[i].node]});
      return {route.rbegin(), route.rend()};
    }
    const Point here = graph.points[node];
    const double threat = field.rough(here, clock);
    const auto simpson = [&, clock = clock](Point there, double lapse) {
      const double middle = field.rough(0.5 * (here + there), clock + lapse / 2);
      return lapse * (threat + 4 * middle + field.rough(there, clock + lapse)) * (1.0 / 6);
    };
    if (slot + 1 < slots) {
      const double until = (slot + 1) * span;
      offer({cost + kWaitDiscount * simpson(here, until - clock), until, node, slot + 1, index});
    }
    for (int32_t edge = graph.offsets[node]; edge < graph.offsets[node + 1]; ++edge) {
      const int32_t next = graph.targets[edge];
      const double length = graph.lengths[edge];
      const auto then = static_cast<int32_t>(std::min((clock + length) * rate, slots - 1.0));
      if (cost + length * threat * (1.0 / 6) >= cost_at(next, then)) continue;
      offer({cost + simpson(graph.points[next], length), clock + length, next, then, index});
    }
  }
  return {};
}

}  // namespace cscp
