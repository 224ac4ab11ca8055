// SPDX-License-Identifier: MIT

// Makes a protocol that needs its own helper into one that sets itself up.

#include "greedy.h"

#include <utility>

namespace ns3::wrapped
{

class RoutingProtocol : public greedy::RoutingProtocol
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId id = TypeId("ns3::wrapped::RoutingProtocol")
                               .SetParent<greedy::RoutingProtocol>()
                               .AddConstructor<RoutingProtocol>();
        return id;
    }

  protected:
    // At time 0, when all nodes have their stacks, addresses and positions.
    void DoInitialize() override
    {
        // This helper serves all nodes in one call.
        static bool installed = false;
        if (!std::exchange(installed, true))
        {
            greedy::Helper().Install();
        }
        greedy::RoutingProtocol::DoInitialize();
    }
};

NS_OBJECT_ENSURE_REGISTERED(RoutingProtocol);

} // namespace ns3::wrapped
