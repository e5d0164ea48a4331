// Clusters a simulated table with the core library, then lists a server's sessions.
#include <cotail/client/client.h>
#include <cotail/core/cluster.h>
#include <cotail/core/simulation.h>

#include <iostream>
#include <set>

int main(int argc, char** argv) try {
  namespace core = cotail::core;
  const core::Model model({core::Family::kLogistic, 5, {{{0, 1, 2}, 0.8}, {{3, 4}, 0.8}}});
  const core::Matrix table = model.Sample(2000, 0);
  const core::Standardized data(core::TableView::Of(table), {});
  for (const core::Cluster& cluster : ClusterExtremes(data, {.search = {.k = 2}}).clusters) {
    std::cout << "face";
    for (const auto column : std::set(cluster.face.columns.begin(), cluster.face.columns.end())) {
      std::cout << ' ' << column;
    }
    std::cout << '\n';
  }

  const auto client = cotail::client::Client::Connect(argc > 1 ? argv[1] : "");
  const auto sessions = client.value().ListSessions();
  for (const auto& session : sessions.value()) std::cout << "session " << session.name() << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
