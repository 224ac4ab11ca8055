// SPDX-License-Identifier: MIT

#ifndef BMLRP_HELPER_H
#define BMLRP_HELPER_H

#include "ns3/ipv4-routing-helper.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"

#include <map>
#include <set>
#include <string>

namespace ns3
{

/**
 * @ingroup bmlrp
 * Installs BMLRP, through InternetStackHelper::SetRoutingHelper or Ipv4ListRoutingHelper::Add.
 */
class BmlrpHelper : public Ipv4RoutingHelper
{
  public:
    BmlrpHelper();

    /// @return A copy, which the caller must delete.
    BmlrpHelper* Copy() const override;

    /**
     * @param node The node, to which the protocol is also aggregated.
     * @return A new ns3::bmlrp::RoutingProtocol.
     */
    Ptr<Ipv4RoutingProtocol> Create(Ptr<Node> node) const override;

    /**
     * Sets an attribute of the protocols that this helper and its later copies create.
     * @param name The name of an attribute of ns3::bmlrp::RoutingProtocol.
     * @param value Its value.
     */
    void Set(std::string name, const AttributeValue& value);

    /**
     * Keeps BMLRP off an interface, before or after the stack is installed.
     * @param node The node.
     * @param interface The IPv4 interface index; the first device's is 1.
     */
    void ExcludeInterface(Ptr<Node> node, uint32_t interface);

    /**
     * Fixes the protocols' random streams. Call it after installing the stack.
     * @param nodes The nodes; those without BMLRP are passed over.
     * @param stream The first stream index to use.
     * @return The number of streams used.
     */
    int64_t AssignStreams(NodeContainer nodes, int64_t stream);

  private:
    ObjectFactory m_factory;                           ///< Makes the protocols.
    std::map<uint32_t, std::set<uint32_t>> m_excluded; ///< Excluded interfaces, by node id.
};

} // namespace ns3

#endif // BMLRP_HELPER_H
