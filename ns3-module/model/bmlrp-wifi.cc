// SPDX-License-Identifier: MIT

#include "bmlrp-wifi.h"

#include "bmlrp-compat.h"

#include "ns3/adhoc-wifi-mac.h"
#include "ns3/block-ack-manager.h"
#include "ns3/frame-exchange-manager.h"
#include "ns3/ht-configuration.h"
#include "ns3/qos-txop.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-remote-station-manager.h"

#include <algorithm>
#include <deque>
#include <iostream>
#include <map>
#include <utility>
#include <vector>

namespace ns3::bmlrp
{
namespace
{

using Frame = compat::DroppedFrame<FrameExchangeManager::DroppedMpdu>::Type;
using Mac = compat::MacWithQueues<WifiMac>::Type;

/// After so many frames in a row have failed, all that is queued for their receiver is given up.
constexpr uint32_t HOPELESS = 3;

/// Names the function that a MAC hands its packets to, which the device does not make public.
struct OpenDevice : WifiNetDevice
{
    using WifiNetDevice::ForwardUp;
};

/// Names the callback that fires the MAC's DroppedMpdu trace, which is not public either.
struct OpenExchange : FrameExchangeManager
{
    using FrameExchangeManager::m_droppedMpduCallback;
};

/// @return The greatest of the retry limits that this version of ns-3 has.
uint32_t
RetryLimit(Ptr<WifiNetDevice> device)
{
    uint64_t limit = 1;
    const auto read = [&](Ptr<Object> object, TypeId type, const std::string& name) {
        for (size_t i = 0; i < type.GetAttributeN(); ++i)
        {
            const auto attribute = type.GetAttribute(i);
            UintegerValue value;
            if (attribute.name == name && attribute.supportLevel == TypeId::SupportLevel::SUPPORTED)
            {
                // The older limits can be set but not read, so their defaults must do.
                const auto usual = DynamicCast<const UintegerValue>(attribute.initialValue);
                const bool own = attribute.accessor->Get(PeekPointer(object), value);
                limit = std::max(limit, own ? value.Get() : usual ? usual->Get() : 7);
            }
        }
    };
    read(device->GetMac(), WifiMac::GetTypeId(), "FrameRetryLimit");
    for (const char* name : {"MaxSsrc", "MaxSlrc"})
    {
        read(device->GetRemoteStationManager(), WifiRemoteStationManager::GetTypeId(), name);
    }
    return limit;
}

bool
IsUnicastData(const Frame& frame)
{
    return frame.GetHeader().HasData() && !frame.GetHeader().GetAddr1().IsGroup();
}

/// Says once for the whole program what ns-3 cannot do, under any routing protocol.
void
WarnOfFaults(Ptr<WifiNetDevice> device)
{
    static bool warned = false;
    const uint32_t threshold = device->GetRemoteStationManager()->GetFragmentationThreshold();
    if (device->GetHtConfiguration() && threshold < device->GetMtu() &&
        !std::exchange(warned, true))
    {
        std::cerr << "BMLRP: ns-3 can abort when 802.11n or later fragments a frame: leave "
                     "ns3::WifiRemoteStationManager::FragmentationThreshold at its default, or set "
                     "an older standard\n";
    }
    static bool warnedOfDsss = false;
    if (compat::FastDsss<WifiPhy>::IsBroken(*device->GetPhy()) &&
        !std::exchange(warnedOfDsss, true))
    {
        std::cerr << "BMLRP: in this ns-3, 802.11b receives nothing above 2 Mb/s: call "
                     "SetMaxModulationClassSupported(WIFI_MOD_CLASS_HR_DSSS) on each WifiPhy\n";
    }
}

/// The one kind of WifiMonitor. It stands here to keep wifi's headers out of the other files.
class Monitor : public WifiMonitor
{
  public:
    Monitor(Ptr<WifiNetDevice> device, Ptr<Mac> mac, Handlers handlers)
        : m_device(device),
          m_mac(mac),
          m_stations(device->GetRemoteStationManager()),
          m_handlers(std::move(handlers)),
          m_retryLimit(RetryLimit(device))
    {
        WarnOfFaults(device);
        const bool qos = mac->GetQosSupported();
        for (const auto category :
             qos ? std::vector{AC_BE, AC_BK, AC_VI, AC_VO} : std::vector{AC_BE_NQOS})
        {
            const auto queue = mac->GetTxopQueue(category);
            Connect(queue, "Enqueue", MakeCallback(&Monitor::OnEnqueue, this));
            Connect(queue, "Dequeue", MakeCallback(&Monitor::OnDequeue, this));
        }
        Connect(m_stations, "MacTxDataFailed", MakeCallback(&Monitor::OnMiss, this));
        Connect(m_stations, "MacTxRtsFailed", MakeCallback(&Monitor::OnMiss, this));
        Connect(m_stations, "MacTxFinalDataFailed", MakeCallback(&Monitor::OnLastMiss, this));
        Connect(m_stations, "MacTxFinalRtsFailed", MakeCallback(&Monitor::OnLastMiss, this));
        Connect(mac, "AckedMpdu", MakeCallback(&Monitor::OnAck, this));
        Connect(device->GetPhy(), "MonitorSnifferRx", MakeCallback(&Monitor::OnSignal, this));
        if (IsWave())
        {
            mac->GetFrameExchangeManager()->SetAckedMpduCallback(
                MakeCallback(&Monitor::OnAck, this));
        }
        mac->SetForwardUpCallback(MakeCallback(&Monitor::OnReceive, this));
    }

    ~Monitor() override
    {
        for (const auto& sink : m_sinks)
        {
            sink.source->TraceDisconnectWithoutContext(sink.name, sink.callback);
        }
        for (auto& peer : m_peers)
        {
            peer.second.verdict.Cancel();
        }
        // A device that has been disposed of has no MAC, and needs nothing back.
        if (m_device->GetMac())
        {
            if (IsWave())
            {
                m_mac->GetFrameExchangeManager()->SetAckedMpduCallback({});
            }
            m_mac->SetForwardUpCallback(
                MakeCallback(&OpenDevice::ForwardUp, PeekPointer(m_device)));
        }
    }

    std::optional<double> GetSignal() const override
    {
        return m_signalAt == Now() ? std::optional(m_signal) : std::nullopt;
    }

  private:
    /// A connection to a trace source.
    struct Sink
    {
        Ptr<Object> source;    ///< The object.
        const char* name;      ///< Its trace source.
        CallbackBase callback; ///< What is connected.
    };

    /// The unicasts to one receiver.
    struct Peer
    {
        std::deque<Ptr<const Frame>> queued;   ///< Oldest first.
        Ptr<const Frame> lastDequeued;         ///< The last to leave the queue.
        Ptr<const Frame> fragmented;           ///< The last to be replaced by fragments.
        std::vector<Ptr<const Frame>> dropped; ///< Those that left at the time of the last miss.
        Time missedAt{Time::Min()};            ///< That time.
        uint32_t misses{0};                    ///< Unanswered transmissions in a row.
        uint32_t failures{0};                  ///< Times in a row that frames were given up.
        EventId verdict;                       ///< The pending Conclude().
    };

    /// @return Whether it is the 802.11p MAC of the wave module, which fires no AckedMpdu.
    bool IsWave() const
    {
        return m_mac->GetInstanceTypeId().GetName() == "ns3::OcbWifiMac";
    }

    void Connect(Ptr<Object> source, const char* name, const CallbackBase& callback)
    {
        source->TraceConnectWithoutContext(name, callback);
        m_sinks.push_back({source, name, callback});
    }

    void OnSignal(Ptr<const Packet>, uint16_t, WifiTxVector, MpduInfo, SignalNoiseDbm dbm, uint16_t)
    {
        m_signal = dbm.signal;
        m_signalAt = Now();
    }

    void OnReceive(Ptr<const Packet> packet, Mac48Address from, Mac48Address to)
    {
        const auto passed = to == m_mac->GetAddress() ? m_handlers.filter(packet) : packet;
        if (passed)
        {
            (*m_device.*&OpenDevice::ForwardUp)(passed, from, to);
        }
    }

    void OnEnqueue(Ptr<const Frame> frame)
    {
        if (IsUnicastData(*frame))
        {
            const auto& header = frame->GetHeader();
            auto& peer = m_peers[header.GetAddr1()];
            if (header.IsMoreFragments() && header.GetFragmentNumber() == 0)
            {
                peer.fragmented = peer.lastDequeued;
            }
            // Fragments and aggregates take the place of what was at the front.
            const bool replaces =
                frame->IsFragment() || (header.IsQosData() && header.IsQosAmsdu());
            peer.queued.insert(replaces ? peer.queued.begin() : peer.queued.end(), frame);
        }
    }

    void OnDequeue(Ptr<const Frame> frame)
    {
        if (IsUnicastData(*frame))
        {
            auto& peer = m_peers[frame->GetHeader().GetAddr1()];
            const auto place = std::find(peer.queued.begin(), peer.queued.end(), frame);
            if (place != peer.queued.end())
            {
                peer.queued.erase(place);
            }
            peer.lastDequeued = frame;
            if (peer.missedAt == Now())
            {
                peer.dropped.push_back(frame->IsFragment() ? peer.fragmented : frame);
            }
        }
    }

    void OnAck(Ptr<const Frame> frame)
    {
        if (IsUnicastData(*frame))
        {
            const auto receiver = frame->GetHeader().GetAddr1();
            auto& peer = m_peers[receiver];
            const uint32_t tries = std::min<uint32_t>(peer.misses + 1, UINT8_MAX);
            peer.misses = peer.failures = 0;
            m_handlers.success(receiver, tries);
        }
    }

    void OnMiss(Mac48Address receiver)
    {
        auto& peer = m_peers[receiver];
        peer.missedAt = Now();
        peer.dropped.clear();
        if (++peer.misses >= m_retryLimit)
        {
            OnLastMiss(receiver);
        }
    }

    void OnLastMiss(Mac48Address receiver)
    {
        auto& peer = m_peers[receiver];
        peer.verdict.Cancel();
        peer.verdict = Simulator::ScheduleNow(&Monitor::Conclude, this, receiver);
    }

    /// Once the device has dealt with a miss, reports what it dropped and drops what it should
    /// have.
    void Conclude(Mac48Address receiver)
    {
        auto& peer = m_peers[receiver];
        // A frame cannot be taken from an exchange that has begun meanwhile. Another miss will
        // come.
        const bool idle = !m_mac->GetFrameExchangeManager()->GetWifiTxTimer().IsRunning();
        if (idle && peer.dropped.empty() && !peer.queued.empty())
        {
            m_stations->ReportFinalDataFailed(peer.queued.front()); // Rate control starts afresh.
            peer.verdict.Cancel();
            Withdraw(peer, false);
        }
        if (peer.dropped.empty())
        {
            return;
        }
        peer.misses = 0;
        if (++peer.failures >= HOPELESS && idle)
        {
            Withdraw(peer, true);
        }
        for (const auto& frame : std::exchange(peer.dropped, {}))
        {
            Report(receiver, frame);
        }
        // Last, since a listener may send at once.
        const auto& trace = *m_mac->GetFrameExchangeManager().*&OpenExchange::m_droppedMpduCallback;
        for (const auto& frame : std::exchange(m_withdrawn, {}))
        {
            if (!trace.IsNull())
            {
                trace(WIFI_MAC_DROP_REACHED_RETRY_LIMIT, frame);
            }
        }
    }

    /// Takes frames out of the queue: all, or the first and any others that have been tried.
    void Withdraw(Peer& peer, bool all)
    {
        const auto frames = peer.queued;
        for (const auto& frame : frames)
        {
            const auto& header = frame->GetHeader();
            if (frame->IsQueued() &&
                (all || frame == frames.front() || header.IsRetry() || frame->IsInFlight()))
            {
                const auto queue = m_mac->GetTxopQueue(frame->GetQueueAc());
                if (header.IsQosData())
                {
                    // Or the receiver would hold later frames back, waiting for this one.
                    m_mac->GetQosTxop(header.GetQosTid())
                        ->GetBaManager()
                        ->NotifyDiscardedMpdu(frame);
                }
                queue->DequeueIfQueued({frame});
                m_withdrawn.push_back(frame);
            }
        }
    }

    void Report(Mac48Address receiver, Ptr<const Frame> frame)
    {
        if (frame && frame->GetHeader().IsQosData() && frame->GetHeader().IsQosAmsdu())
        {
            // Old versions cannot iterate over a constant frame.
            for (const auto& part : *ConstCast<Frame>(frame))
            {
                m_handlers.failure(receiver, part.first);
            }
        }
        else if (frame)
        {
            m_handlers.failure(receiver, frame->GetPacket());
        }
    }

    Ptr<WifiNetDevice> m_device;               ///< The device.
    Ptr<Mac> m_mac;                            ///< Its MAC.
    Ptr<WifiRemoteStationManager> m_stations;  ///< Its rate control.
    Handlers m_handlers;                       ///< Who is told.
    uint32_t m_retryLimit;                     ///< How often it should try a frame.
    std::vector<Sink> m_sinks;                 ///< What is connected to it.
    std::map<Mac48Address, Peer> m_peers;      ///< By receiver.
    std::vector<Ptr<const Frame>> m_withdrawn; ///< Not yet shown in the MAC's trace.
    double m_signal{0};                        ///< The strength of the last frame, in dBm.
    Time m_signalAt{Time::Min()};              ///< When that came.
};

} // namespace

std::unique_ptr<WifiMonitor>
WifiMonitor::Watch(Ptr<NetDevice> device, Handlers handlers)
{
    const auto wifi = DynamicCast<WifiNetDevice>(device);
    const auto mac = wifi ? DynamicCast<Mac>(wifi->GetMac()) : nullptr;
    return mac ? std::make_unique<Monitor>(wifi, mac, std::move(handlers)) : nullptr;
}

} // namespace ns3::bmlrp
