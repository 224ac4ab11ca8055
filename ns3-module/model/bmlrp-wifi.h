// SPDX-License-Identifier: MIT

#ifndef BMLRP_WIFI_H
#define BMLRP_WIFI_H

#include "ns3/mac48-address.h"
#include "ns3/net-device.h"
#include "ns3/packet.h"

#include <functional>
#include <memory>
#include <optional>

namespace ns3::bmlrp
{

/// Class selector 6, network control. QoS wifi gives it the voice queue.
constexpr uint8_t BROADCAST_TOS = 0xc0;
/// Class selector 5, signalling: the video queue. Retries to a lost neighbour must not hold up the
/// hellos.
constexpr uint8_t UNICAST_TOS = 0xa0;

/**
 * Follows the unicasts of a wifi device, of any standard, to their acknowledgement or failure.
 *
 * Some of wifi's retries have no limit but the lifetime of the queue: those under a block ack
 * agreement, and up to ns-3.43 those of an RTS. They fill the channel and hold up all other frames
 * when a neighbour has left, so this applies the device's retry limit to them too. What it
 * discards shows in the MAC's DroppedMpdu trace, like the frames that the MAC gives up itself.
 */
class WifiMonitor
{
  public:
    /// What it tells of. Each packet starts with its LLC header.
    struct Handlers
    {
        /// A frame was acknowledged, after so many tries. Called from within the device's own code.
        std::function<void(Mac48Address receiver, uint8_t tries)> success;
        /// A packet was given up.
        std::function<void(Mac48Address receiver, Ptr<const Packet> packet)> failure;
        /// A unicast has come. Returns what the node is to get in its place, or null.
        std::function<Ptr<const Packet>(Ptr<const Packet> packet)> filter;
    };

    /// @return A monitor, or null if the device is not wifi.
    static std::unique_ptr<WifiMonitor> Watch(Ptr<NetDevice> device, Handlers handlers);

    virtual ~WifiMonitor() = default;

    /// @return The strength in dBm of the frame that the radio has received in this instant.
    virtual std::optional<double> GetSignal() const = 0;
};

} // namespace ns3::bmlrp

#endif // BMLRP_WIFI_H
