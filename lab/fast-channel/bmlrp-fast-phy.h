// SPDX-License-Identifier: MIT

#ifndef BMLRP_FAST_PHY_H
#define BMLRP_FAST_PHY_H

#include "bmlrp-fast-channel.h"

#include "ns3/wifi-ppdu.h"
#include "ns3/yans-wifi-phy.h"

namespace ns3::bmlrp
{

/// Gives StartTx, whose parameters differ between versions of ns-3, one form.
template <typename Signature = decltype(&YansWifiPhy::StartTx)>
class TxHook;

/// The specialisation that matches.
template <typename Ppdu, typename... Rest>
class TxHook<void (YansWifiPhy::*)(Ppdu, Rest...)> : public YansWifiPhy
{
  public:
    void StartTx(Ppdu ppdu, Rest... rest) override
    {
        const Ptr<FastChannel> channel = Divert();
        YansWifiPhy::StartTx(ppdu, rest...);
        channel->Send(this, ppdu, GetTxPowerForTransmission(ppdu) + GetTxGain());
    }

  private:
    /// Makes YansWifiPhy::StartTx reach nobody. @return What is to carry the frame instead.
    virtual Ptr<FastChannel> Divert() = 0;
};

/**
 * A YansWifiPhy that sends through a FastChannel.
 *
 * YansWifiChannel::Send is not virtual, and YansWifiPhy::StartTx fires traces as well as calling
 * it. So the base class is given a channel with no other radio, while this radio stays on the list
 * of the real one and names that as its own.
 */
class FastPhy : public TxHook<>
{
  public:
    /// @return The type's identifier.
    static TypeId GetTypeId();

    Ptr<Channel> GetChannel() const override;

  private:
    void DoDispose() override;
    Ptr<FastChannel> Divert() override;

    Ptr<FastChannel> m_fast; ///< Aggregated to the real channel; null before the first frame.
    Ptr<Channel> m_empty;    ///< What the base class sends on, unless SetChannel was called since.
};

} // namespace ns3::bmlrp

#endif // BMLRP_FAST_PHY_H
