// SPDX-License-Identifier: MIT

#include "traffic.h"

#include "../../meter/marks.h"

#include "ns3/abort.h"
#include "ns3/inet-socket-address.h"
#include "ns3/udp-socket-factory.h"

namespace compare
{

using namespace ns3;

Traffic::Traffic(const World& world)
    : m_world(world)
{
    const NodeContainer ends = world.Ends();
    for (uint32_t i = 0; i < ends.GetN(); ++i)
    {
        const Ptr<Node> node = ends.Get(i);
        const Ptr<Socket> socket = Socket::CreateSocket(node, UdpSocketFactory::GetTypeId());
        socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
        socket->SetRecvCallback(MakeCallback(&Traffic::Receive, this));
        m_sockets.push_back(socket);
    }
}

void
Traffic::Listen(Listener listener)
{
    m_listener = std::move(listener);
}

void
Traffic::Send(uint32_t number, Pair pair, uint32_t size)
{
    m_sizes.resize(std::max<size_t>(m_sizes.size(), number + 1));
    m_sizes[number] = size;
    const auto packet = Create<Packet>(size);
    Mark(*packet, number);
    const InetSocketAddress to(m_world.AddressOf(pair.to), PORT);
    m_sockets[pair.from]->SendTo(packet, 0, to);
}

void
Traffic::Receive(Ptr<Socket> socket)
{
    while (const Ptr<Packet> packet = socket->Recv())
    {
        const auto number = NumberOf(*packet);
        NS_ABORT_MSG_UNLESS(number && packet->GetSize() == m_sizes.at(*number),
                            "the routing protocol delivered a damaged packet");
        m_listener(*number, CountHops(*packet));
    }
}

} // namespace compare
