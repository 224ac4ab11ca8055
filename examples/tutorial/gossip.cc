// SPDX-License-Identifier: MIT

// A routing protocol of your own, at its smallest: every packet is broadcast, and each node that
// hears it for the first time passes it on with some probability.

#include "ns3/bmlrp-compat.h"
#include "ns3/double.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv4-routing-protocol.h"
#include "ns3/random-variable-stream.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#include <set>
#include <tuple>

namespace ns3::gossip
{

// From ns-3.39 this is `const Callback&`, and before that `Callback`.
template <typename Callback>
using Given = bmlrp::compat::InputCallback<Callback>;

class RoutingProtocol : public Ipv4RoutingProtocol
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId id = TypeId("ns3::gossip::RoutingProtocol")
                               .SetParent<Ipv4RoutingProtocol>()
                               .AddConstructor<RoutingProtocol>()
                               .AddAttribute("Probability",
                                             "That a node passes a packet on",
                                             DoubleValue(1),
                                             MakeDoubleAccessor(&RoutingProtocol::m_probability),
                                             MakeDoubleChecker<double>(0, 1))
                               .AddAttribute("AnnouncedNetwork",
                                             "What lies behind this node, if it is a gateway",
                                             StringValue(""),
                                             MakeStringAccessor(&RoutingProtocol::m_network),
                                             MakeStringChecker());
        return id;
    }

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet>,
                               const Ipv4Header& ip,
                               Ptr<NetDevice>,
                               Socket::SocketErrno& error) override
    {
        error = Socket::ERROR_NOTERROR;
        return ToAll(ip);
    }

    bool RouteInput(Ptr<const Packet> packet,
                    const Ipv4Header& ip,
                    Ptr<const NetDevice>,
                    Given<UnicastForwardCallback> forward,
                    Given<MulticastForwardCallback>,
                    Given<LocalDeliverCallback> deliver,
                    Given<ErrorCallback>) override
    {
        const std::tuple key{ip.GetSource(),
                             ip.GetDestination(),
                             ip.GetIdentification(),
                             ip.GetFragmentOffset()};
        if (ip.GetSource() == Own() || !m_seen.insert(key).second)
        {
            return true;
        }
        if (ip.GetDestination() == Own())
        {
            deliver(packet, ip, RADIO);
        }
        else if (IsBehind(ip.GetDestination()))
        {
            return false; // A gateway's static routes take it to the wire.
        }
        else if (m_random->GetValue(0, 1) < m_probability)
        {
            // Neighbours that all sent at once would collide.
            Simulator::Schedule(MicroSeconds(m_random->GetInteger(0, 10000)),
                                &Pass,
                                forward,
                                ToAll(ip),
                                packet,
                                ip);
        }
        return true;
    }

    void SetIpv4(Ptr<Ipv4> ipv4) override
    {
        m_ipv4 = PeekPointer(ipv4);
    }

    void NotifyInterfaceUp(uint32_t) override
    {
    }

    void NotifyInterfaceDown(uint32_t) override
    {
    }

    void NotifyAddAddress(uint32_t, Ipv4InterfaceAddress) override
    {
    }

    void NotifyRemoveAddress(uint32_t, Ipv4InterfaceAddress) override
    {
    }

    void PrintRoutingTable(Ptr<OutputStreamWrapper>, Time::Unit) const override
    {
    }

  private:
    static constexpr uint32_t RADIO = 1;

    static void Pass(UnicastForwardCallback forward,
                     Ptr<Ipv4Route> route,
                     Ptr<const Packet> packet,
                     Ipv4Header ip)
    {
        forward(route, packet, ip);
    }

    Ipv4Address Own() const
    {
        return m_ipv4->GetAddress(RADIO, 0).GetLocal();
    }

    bool IsBehind(Ipv4Address address) const
    {
        const size_t slash = m_network.find('/');
        return slash != std::string::npos &&
               Ipv4Mask(m_network.substr(slash).c_str())
                   .IsMatch(address, m_network.substr(0, slash).c_str());
    }

    Ptr<Ipv4Route> ToAll(const Ipv4Header& ip) const
    {
        const auto route = Create<Ipv4Route>();
        route->SetSource(Own());
        route->SetDestination(ip.GetDestination());
        route->SetGateway(Ipv4Address::GetBroadcast());
        route->SetOutputDevice(m_ipv4->GetNetDevice(RADIO));
        return route;
    }

    double m_probability = 1;
    std::string m_network;
    Ipv4* m_ipv4 = nullptr; // It owns this protocol.
    Ptr<UniformRandomVariable> m_random = CreateObject<UniformRandomVariable>();
    std::set<std::tuple<Ipv4Address, Ipv4Address, uint16_t, uint16_t>> m_seen;
};

NS_OBJECT_ENSURE_REGISTERED(RoutingProtocol);

} // namespace ns3::gossip
