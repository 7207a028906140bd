// The free planner's inner loops, as a plain C library. cscp_ros/core/routes/free/compiled.py
// calls them, and kernels.py beside it states their contracts.

#include "refine.hpp"
#include "search.hpp"

using namespace cscp;

namespace {

// Returns the route's size. If that is over `room`, nothing is written and the caller asks again.
int64_t deliver(const Route& route, Waypoint* out, int64_t room) {
  if (static_cast<int64_t>(route.size()) <= room) std::copy(route.begin(), route.end(), out);
  return route.size();
}

}  // namespace

extern "C" {

void cscp_clear(const Walls* walls, const Point* first, const Point* second, int64_t count,
                double reach, uint8_t* out) {
  for (int64_t i = 0; i < count; ++i) out[i] = walls->clear(first[i], second[i], reach);
}

double cscp_cost(const Frames* frames, const Waypoint* route, int64_t size) {
  return Field(*frames).cost({route, route + size});
}

int64_t cscp_search(const Frames* frames, const Graph* graph, int64_t slots, double* latest,
                    Waypoint* out, int64_t room) {
  const Field field(*frames);
  return deliver(Search(field, *graph).run(slots, *latest), out, room);
}

int64_t cscp_refine(const Frames* frames, const Walls* walls, const Refinement* settings,
                    const Waypoint* route, int64_t size, Waypoint* out, int64_t room) {
  const Field field(*frames);
  return deliver(Refiner(field, *walls, *settings).refine({route, route + size}), out, room);
}
}
