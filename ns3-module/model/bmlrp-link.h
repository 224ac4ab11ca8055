// SPDX-License-Identifier: MIT

#ifndef BMLRP_LINK_H
#define BMLRP_LINK_H

#include "bmlrp-packet.h"

#include "ns3/ipv4-interface.h"
#include "ns3/mac48-address.h"
#include "ns3/nstime.h"

#include <functional>
#include <map>
#include <vector>

namespace ns3::bmlrp
{

/// The link layer under one interface: its addresses and MTU, ARP, and wifi's reports of failure.
class Link
{
  public:
    /// Told of a packet that the device gave up on, from within the device's own code.
    using FailureHandler = std::function<void(Ipv4Address neighbour, Datagram packet)>;

    /**
     * @param interface The interface.
     * @param fillArpCache Whether to spare ARP from asking for neighbours that were heard.
     * @param onFailure Where failures go.
     */
    Link(Ptr<Ipv4Interface> interface, bool fillArpCache, FailureHandler onFailure);
    ~Link();
    Link(const Link&) = delete;
    Link& operator=(const Link&) = delete;

    /// Reads the interface's addresses and MTU again. @return Whether they changed.
    bool Refresh();
    /// @return The addresses at the last Refresh().
    const std::vector<uint32_t>& GetAddresses() const;
    /// @return The MTU at the last Refresh().
    uint32_t GetMtu() const;

    /// Notes the link-layer source of a neighbour's control frame.
    void Hear(Ipv4Address neighbour, const Address& hardware);
    /// @return A route for a packet that is about to be handed to a neighbour, or broadcast.
    Ptr<Ipv4Route> RouteTo(Ipv4Address neighbour, const Ipv4Header& ip);

  private:
    /// Where and when a neighbour was last heard.
    struct Heard
    {
        Address hardware; ///< Its link-layer address.
        Time at;          ///< The time.
    };

    /// A connection to a trace source.
    struct Sink
    {
        Ptr<Object> source;    ///< The object.
        const char* name;      ///< Its trace source.
        CallbackBase callback; ///< What is connected.
    };

    /// Leaves a live entry for the neighbour in the ARP cache.
    void FillArpCache(Ipv4Address neighbour, const Address& hardware);
    /// Notes that wifi got an acknowledgement.
    template <typename Frame>
    void OnWifiAck(Ptr<const Frame> frame);
    /// Notes that wifi waited for one in vain.
    void OnWifiMiss(Mac48Address receiver);
    /// The sink of the wifi MAC's DroppedMpdu trace.
    template <typename Reason, typename Frame>
    void OnWifiDrop(Reason reason, Ptr<const Frame> frame);
    /// Reports one undelivered packet, which starts with its LLC header.
    void ReportFailure(const Address& receiver, Ptr<const Packet> msdu);

    Ptr<Ipv4Interface> m_interface;            ///< The interface.
    bool m_fillArpCache;                       ///< Whether to fill its ARP cache.
    FailureHandler m_onFailure;                ///< Where failures go.
    std::vector<uint32_t> m_addresses;         ///< Its addresses.
    uint32_t m_mtu{0};                         ///< Its MTU.
    std::map<Ipv4Address, Heard> m_heard;      ///< Who was heard on it.
    std::vector<Sink> m_sinks;                 ///< What is connected to its wifi device.
    std::map<Mac48Address, uint32_t> m_misses; ///< Unanswered transmissions in a row.
};

} // namespace ns3::bmlrp

#endif // BMLRP_LINK_H
