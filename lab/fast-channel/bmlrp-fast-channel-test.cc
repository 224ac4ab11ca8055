// SPDX-License-Identifier: MIT

#include "../../ns3-module/test/bmlrp-test-network.h"
#include "bmlrp-spatial-index.h"

#include "ns3/bmlrp-fast-channel-helper.h"
#include "ns3/config.h"
#include "ns3/constant-acceleration-mobility-model.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/hierarchical-mobility-model.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/string.h"
#include "ns3/waypoint-mobility-model.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy-state-helper.h"
#include "ns3/yans-wifi-channel.h"

#include <algorithm>
#include <sstream>

/// Defines a test of the fast channel, which runs once, with no routing.
#define CHANNEL_TEST(Name)                                                                         \
    struct Name : Channels                                                                         \
    {                                                                                              \
        using Channels::Channels;                                                                  \
        void DoRun() override;                                                                     \
    };                                                                                             \
    static const bool g_added##Name = Network::AddOnce(new Name(#Name, {true, false}));            \
    void Name::DoRun()

namespace ns3::bmlrp::test
{

namespace
{

constexpr uint32_t NODES = 24;
constexpr int SECONDS = 4;

/// Where a node starts: in two rows, 1,100 m long.
Vector
Start(uint32_t node)
{
    return {100.0 * (node / 2), 10 + 60.0 * (node % 2), 0};
}

Ptr<MobilityModel>
Still(uint32_t node)
{
    const auto model = CreateObject<ConstantPositionMobilityModel>();
    model->SetPosition(Start(node));
    return model;
}

Ptr<MobilityModel>
Driving(uint32_t node)
{
    const auto model = CreateObject<ConstantVelocityMobilityModel>();
    model->SetPosition(Start(node));
    model->SetVelocity({node % 2 ? 150.0 : -110.0, 0, 0});
    return model;
}

/// Makes models of a type that draws its own course, with attributes as "[Name=value|...]".
auto
Roaming(const std::string& description)
{
    return [description](uint32_t node) {
        ObjectFactory factory;
        std::istringstream(description) >> factory;
        const auto model = factory.Create<MobilityModel>();
        model->SetPosition(Start(node));
        model->AssignStreams(1000 + 10 * node);
        return model;
    };
}

/// Runs one world on both channels.
class Channels : public Network
{
  public:
    using Network::Network;

  protected:
    /// Checks that every radio does the same on both channels, and that the fast one saves events.
    void CheckFaster()
    {
        const auto [plain, fast] = Compare();
        CHECK(fast < plain);
    }

    /// Checks that every radio does the same, and that no event is saved.
    void CheckFallsBack()
    {
        const auto [plain, fast] = Compare();
        CHECK(fast >= plain);
    }

    /// Has the world changed half way.
    std::function<void()> m_change = [] {};
    std::function<Ptr<MobilityModel>(uint32_t)> m_mobility = Still;
    std::vector<std::string> m_losses{"ns3::RangePropagationLossModel[MaxRange=250]"};
    std::string m_delay{"ns3::ConstantSpeedPropagationDelayModel"};
    uint32_t m_plainEvery{0}; ///< If not 0, every so many radios are ordinary on both channels.

    Ptr<YansWifiChannel> m_channel;            ///< Of the current run.
    std::vector<Ptr<WifiNetDevice>> m_devices; ///< Of the current run.

    /// Adds a node that sends two frames a second: broadcasts, and unicasts to the node before.
    void AddRadio()
    {
        const uint32_t index = m_devices.size();
        const auto node = CreateObject<Node>();
        node->AggregateObject(m_mobility(index));
        YansWifiPhyHelper plain;
        BmlrpFastChannelHelper fast;
        YansWifiPhyHelper& phy = m_fast && (!m_plainEvery || index % m_plainEvery) ? fast : plain;
        phy.SetChannel(m_channel);
        WifiMacHelper mac;
        mac.SetType("ns3::AdhocWifiMac");
        WifiHelper wifi;
        wifi.SetStandard(WIFI_STANDARD_80211b);
        wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                     "DataMode",
                                     StringValue("DsssRate2Mbps"));
        const NetDeviceContainer devices = wifi.Install(phy, mac, node);
        MendRadio(devices.Get(0));
        wifi.AssignStreams(devices, 10000 + 100 * index);
        const auto device = DynamicCast<WifiNetDevice>(devices.Get(0));
        m_devices.push_back(device);

        Trace<Time, Time, WifiPhyState>(device->GetPhy()->GetState(),
                                        "State",
                                        [this, index](Time start, Time length, WifiPhyState state) {
                                            m_log << index << ' ' << start.GetTimeStep() << ' '
                                                  << length.GetTimeStep() << ' ' << state << '\n';
                                        });
        Trace<Ptr<const Packet>>(device->GetMac(), "MacRx", [this, index](auto packet) {
            m_log << index << ' ' << Simulator::Now().GetTimeStep() << ' '
                  << Simulator::GetContext() << ' ' << packet->GetSize() << '\n';
            ++m_received;
        });
        // Pairs of nodes send at the same instant, so that frames collide and events tie.
        for (int frame = 0; frame < 2 * SECONDS; ++frame)
        {
            const Address to =
                frame % 4 || !index ? device->GetBroadcast() : m_devices[index - 1]->GetAddress();
            Simulator::Schedule(MilliSeconds(10 + 500 * frame + 3 * (index % 12)),
                                &Transmit,
                                device,
                                to,
                                100 + index);
        }
    }

  private:
    static void Transmit(Ptr<NetDevice> device, Address to, uint32_t size)
    {
        device->Send(Create<Packet>(size), to, 0x88b5);
    }

    template <typename Model>
    static Ptr<Model> Make(const std::string& description)
    {
        ObjectFactory factory;
        std::istringstream(description) >> factory;
        const auto model = factory.Create<Model>();
        model->AssignStreams(1);
        return model;
    }

    /// @return The number of events.
    uint64_t Simulate(bool fast)
    {
        m_fast = fast;
        m_log.str("");
        m_received = 0;
        m_channel = CreateObject<YansWifiChannel>();
        Ptr<PropagationLossModel> chain;
        for (auto name = m_losses.rbegin(); name != m_losses.rend(); ++name)
        {
            const auto loss = Make<PropagationLossModel>(*name);
            loss->SetNext(chain);
            chain = loss;
        }
        m_channel->SetPropagationLossModel(chain);
        m_channel->SetPropagationDelayModel(Make<PropagationDelayModel>(m_delay));
        while (m_devices.size() < NODES)
        {
            AddRadio();
        }
        Run(SECONDS / 2);
        m_change();
        Run(SECONDS / 2);
        CHECK(m_received > 40);
        CHECK(m_devices[1]->GetChannel() == m_channel);
        CHECK_EQ(m_channel->GetNDevices(), m_devices.size());

        const uint64_t events = Simulator::GetEventCount();
        m_devices.clear();
        m_channel = nullptr;
        Reset();
        return events;
    }

    std::pair<uint64_t, uint64_t> Compare()
    {
        const uint64_t plain = Simulate(false);
        std::istringstream expected(m_log.str());
        const uint64_t fast = Simulate(true);
        std::istringstream actual(m_log.str());
        std::string wanted;
        std::string got;
        while (got == wanted && (expected || actual))
        {
            std::getline(expected, wanted);
            std::getline(actual, got);
        }
        CHECK_EQ(got, wanted);
        return {plain, fast};
    }

    bool m_fast{false};       ///< Which channel the current run is on.
    std::ostringstream m_log; ///< What the radios did, in order.
    uint32_t m_received{0};   ///< Frames that came up to a MAC.
};

} // namespace

CHANNEL_TEST(FastChannelKeepsResultsUnderEachLossModel)
{
    m_mobility = Driving;
    m_losses = {"ns3::FriisPropagationLossModel[SystemLoss=10]"};
    CheckFaster();
    m_losses = {"ns3::LogDistancePropagationLossModel[Exponent=2.5|ReferenceLoss=46]"};
    CheckFaster();
    m_losses = {"ns3::ThreeLogDistancePropagationLossModel",
                "ns3::RangePropagationLossModel[MaxRange=320]"};
    CheckFaster();
}

CHANNEL_TEST(FastChannelAllowsForTheHeightOfAntennas)
{
    m_losses = {"ns3::TwoRayGroundPropagationLossModel[HeightAboveZ=0.3|Frequency=9e8]"};
    m_change = [this] { m_devices[0]->GetPhy()->GetMobility()->SetPosition({0, 0, 30}); };
    CheckFaster();
    m_change = [] {};
    m_mobility = [](uint32_t node) {
        const auto model = DynamicCast<ConstantVelocityMobilityModel>(Driving(node));
        model->SetVelocity({0, 0, node % 5 ? 0 : 3.0});
        return model;
    };
    CheckFaster();
}

CHANNEL_TEST(FastChannelFollowsModelsThatAnnounceTheirCourse)
{
    const std::string speed = "ns3::ConstantRandomVariable[Constant=200]";
    m_mobility = Roaming("ns3::RandomWalk2dMobilityModel[Mode=Time|Time=1s]");
    Config::SetDefault("ns3::RandomWalk2dMobilityModel::Bounds", StringValue("-900|2000|-900|900"));
    Config::SetDefault("ns3::RandomWalk2dMobilityModel::Speed", StringValue(speed));
    CheckFaster();
    m_mobility = Roaming("ns3::GaussMarkovMobilityModel[Alpha=0.5]");
    Config::SetDefault("ns3::GaussMarkovMobilityModel::Bounds",
                       StringValue("-900|2000|-900|900|-900|900"));
    Config::SetDefault("ns3::GaussMarkovMobilityModel::MeanVelocity", StringValue(speed));
    CheckFaster();
    Config::Reset();
}

CHANNEL_TEST(FastChannelFollowsModelsThatDoNot)
{
    m_mobility = [](uint32_t node) -> Ptr<MobilityModel> {
        const auto rocket = CreateObject<ConstantAccelerationMobilityModel>();
        rocket->SetPosition(Start(node));
        rocket->SetVelocityAndAcceleration({0, 0, 0}, {node < NODES / 2 ? 120.0 : -120.0, 0, 0});
        if (node % 3 == 0)
        {
            return rocket;
        }
        if (node % 3 == 1)
        {
            const auto group = CreateObject<HierarchicalMobilityModel>();
            group->SetChild(Still(0));
            group->SetParent(rocket);
            group->GetChild()->SetPosition({0, 0, 0});
            return group;
        }
        const auto lazy = CreateObject<WaypointMobilityModel>();
        lazy->SetAttribute("LazyNotify", StringValue("true"));
        lazy->AddWaypoint({Seconds(0), Start(node)});
        lazy->AddWaypoint({Seconds(1), Start(node)});
        lazy->AddWaypoint({Seconds(2), Start(NODES - node)});
        return lazy;
    };
    CheckFaster();
}

CHANNEL_TEST(FastChannelSeesChangesDuringTheRun)
{
    m_change = [this] {
        m_devices[0]->GetPhy()->GetMobility()->SetPosition({1000, 0, 0});
        m_devices[1]->GetPhy()->GetMobility()->SetPosition({1e300, 0, 0});
        AddRadio();
    };
    CheckFaster();
    m_change = [this] {
        m_channel->SetPropagationLossModel(CreateObject<FriisPropagationLossModel>());
    };
    CheckFaster();

    m_losses = {"ns3::LogDistancePropagationLossModel[ReferenceLoss=35]"};
    m_change = [this] { m_devices[0]->GetPhy()->SetRxGain(30); };
    CheckFaster();
    m_change = [this] { m_devices[0]->GetPhy()->SetTxGain(30); };
    CheckFaster();
}

CHANNEL_TEST(FastChannelCarriesOrdinaryRadiosToo)
{
    m_mobility = Driving;
    m_plainEvery = 3;
    CheckFaster();
}

CHANNEL_TEST(FastChannelSkipsNobodyUnderRandomModels)
{
    m_losses.emplace_back("ns3::NakagamiPropagationLossModel");
    CheckFallsBack();
    m_losses.pop_back();
    m_delay = "ns3::RandomPropagationDelayModel";
    Config::SetDefault(m_delay + "::Variable", StringValue("ns3::UniformRandomVariable[Max=1e-6]"));
    CheckFallsBack();
    Config::Reset();
}

CHANNEL_TEST(SpatialIndexReturnsAllThatAreNearAndFewOthers)
{
    constexpr double RADIUS = 250;
    SpatialIndex index;
    std::vector<Ptr<MobilityModel>> models;
    for (uint32_t node = 0; node < 400; ++node)
    {
        models.push_back(Driving(node));
        index.Add(models.back());
    }
    for (uint32_t step = 0; step < 200; ++step)
    {
        const Vector point = models[step]->GetPosition();
        const std::vector<uint32_t> found = index.Near(point, RADIUS);
        CHECK(std::is_sorted(found.begin(), found.end()));
        for (uint32_t node = 0; node < models.size(); ++node)
        {
            const double distance = CalculateDistance(point, models[node]->GetPosition());
            const bool listed = std::count(found.begin(), found.end(), node) == 1;
            CHECK(listed ? distance < 1.25 * RADIUS : distance > RADIUS);
        }
        Run(0.037);
    }
}

} // namespace ns3::bmlrp::test
