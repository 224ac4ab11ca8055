// SPDX-License-Identifier: MIT

#include "bmlrp-fast-phy.h"

namespace ns3::bmlrp
{

NS_OBJECT_ENSURE_REGISTERED(FastPhy);

TypeId
FastPhy::GetTypeId()
{
    static TypeId tid = TypeId("ns3::bmlrp::FastPhy")
                            .SetParent<YansWifiPhy>()
                            .SetGroupName("Bmlrp")
                            .HideFromDocumentation()
                            .AddConstructor<FastPhy>();
    return tid;
}

Ptr<Channel>
FastPhy::GetChannel() const
{
    const Ptr<Channel> channel = YansWifiPhy::GetChannel();
    return m_fast && channel == m_empty ? m_fast->GetObject<Channel>() : channel;
}

void
FastPhy::DoDispose()
{
    m_fast = nullptr;
    m_empty = nullptr;
    YansWifiPhy::DoDispose();
}

Ptr<FastChannel>
FastPhy::Divert()
{
    if (const Ptr<Channel> channel = YansWifiPhy::GetChannel(); channel != m_empty)
    {
        m_fast = FastChannel::Of(DynamicCast<YansWifiChannel>(channel));
        const Ptr<YansWifiChannel> empty = m_fast->MakeEmptyChannel();
        SetChannel(empty);
        m_empty = empty;
    }
    return m_fast;
}

} // namespace ns3::bmlrp
