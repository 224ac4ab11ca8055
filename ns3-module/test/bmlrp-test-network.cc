// SPDX-License-Identifier: MIT

#include "bmlrp-test-network.h"

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/csma-helper.h"
#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/net-device-queue-interface.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/simple-channel.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/simple-net-device.h"
#include "ns3/string.h"
#include "ns3/traffic-control-helper.h"
#include "ns3/wifi-mac-helper.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#include "ns3/yans-wifi-helper.h"

#include <algorithm>
#include <numeric>

namespace ns3::bmlrp::test
{
namespace
{

/// The suite, to which each test file adds its cases as the program starts.
struct Suite : TestSuite
{
    Suite()
        : TestSuite("routing-bmlrp", TestSuite::Type::UNIT)
    {
    }

    using TestSuite::AddTestCase;
};

NetDeviceContainer
InstallWifi(const NodeContainer& nodes, Medium medium, int64_t stream)
{
    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::RangePropagationLossModel", "MaxRange", DoubleValue(250));
    YansWifiPhyHelper phy;
    phy.SetChannel(channel.Create());
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac", "QosSupported", BooleanValue(medium != Medium::WIFI));
    WifiHelper wifi;
    wifi.SetStandard(medium == Medium::WIFI_AC ? WIFI_STANDARD_80211ac : WIFI_STANDARD_80211b);
    const StringValue rate(medium == Medium::WIFI_AC ? "VhtMcs0" : "DsssRate11Mbps");
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode", rate);
    auto devices = wifi.Install(phy, mac, nodes);
    wifi.AssignStreams(devices, stream);
    std::for_each(devices.Begin(), devices.End(), &MendRadio);
    return devices;
}

NetDeviceContainer
InstallDevices(Medium medium, const NodeContainer& nodes, int64_t stream)
{
    switch (medium)
    {
    case Medium::SIMPLE: {
        SimpleNetDeviceHelper simple;
        simple.SetChannelAttribute("Delay", StringValue("100us"));
        return simple.Install(nodes);
    }
    case Medium::CSMA: {
        CsmaHelper csma;
        auto devices = csma.Install(nodes);
        csma.AssignStreams(devices, stream);
        return devices;
    }
    case Medium::POINT_TO_POINT: {
        PointToPointHelper wire;
        wire.SetDeviceAttribute("DataRate", StringValue("100Mbps"));
        return wire.Install(nodes);
    }
    default:
        return InstallWifi(nodes, medium, stream);
    }
}

std::vector<uint8_t>
BytesOf(Ptr<const Packet> packet)
{
    std::vector<uint8_t> bytes(packet->GetSize());
    packet->CopyData(bytes.data(), bytes.size());
    return bytes;
}

} // namespace

void
MendRadio(Ptr<NetDevice> device)
{
    compat::FastDsss<WifiPhy>::Mend(*DynamicCast<WifiNetDevice>(device)->GetPhy());
}

Network::Network(const std::string& name, Variant variant)
    : TestCase(name + (variant.tuned ? ", Tuned" : ", Paper") + (variant.listed ? ", listed" : "")),
      m_variant(variant)
{
}

bool
Network::Add(TestCase* (*make)(Variant), bool alone)
{
    for (const bool tuned : {true, false})
    {
        if (alone)
        {
            AddOnce(make({tuned, false}));
        }
        AddOnce(make({tuned, true}));
    }
    return true;
}

bool
Network::AddOnce(TestCase* test)
{
    static Suite suite;
    suite.AddTestCase(test);
    return true;
}

void
Network::DoSetup()
{
    Packet::EnablePrinting();
    Packet::EnableChecking();
    // Each profile and each placement is run with checksums and without.
    Config::SetGlobal("ChecksumEnabled", BooleanValue(m_variant.tuned != m_variant.listed));
    m_helper.Set("Profile", StringValue(m_variant.tuned ? "Tuned" : "Paper"));
}

void
Network::DoTeardown()
{
    Reset();
    Config::SetGlobal("ChecksumEnabled", BooleanValue(false));
}

void
Network::Reset()
{
    Simulator::Destroy();
    m_hosts.clear();
    m_drops.clear();
    m_subnets = 0;
}

void
Network::Run(double seconds)
{
    Simulator::Stop(Seconds(seconds));
    Simulator::Run();
}

void
Network::Host::OnDatagram(Ptr<Socket> at)
{
    Address from;
    const auto packet = at->RecvFrom(from);
    SocketIpTtlTag ttl;
    packet->PeekPacketTag(ttl);
    lastTtl = ttl.GetTtl();
    lastSource = InetSocketAddress::ConvertFrom(from).GetIpv4();
    received += BytesOf(packet) == Pattern(packet->GetSize());
}

void
Network::AddNodes(uint32_t count, bool withBmlrp)
{
    Ipv4ListRoutingHelper list;
    list.Add(Ipv4StaticRoutingHelper(), 0);
    list.Add(m_helper, 10);
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    if (withBmlrp)
    {
        stack.SetRoutingHelper(m_variant.listed ? static_cast<Ipv4RoutingHelper&>(list) : m_helper);
    }

    for (uint32_t i = 0; i < count; ++i)
    {
        const uint32_t index = m_hosts.size();
        Host& host = m_hosts.emplace_back();
        host.node = CreateObject<Node>();
        auto place = CreateObject<ConstantVelocityMobilityModel>();
        place->SetPosition(Vector(200.0 * index, 0, 0));
        host.node->AggregateObject(place);
        stack.Install(host.node);
        stack.AssignStreams(host.node, 10 * index + 1);
        CHECK_EQ(m_helper.AssignStreams(host.node, 10 * index), withBmlrp ? 1 : 0);
        host.ip = host.node->GetObject<Ipv4L3Protocol>();
        host.bmlrp = host.node->GetObject<RoutingProtocol>();

        auto sink = Open(index);
        sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
        sink->SetIpRecvTtl(true);
        sink->SetRecvCallback(MakeCallback(&Host::OnDatagram, &host));

        if (withBmlrp)
        {
            Trace<const Ipv4Header&, Ptr<const Packet>, const std::string&>(
                host.bmlrp,
                "Drop",
                [this](auto&, auto, auto& reason) { ++m_drops[reason]; });
        }
        Trace<const Ipv4Header&, Ptr<const Packet>, uint32_t>(
            host.ip,
            "UnicastForward",
            [&host](auto&, auto, auto) { ++host.relayed; });
        Trace<Ptr<const Packet>, Ptr<Ipv4>, uint32_t>(host.ip,
                                                      "Tx",
                                                      [&host](auto packet, auto, auto interface) {
                                                          Ipv4Header ip;
                                                          packet->PeekHeader(ip);
                                                          host.sent[ip.GetProtocol()] +=
                                                              interface != 0;
                                                      });
    }
}

NetDeviceContainer
Network::Connect(Medium medium, const std::vector<uint32_t>& nodes, const char* mask)
{
    NodeContainer members;
    for (const auto node : nodes)
    {
        members.Add(m_hosts[node].node);
    }
    auto devices = InstallDevices(medium, members, 10000 * (m_subnets + 1));
    Number(devices, nodes, mask);
    return devices;
}

void
Network::Number(const NetDeviceContainer& devices,
                const std::vector<uint32_t>& nodes,
                const char* mask)
{
    ++m_subnets;
    for (uint32_t i = 0; i < nodes.size(); ++i)
    {
        const Ipv4Address address(10 << 24 | m_subnets << 16 | (nodes[i] + 1));
        AddInterface(nodes[i], devices.Get(i), {address, Ipv4Mask(mask)});
    }
}

void
Network::AddInterface(uint32_t node, Ptr<NetDevice> device, Ipv4InterfaceAddress address)
{
    const auto ip = m_hosts[node].ip;
    const auto interface = ip->AddInterface(device);
    ip->AddAddress(interface, address);
    ip->SetUp(interface);
    // ns-3 cannot use a queue disc that is installed after its node has started.
    if (const auto queues = device->GetObject<NetDeviceQueueInterface>(); queues && Now().IsZero())
    {
        TrafficControlHelper::Default(queues->GetNTxQueues()).Install(device);
    }
}

void
Network::Mesh(const Edges& edges, const char* mask)
{
    const auto devices = Connect(Medium::SIMPLE, All(), mask);
    const auto channel = DynamicCast<SimpleChannel>(devices.Get(0)->GetChannel());
    const auto linked = [&](uint32_t a, uint32_t b) {
        return std::find(edges.begin(), edges.end(), std::pair(a, b)) != edges.end();
    };
    for (const auto a : All())
    {
        for (const auto b : All())
        {
            if (!linked(a, b) && !linked(b, a))
            {
                channel->BlackList(DynamicCast<SimpleNetDevice>(devices.Get(a)),
                                   DynamicCast<SimpleNetDevice>(devices.Get(b)));
            }
        }
    }
}

void
Network::Line(uint32_t count, const char* mask)
{
    AddNodes(count);
    Edges edges;
    for (uint32_t i = 1; i < m_hosts.size(); ++i)
    {
        edges.emplace_back(i - 1, i);
    }
    Mesh(edges, mask);
}

std::vector<uint32_t>
Network::All() const
{
    std::vector<uint32_t> nodes(m_hosts.size());
    std::iota(nodes.begin(), nodes.end(), 0);
    return nodes;
}

Ipv4Address
Network::AddressOf(uint32_t node, uint32_t interface) const
{
    return m_hosts[node].ip->GetAddress(interface, 0).GetLocal();
}

std::vector<uint8_t>
Network::Pattern(uint32_t size)
{
    std::vector<uint8_t> bytes(size);
    uint32_t state = size;
    for (auto& byte : bytes)
    {
        state = state * 1664525 + 1013904223;
        byte = state >> 24;
    }
    return bytes;
}

Ptr<Socket>
Network::Open(uint32_t node, const char* factory)
{
    return Socket::CreateSocket(m_hosts[node].node, TypeId::LookupByName(factory));
}

bool
Network::Send(Ptr<Socket> socket, Ipv4Address to, uint32_t size)
{
    const auto packet = Create<Packet>(Pattern(size).data(), size);
    return socket->SendTo(packet, 0, InetSocketAddress(to, PORT)) >= 0;
}

bool
Network::Reaches(Ptr<Socket> socket, Ipv4Address to, uint32_t node, uint32_t size)
{
    const auto before = m_hosts[node].received;
    Send(socket, to, size);
    Run(1);
    return m_hosts[node].received == before + 1;
}

bool
Network::Reaches(uint32_t from, uint32_t to, uint32_t size)
{
    return Reaches(Open(from), AddressOf(to), to, size);
}

std::string
Network::Unreachable()
{
    std::ostringstream missed;
    for (const auto from : All())
    {
        const auto socket = Open(from);
        for (const auto to : All())
        {
            const auto ip = m_hosts[to].ip;
            for (uint32_t i = 1; i < ip->GetNInterfaces(); ++i)
            {
                for (uint32_t j = 0; ip->IsUp(i) && j < ip->GetNAddresses(i); ++j)
                {
                    const auto address = ip->GetAddress(i, j).GetLocal();
                    if (!Reaches(socket, address, to))
                    {
                        missed << "(" << from << " to " << address << ")";
                    }
                }
            }
        }
    }
    return missed.str();
}

bool
Network::Transfers(Ptr<Socket> socket, uint32_t to, uint32_t size)
{
    const auto arrived = std::make_shared<std::vector<uint8_t>>();
    const auto read = Wrap<Ptr<Socket>>([arrived](auto connection) {
        const auto bytes = BytesOf(connection->Recv());
        arrived->insert(arrived->end(), bytes.begin(), bytes.end());
    });
    const auto server = Open(to, "ns3::TcpSocketFactory");
    server->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
    server->Listen();
    server->SetAcceptCallback(MakeNullCallback<bool, Ptr<Socket>, const Address&>(),
                              Wrap<Ptr<Socket>, const Address&>([read](auto connection, auto&) {
                                  connection->SetRecvCallback(read);
                              }));

    const auto bytes = Pattern(size);
    CHECK_EQ(socket->Connect(InetSocketAddress(AddressOf(to), PORT)), 0);
    CHECK_EQ(socket->Send(bytes.data(), size, 0), size);
    Run(60);
    return *arrived == bytes;
}

std::string
Network::Drops() const
{
    std::string text;
    for (const auto& [reason, count] : m_drops)
    {
        text += (text.empty() ? "" : " ") + reason + ":" + std::to_string(count);
    }
    return text;
}

uint32_t
Network::Sent(int protocol) const
{
    uint32_t total = 0;
    for (const auto& host : m_hosts)
    {
        const auto count = host.sent.find(protocol);
        total += count == host.sent.end() ? 0 : count->second;
    }
    return total;
}

} // namespace ns3::bmlrp::test
