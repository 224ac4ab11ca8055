// SPDX-License-Identifier: MIT

#include "bmlrp-test-network.h"

#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/double.h"
#include "ns3/multi-model-spectrum-channel.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/spectrum-wifi-helper.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-remote-station-manager.h"
#include "ns3/yans-wifi-helper.h"

#include <cstdlib>
#include <optional>

/// Defines a test of Tuned on real radios, which runs once.
#define RADIO_TEST(Name)                                                                           \
    struct Name : Radios                                                                           \
    {                                                                                              \
        using Radios::Radios;                                                                      \
        void DoRun() override;                                                                     \
    };                                                                                             \
    static const bool g_added##Name = Network::AddOnce(new Name(#Name, {true, true}));             \
    void Name::DoRun()

namespace ns3::bmlrp::test
{
namespace
{

/// What differs from ns-3's default radio, whose range is about 50 m.
struct Radio
{
    std::optional<WifiStandard> standard{}; ///< The standard.
    const char* threshold{nullptr};         ///< A threshold of the station manager, to set to 300.
    bool spectrum{false};                   ///< The spectrum PHY in place of Yans.
};

/// @return 802.11n, which before ns-3.36 has a name for each band.
template <typename Standard>
auto
StandardN(int) -> decltype(Standard::WIFI_STANDARD_80211n)
{
    return Standard::WIFI_STANDARD_80211n;
}

/// The overload for those versions.
template <typename Standard>
Standard
StandardN(long)
{
    return Standard::WIFI_STANDARD_80211n_5GHZ;
}

/// A network of nodes that can move.
struct Radios : Network
{
    using Network::Network;

    /// Adds nodes at these places.
    void Place(const std::vector<Vector>& places)
    {
        AddNodes(places.size());
        for (uint32_t i = 0; i < places.size(); ++i)
        {
            Mobility(i)->SetPosition(places[i]);
        }
    }

    /// @return A node's mobility model.
    Ptr<ConstantVelocityMobilityModel> Mobility(uint32_t node)
    {
        return m_hosts[node].node->GetObject<ConstantVelocityMobilityModel>();
    }

    /// Gives some nodes a radio on a new channel, and counts its frames.
    NetDeviceContainer Install(const Radio& radio,
                               const std::vector<uint32_t>& nodes,
                               int64_t stream = 1000)
    {
        YansWifiPhyHelper yans;
        yans.SetChannel(YansWifiChannelHelper::Default().Create());
        SpectrumWifiPhyHelper spectrum;
        if (radio.spectrum)
        {
            const auto channel = CreateObject<MultiModelSpectrumChannel>();
            channel->AddPropagationLossModel(CreateObject<LogDistancePropagationLossModel>());
            channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
            spectrum.SetChannel(channel);
        }
        WifiHelper wifi;
        wifi.SetRemoteStationManager("ns3::IdealWifiManager"); // The default from 3.36.
        if (radio.standard)
        {
            wifi.SetStandard(*radio.standard);
        }
        NetDeviceContainer devices;
        for (const auto node : nodes)
        {
            const auto& phy = radio.spectrum ? static_cast<WifiPhyHelper&>(spectrum) : yans;
            const auto device = wifi.Install(phy, WifiMacHelper(), m_hosts[node].node).Get(0);
            MendRadio(device);
            const auto own = DynamicCast<WifiNetDevice>(device);
            if (radio.threshold)
            {
                own->GetRemoteStationManager()->SetAttribute(radio.threshold, UintegerValue(300));
            }
            Trace<Ptr<const Packet>, double>(own->GetPhy(), "PhyTxBegin", [this](auto, auto) {
                ++m_frames;
            });
            devices.Add(device);
        }
        wifi.AssignStreams(devices, stream);
        Number(devices, nodes);
        return devices;
    }

    /// Sends four packets a second. @return How many arrived.
    uint32_t Stream(uint32_t from, uint32_t to, uint32_t packets)
    {
        const auto socket = Open(from);
        const uint32_t before = m_hosts[to].received;
        for (uint32_t i = 0; i < packets; ++i)
        {
            Send(socket, AddressOf(to), 500);
            Run(0.25);
        }
        Run(1);
        return m_hosts[to].received - before;
    }

    /// The only relay between nodes 0 and 1 drives off, and another has come by then.
    /// @param framesPerHop What a packet takes when all goes well.
    /// @param others The frames to allow for hellos and a few failures.
    void CheckHandover(const Radio& radio, uint32_t framesPerHop, uint32_t others = 150)
    {
        Place({{0, 0, 0}, {56, 0, 0}, {28, 0, 0}, {28, -60, 0}});
        Install(radio, All());
        Run(3);
        Mobility(2)->SetVelocity({0, 12, 0});
        Mobility(3)->SetVelocity({0, 60, 0});
        Simulator::Schedule(Seconds(1),
                            &ConstantVelocityMobilityModel::SetVelocity,
                            Mobility(3),
                            Vector());
        m_frames = 0;
        constexpr uint32_t packets = 24;
        CHECK_EQ(Stream(0, 1, packets), packets);
        CHECK(m_hosts[2].relayed > 0 && m_hosts[3].relayed > 0);
        CHECK_EQ(std::max(m_frames, packets * 2 * framesPerHop + others),
                 packets * 2 * framesPerHop + others);
        Reset();
    }

    uint32_t m_frames{0}; ///< All that the radios have sent.
};

} // namespace

RADIO_TEST(ARelayIsReplacedOnOlderRadios)
{
    for (const auto standard :
         {WIFI_STANDARD_80211a, WIFI_STANDARD_80211b, WIFI_STANDARD_80211g, WIFI_STANDARD_80211p})
    {
        CheckHandover({standard}, 2);
    }
}

RADIO_TEST(ARelayIsReplacedUnderBlockAcks)
{
    CheckHandover({}, 2);
    CheckHandover({WIFI_STANDARD_80211ac}, 2);
    CheckHandover({StandardN<WifiStandard>(0)}, 2);
}

RADIO_TEST(ARelayIsReplacedWithRts)
{
    CheckHandover({WIFI_STANDARD_80211a, "RtsCtsThreshold"}, 4);
    CheckHandover({std::nullopt, "RtsCtsThreshold"}, 4);
}

RADIO_TEST(ARelayIsReplacedWithFragments)
{
    CheckHandover({WIFI_STANDARD_80211a, "FragmentationThreshold"}, 6);
}

// On the default channel of 80 MHz, unicasts then carry 32 m and broadcasts 51 m. In between, each
// of the relay's two links fails three times before it is set aside, at some 17 frames with probes.
RADIO_TEST(ARelayIsReplacedOnTheSpectrumPhy)
{
    CheckHandover({WIFI_STANDARD_80211a, nullptr, true}, 2);
    CheckHandover({std::nullopt, nullptr, true}, 2, 150 + 2 * 3 * 17);
}

RADIO_TEST(ASecondRadioTakesOverFromTheFirst)
{
    Place({{0, 0, 0}, {40, 0, 0}, {80, 0, 0}});
    const auto first = Install({}, All());
    Install({WIFI_STANDARD_80211a}, All(), 2000);
    Run(8);
    CHECK_EQ(Stream(0, 2, 4), 4);
    DynamicCast<WifiNetDevice>(first.Get(1))->GetPhy()->SetRxGain(-100);
    CHECK_EQ(Stream(0, 2, 20), 20);
}

RADIO_TEST(ALoudNodeDoesNotSendToThoseThatCannotAnswer)
{
    Place({{0, 0, 0}, {40, 0, 0}, {80, 0, 0}, {120, 0, 0}});
    const auto loud = DynamicCast<WifiNetDevice>(Install({WIFI_STANDARD_80211a}, All()).Get(0));
    loud->GetPhy()->SetTxPowerStart(30);
    loud->GetPhy()->SetTxPowerEnd(30);
    Run(5);
    CHECK_EQ(Stream(0, 3, 8), 8);
    CHECK_EQ(Stream(3, 0, 8), 8);
    CHECK_EQ(m_hosts[1].relayed, 16);
}

RADIO_TEST(APacketWhoseAcknowledgementsAreLostArrivesOnce)
{
    for (const uint32_t last : {1, 2})
    {
        Place({{0, 0, 0}, {40, 0, 0}, {80, 0, 0}});
        const auto phy =
            DynamicCast<WifiNetDevice>(Install({WIFI_STANDARD_80211a}, All()).Get(0))->GetPhy();
        Run(5);
        uint32_t raw = 0;
        const auto listener = Open(last, "ns3::Ipv4RawSocketFactory");
        listener->SetAttribute("Protocol", UintegerValue(17));
        listener->SetRecvCallback(
            Wrap<Ptr<Socket>>([&](auto socket) { raw += bool(socket->Recv()); }));
        phy->SetRxGain(-100);
        Send(Open(0), AddressOf(last));
        Run(0.1);
        phy->SetRxGain(0);
        Run(3);
        CHECK(m_hosts[0].sent[17] + m_hosts[0].sent[DATA_PROTOCOL] > 1);
        CHECK_EQ(m_hosts[last].received, 1);
        CHECK_EQ(raw, 1);
        Reset();
    }
}

// BMLRP_SEEDS=20 makes that many runs.
RADIO_TEST(ASaturatedChainKeepsItsLinks)
{
    const char* seeds = std::getenv("BMLRP_SEEDS");
    for (int run = 1; run <= (seeds ? std::atoi(seeds) : 1); ++run)
    {
        Place({{0, 0, 0}, {45, 0, 0}, {90, 0, 0}, {135, 0, 0}, {180, 0, 0}});
        Install({WIFI_STANDARD_80211b}, All(), 1000 * run);
        uint32_t downs = 0;
        for (const auto& host : m_hosts)
        {
            Trace<uint32_t, Ipv4Address>(host.bmlrp, "LinkDown", [&](auto, auto) { ++downs; });
        }
        Run(10);
        const auto socket = Open(0);
        for (int second = 0; second < 15; ++second)
        {
            const uint32_t before = m_hosts[4].received;
            for (int i = 0; i < 800; ++i) // 9 Mb/s.
            {
                Send(socket, AddressOf(4), 1400);
                Run(1.0 / 800);
            }
            CHECK(m_hosts[4].received > before);
        }
        CHECK_EQ(downs, 0);
        Reset();
    }
}

} // namespace ns3::bmlrp::test
