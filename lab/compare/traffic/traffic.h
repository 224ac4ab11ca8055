// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_TRAFFIC_H
#define BMLRP_COMPARE_TRAFFIC_H

#include "../world/draws.h"
#include "../world/world.h"

#include "ns3/socket.h"

#include <functional>

namespace compare
{

/// The port on which the traffic arrives.
constexpr uint16_t PORT = 9;

/// A UDP socket on every node, which sends numbered packets and tells how they arrived.
class Traffic
{
  public:
    /// Told the number and the hops of each packet that arrives, repeats included.
    using Listener = std::function<void(uint32_t number, uint32_t hops)>;

    /// Opens the sockets.
    explicit Traffic(const World& world);

    /// Replaces the listener.
    void Listen(Listener listener);
    /// Sends a packet now. The socket may refuse it for want of a route.
    void Send(uint32_t number, Pair pair, uint32_t size);

  private:
    /// Empties a socket.
    void Receive(ns3::Ptr<ns3::Socket> socket);

    const World& m_world;                         ///< The network.
    std::vector<uint16_t> m_sizes;                ///< Bytes of payload, by number.
    std::vector<ns3::Ptr<ns3::Socket>> m_sockets; ///< By node.
    Listener m_listener;                          ///< See Listen().
};

} // namespace compare

#endif
