// SPDX-License-Identifier: MIT

#ifndef BMLRP_FAST_CHANNEL_H
#define BMLRP_FAST_CHANNEL_H

#include "bmlrp-spatial-index.h"

#include "ns3/propagation-loss-model.h"
#include "ns3/yans-wifi-channel.h"
#include "ns3/yans-wifi-phy.h"

#include <memory>
#include <set>
#include <vector>

namespace ns3::bmlrp
{

/**
 * Chooses the radios of a YansWifiChannel that a frame may reach.
 *
 * They are put on a channel that lasts for the one frame, in the real channel's order, so that
 * delays, powers and reception remain the work of ns-3's own code.
 */
class FastChannel : public Object
{
  public:
    /// @return The type's identifier.
    static TypeId GetTypeId();

    /// @return The one that is aggregated to a channel, made if need be.
    static Ptr<FastChannel> Of(Ptr<YansWifiChannel> channel);

    /// @return A channel with no radio, which ChannelList does not keep.
    Ptr<YansWifiChannel> MakeEmptyChannel() const;

    /// Has the effect of YansWifiChannel::Send.
    void Send(Ptr<YansWifiPhy> sender, Ptr<const WifiPpdu> ppdu, double powerDbm);

  private:
    void DoDispose() override;

    /// Takes in radios that joined the channel. @return Whether all its radios are known.
    bool FindRadios();

    /// @return The radios, by ascending index, among which are all that a frame reaches.
    std::vector<uint32_t> Candidates(Ptr<PropagationLossModel> loss,
                                     const Vector& from,
                                     double powerDbm);

    YansWifiChannel* m_channel{nullptr};    ///< The real channel, which shares this one's life.
    Ptr<YansWifiChannel> m_blank;           ///< What empty channels are copied from.
    std::vector<Ptr<YansWifiPhy>> m_radios; ///< In the real channel's order.
    std::set<Ptr<YansWifiPhy>> m_known;     ///< The same radios.
    std::unique_ptr<SpatialIndex> m_index;  ///< Their places, by the same indices.
    Ptr<MobilityModel> m_near;              ///< One end of an imagined link, to ask the loss of.
    Ptr<MobilityModel> m_far;               ///< Its other end.
    double m_reach{1};                      ///< Metres that no frame so far could cover.
};

} // namespace ns3::bmlrp

#endif // BMLRP_FAST_CHANNEL_H
