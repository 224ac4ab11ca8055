// SPDX-License-Identifier: MIT

#ifndef BMLRP_TEST_NETWORK_H
#define BMLRP_TEST_NETWORK_H

#include "ns3/abort.h"
#include "ns3/bmlrp-helper.h"
#include "ns3/bmlrp-routing-protocol.h"
#include "ns3/inet-socket-address.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/net-device-container.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/socket.h"
#include "ns3/test.h"

#include <deque>
#include <functional>
#include <map>
#include <string>
#include <vector>

/// Records a failure unless the two values are equal.
#define CHECK_EQ(actual, expected) CheckEqual(actual, expected, #actual, __FILE__, __LINE__)
/// Records a failure unless the condition holds.
#define CHECK(condition) CheckEqual(bool(condition), true, #condition, __FILE__, __LINE__)

/// Defines a test, which runs under both profiles, alone and inside an Ipv4ListRouting.
#define BMLRP_TEST(Name) BMLRP_TEST_OF(Network, Name)
/// The same in a subclass of Network.
#define BMLRP_TEST_OF(Base, Name) BMLRP_DEFINE_TEST(Base, Name, true)
/// The same for a test that needs static routes, and so runs only in a list.
#define BMLRP_LISTED_TEST_OF(Base, Name) BMLRP_DEFINE_TEST(Base, Name, false)

/// Serves the three above.
#define BMLRP_DEFINE_TEST(Base, Name, alone)                                                       \
    namespace                                                                                      \
    {                                                                                              \
    struct Name : Base                                                                             \
    {                                                                                              \
        using Base::Base;                                                                          \
        void DoRun() override;                                                                     \
    };                                                                                             \
    const bool g_added##Name =                                                                     \
        Network::Add([](Variant variant) -> TestCase* { return new Name(#Name, variant); },        \
                     alone);                                                                       \
    }                                                                                              \
    void Name::DoRun()

namespace ns3::bmlrp::test
{

/// Gives a wifi device the 802.11b that some versions of ns-3 lack.
void MendRadio(Ptr<NetDevice> device);

/// How BMLRP is set up for one run of a test.
struct Variant
{
    bool tuned;  ///< Tuned rather than Paper.
    bool listed; ///< In a list, above static routing.
};

/// What joins nodes.
enum class Medium
{
    SIMPLE,         ///< SimpleNetDevice.
    CSMA,           ///< Ethernet.
    POINT_TO_POINT, ///< A wire between two nodes.
    WIFI,           ///< 802.11b with a range of 250 m; node i starts at x = 200 i.
    WIFI_QOS,       ///< The same with 802.11e's queues.
    WIFI_AC,        ///< 802.11ac, which adds block acknowledgements.
};

/// A simulation that a test builds, and advances step by step. Packet checking is always on.
class Network : public TestCase
{
  public:
    Network(const std::string& name, Variant variant);

    /// Adds a test to the suite in every variant, or in all but those `alone`. @return True.
    static bool Add(TestCase* (*make)(Variant), bool alone = true);
    /// Adds a test that has no variants. @return True.
    static bool AddOnce(TestCase* test);

  protected:
    static constexpr uint16_t PORT = 9; ///< Where every node listens for UDP.

    /// Links between nodes, by index.
    using Edges = std::vector<std::pair<uint32_t, uint32_t>>;

    /// A node, and what was seen at it.
    struct Host
    {
        Ptr<Node> node;                  ///< The node.
        Ptr<Ipv4L3Protocol> ip;          ///< Its stack.
        Ptr<RoutingProtocol> bmlrp;      ///< Its protocol, or null.
        uint32_t received{0};            ///< Intact datagrams that came to PORT.
        uint32_t lastTtl{0};             ///< The TTL of the last of them.
        Ipv4Address lastSource;          ///< Its source.
        uint32_t relayed{0};             ///< Packets that IP forwarded.
        std::map<int, uint32_t> sent;    ///< Packets given to real devices, by IP protocol.
        void OnDatagram(Ptr<Socket> at); ///< Counts datagrams.
    };

    /// Adds nodes, with the settings that m_helper has now, or with static routing only.
    void AddNodes(uint32_t count, bool withBmlrp = true);
    /// Gives each node an interface with the address 10.k.0.(index + 1), for a new k.
    NetDeviceContainer Connect(Medium medium,
                               const std::vector<uint32_t>& nodes,
                               const char* mask = "/24");
    /// The same for devices that are there already.
    void Number(const NetDeviceContainer& devices,
                const std::vector<uint32_t>& nodes,
                const char* mask = "/24");
    /// Adds an interface and brings it up.
    void AddInterface(uint32_t node, Ptr<NetDevice> device, Ipv4InterfaceAddress address);
    /// Puts all nodes on one channel, on which only these pairs hear each other.
    void Mesh(const Edges& edges, const char* mask = "/24");
    /// Adds nodes, each of which hears the one before and the one after.
    void Line(uint32_t count, const char* mask = "/24");
    /// @return The indices of all nodes.
    std::vector<uint32_t> All() const;
    /// @return A node's first address on an interface.
    Ipv4Address AddressOf(uint32_t node, uint32_t interface = 1) const;

    /// Advances the simulation; by default, long enough for routes to settle.
    void Run(double seconds = 30);
    /// Destroys the simulation, so that the test can build another.
    void Reset();

    /// @return Bytes whose pattern depends on their number.
    static std::vector<uint8_t> Pattern(uint32_t size);
    /// @return A new socket, of the factory's class.
    Ptr<Socket> Open(uint32_t node, const char* factory = "ns3::UdpSocketFactory");
    /// Sends a datagram to PORT. @return Whether the socket took it.
    static bool Send(Ptr<Socket> socket, Ipv4Address to, uint32_t size = 64);
    /// Sends a datagram, and runs for a second. @return Whether the node got it once and intact.
    bool Reaches(Ptr<Socket> socket, Ipv4Address to, uint32_t node, uint32_t size = 64);
    /// The same from a new socket, to a node's first address.
    bool Reaches(uint32_t from, uint32_t to, uint32_t size = 64);
    /// @return Each node and address, on an interface that is up, that it cannot reach.
    std::string Unreachable();
    /// Sends bytes over a TCP socket, and runs for a minute. @return Whether all arrived intact.
    bool Transfers(Ptr<Socket> socket, uint32_t to, uint32_t size);
    /// @return The drops so far, as "no-route:3 queue-full:1".
    std::string Drops() const;
    /// @return How many packets of an IP protocol all nodes have sent.
    uint32_t Sent(int protocol) const;

    /// Connects a function to a trace source. Name the arguments' types.
    template <typename... Args, typename Sink>
    static void Trace(Ptr<Object> source, const char* name, Sink sink)
    {
        NS_ABORT_UNLESS(source->TraceConnectWithoutContext(name, Wrap<Args...>(sink)));
    }

    /// @return A function as an ns-3 callback. Name the arguments' types.
    template <typename... Args, typename Sink>
    static Callback<void, Args...> Wrap(Sink sink)
    {
        struct Holder : SimpleRefCount<Holder>
        {
            std::function<void(Args...)> function;

            void Call(Args... args)
            {
                function(args...);
            }
        };

        auto holder = Create<Holder>();
        holder->function = sink;
        return MakeCallback(&Holder::Call, holder);
    }

    /// Serves CHECK and CHECK_EQ.
    template <typename T>
    void CheckEqual(const T& actual,
                    const std::common_type_t<T>& expected,
                    const char* text,
                    const char* file,
                    int line)
    {
        if (!(actual == expected))
        {
            std::ostringstream got;
            std::ostringstream wanted;
            got << actual;
            wanted << expected;
            ReportTestFailure(text, got.str(), wanted.str(), "", file, line);
        }
    }

    const Variant m_variant;  ///< How BMLRP is set up.
    BmlrpHelper m_helper;     ///< Installs it.
    std::deque<Host> m_hosts; ///< The nodes.

  private:
    void DoSetup() override;
    void DoTeardown() override;

    uint32_t m_subnets{0};                   ///< How many have been made.
    std::map<std::string, uint32_t> m_drops; ///< Drops by reason.
};

} // namespace ns3::bmlrp::test

#endif // BMLRP_TEST_NETWORK_H
