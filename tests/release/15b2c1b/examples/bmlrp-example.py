"""Five nodes with ns-3's default radio stand in a line, and the first sends to the last.

Run it with Python after installing the wheel, or in a tree with `./ns3 run`.
"""

from ns import ns


def main() -> None:
    nodes = ns.NodeContainer()
    nodes.Create(5)
    mobility = ns.MobilityHelper()
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", ns.DoubleValue(40))
    mobility.Install(nodes)

    phy = ns.YansWifiPhyHelper()
    phy.SetChannel(ns.YansWifiChannelHelper.Default().Create())
    wifi = ns.WifiHelper()
    devices = wifi.Install(phy, ns.WifiMacHelper(), nodes)

    bmlrp = ns.BmlrpHelper()  # In place of AodvHelper or OlsrHelper; nothing else changes.
    bmlrp.Set("HelloInterval", ns.TimeValue(ns.Seconds(0.5)))
    internet = ns.InternetStackHelper()
    internet.SetRoutingHelper(bmlrp)
    internet.Install(nodes)
    addresses = ns.Ipv4AddressHelper(ns.Ipv4Address("10.0.0.0"), ns.Ipv4Mask("255.255.255.0"))
    interfaces = addresses.Assign(devices)

    server = ns.CreateObject[ns.UdpServer]()
    server.SetAttribute("Port", ns.UintegerValue(9))
    nodes.Get(4).AddApplication(server)
    client = ns.UdpClientHelper(interfaces.GetAddress(4).ConvertTo(), 9)
    client.SetAttribute("MaxPackets", ns.UintegerValue(10))
    client.Install(nodes.Get(0)).Start(ns.Seconds(15))

    ns.Simulator.Stop(ns.Seconds(30))
    ns.Simulator.Run()
    protocol = nodes.Get(0).GetObject[ns.bmlrp.RoutingProtocol]()
    print(f"The first node knows {protocol.GetStats().knownNodes} others")
    print(f"{server.GetReceived()} of 10 packets arrived")
    ns.Simulator.Destroy()


if __name__ == "__main__":
    main()
