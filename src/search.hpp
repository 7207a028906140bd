// The cheapest way through a roadmap in place and time. portable/search.py is its twin.
#pragma once

#include "frames.hpp"
#include "queue.hpp"

namespace cscp {

// Waiting and wandering cost much the same. The search prefers to wait.
constexpr double kWaitDiscount = 0.97;

// See kernels.py.
struct Graph {
  const Point* points;
  const int32_t *offsets, *targets;
  const double* lengths;
  const int32_t *node_sites, *edge_sites;
  int64_t size, start, goal, rows, columns;
};

class Search {
 public:
  Search(const Field& field, const Graph& graph)
      : field_(field),
        graph_(graph),
        sites_(graph.rows * graph.columns),
        rate_(1 / field.interval) {
    tabulate();
    search_back();
  }

  // A* over nodes and spans of time. `latest` is set to the latest clock that was worth a look.
  Route run(int64_t slots, double& latest) {
    latest = 0;
    if (to_go_[graph_.start] == kInfinity) return {};
    follow_least();
    if (!field_.still()) search_forward(slots, latest);
    latest = std::max(latest, labels_[arrival_].clock);
    Route route;
    for (int32_t i = arrival_; i >= 0; i = labels_[i].parent)
      route.push_back({labels_[i].clock, graph_.points[labels_[i].node]});
    return {route.rbegin(), route.rend()};
  }

 private:
  struct Label {
    double cost, clock;
    int32_t node, slot, parent;
  };

  // The price of driving a metre at each site in each frame, and the least that it ever is.
  void tabulate() {
    const auto locate = [](int64_t index, int64_t from, int64_t to) {
      const double at = index * (to - 1.0) / (from - 1);
      const int64_t below = std::min<int64_t>(at, to - 2);
      return std::pair{below, at - below};
    };
    std::vector<std::pair<int64_t, double>> across(graph_.columns);
    for (int64_t i = 0; i < graph_.columns; ++i)
      across[i] = locate(i, graph_.columns, field_.columns);
    std::vector<double> wide(field_.rows * graph_.columns);
    prices_.resize(field_.count * sites_);
    least_.assign(sites_, kInfinity);
    const double floor = field_.floor, surcharge = field_.surcharge;
    for (int64_t frame = 0; frame < field_.count; ++frame) {
      for (int64_t row = 0; row < field_.rows; ++row) {
        const double* in = field_.values + (frame * field_.rows + row) * field_.columns;
        double* out = &wide[row * graph_.columns];
        for (auto [i, share] : across) *out++ = in[i] + share * (in[i + 1] - in[i]);
      }
      for (int64_t row = 0; row < graph_.rows; ++row) {
        const auto [j, share] = locate(row, graph_.rows, field_.rows);
        const double *below = &wide[j * graph_.columns], *above = below + graph_.columns;
        double *out = &prices_[frame * sites_ + row * graph_.columns],
               *least = &least_[row * graph_.columns];
        for (int64_t i = 0; i < graph_.columns; ++i) {
          out[i] = std::max(below[i] + share * (above[i] - below[i]), floor) + surcharge;
          least[i] = std::min(least[i], out[i]);
        }
      }
    }
  }

  double price(int32_t site, double clock) const {
    if (field_.still()) return prices_[site];
    const double when = std::min(clock * rate_, field_.count - 1.0);
    const int64_t frame = std::min<int64_t>(when, field_.count - 2);
    const double* before = &prices_[frame * sites_ + site];
    return *before + (when - frame) * (before[sites_] - *before);
  }

  // By Simpson's rule. `here` is the price where the edge begins.
  double edge_cost(int32_t edge, double here, double clock) const {
    const double length = graph_.lengths[edge];
    const double there = price(graph_.node_sites[graph_.targets[edge]], clock + length);
    return length * (here + 4 * price(graph_.edge_sites[edge], clock + length / 2) + there) *
           (1.0 / 6);
  }

  double least_cost(int32_t edge, double here) const {
    const double there = least_[graph_.node_sites[graph_.targets[edge]]];
    return graph_.lengths[edge] * (here + 4 * least_[graph_.edge_sites[edge]] + there) * (1.0 / 6);
  }

  // The front visits nodes in no order that the processor could guess.
  void prefetch(int32_t node) const {
    const int32_t edge = graph_.offsets[node];
    __builtin_prefetch(graph_.targets + edge), __builtin_prefetch(graph_.edge_sites + edge);
    __builtin_prefetch(graph_.lengths + edge), __builtin_prefetch(graph_.lengths + edge + 8);
  }

  // For each node, a cost that no way from it to the goal can beat: Dijkstra's search back from
  // the goal, on the least prices. In a still field that is the answer.
  void search_back() {
    to_go_.assign(graph_.size, kInfinity);
    onward_.resize(graph_.size);
    std::vector<char> changed(graph_.size);
    BucketQueue open(least_[graph_.node_sites[graph_.goal]] * field_.pitch() / 6);
    to_go_[graph_.goal] = 0, changed[graph_.goal] = true;
    open.push(0, graph_.goal);
    for (int32_t node; (node = open.pop(to_go_[graph_.start])) >= 0;) {
      if (!changed[node]) continue;
      changed[node] = false;
      const double cost = to_go_[node], here = least_[graph_.node_sites[node]];
      for (int32_t edge = graph_.offsets[node], end = graph_.offsets[node + 1]; edge < end;
           ++edge) {
        const int32_t next = graph_.targets[edge];
        const double total = cost + least_cost(edge, here);
        if (total >= kBeats * to_go_[next]) continue;
        to_go_[next] = total, onward_[next] = node, changed[next] = true;
        open.push(total, next);
        prefetch(next);
      }
    }
    const double reached = to_go_[graph_.start];
    for (double& each : to_go_) each = std::min(each, reached);
  }

  // Drives the route that is best on the least prices. It is the one to beat.
  void follow_least() {
    Label label{0, 0, static_cast<int32_t>(graph_.start), 0, -1};
    for (labels_.push_back(label); label.node != graph_.goal; labels_.push_back(label)) {
      int32_t edge = graph_.offsets[label.node];
      while (graph_.targets[edge] != onward_[label.node]) ++edge;
      label.cost += edge_cost(edge, price(graph_.node_sites[label.node], label.clock), label.clock);
      label.clock += graph_.lengths[edge], label.node = graph_.targets[edge], ++label.parent;
    }
    arrival_ = labels_.size() - 1;
  }

  // Of the ways to a node within one slot of time, only the cheapest is kept, with its exact clock.
  void search_forward(int64_t slots, double& latest) {
    const double span = field_.horizon() / (slots - 1), rate = 1 / span;
    double to_beat = labels_[arrival_].cost;
    std::vector<double> cheapest(graph_.size * slots, kInfinity);
    BucketQueue open(to_go_[graph_.start]);
    const auto offer = [&](const Label& label) {
      double& known = cheapest[label.slot * graph_.size + label.node];
      const double key = label.cost + to_go_[label.node];
      if (label.cost >= kBeats * known || key >= kBeats * to_beat) return;
      known = label.cost;
      if (label.node == graph_.goal)
        to_beat = key, arrival_ = labels_.size();
      else
        open.push(key, labels_.size());
      labels_.push_back(label);
    };

    offer(Label(labels_[0]));
    for (int32_t index; (index = open.pop(to_beat)) >= 0;) {
      const auto [cost, clock, node, slot, parent] = labels_[index];
      if (cost > cheapest[slot * graph_.size + node]) continue;
      latest = std::max(latest, clock);
      const int32_t site = graph_.node_sites[node];
      const double here = price(site, clock), least = least_[site];
      if (slot + 1 < slots) {
        const double until = (slot + 1) * span;
        const double mean = (here + 4 * price(site, (clock + until) / 2) + price(site, until)) / 6;
        const double waiting = kWaitDiscount * (mean - field_.surcharge) * (until - clock);
        offer({cost + waiting, until, node, slot + 1, index});
      }
      for (int32_t edge = graph_.offsets[node], end = graph_.offsets[node + 1]; edge < end;
           ++edge) {
        const int32_t next = graph_.targets[edge];
        const double arrival = clock + graph_.lengths[edge];
        const auto then = static_cast<int32_t>(std::min(arrival * rate + 1e-9, slots - 1.0));
        const double limit = std::min(cheapest[then * graph_.size + next], to_beat - to_go_[next]);
        if (cost + least_cost(edge, least) < limit)
          offer({cost + edge_cost(edge, here, clock), arrival, next, then, index});
      }
    }
  }

  const Field& field_;
  const Graph graph_;
  const int64_t sites_;
  const double rate_;
  std::vector<double> prices_, least_, to_go_;
  std::vector<int32_t> onward_;
  std::vector<Label> labels_;
  int32_t arrival_ = 0;
};

}  // namespace cscp
