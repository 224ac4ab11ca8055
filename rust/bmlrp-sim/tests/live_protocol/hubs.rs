//! Beside a hub, a node does not know all nodes two hops away.

use bmlrp::{Config, NodeId};
use bmlrp_sim::live::still::PACKET_GAP;
use bmlrp_sim::live::{End, Engine};
use bmlrp_sim::network::Network;

/// Nodes 0 and 1 reach the hub 3 only through node 2, which does not know the hub's neighbour 4.
#[test]
fn a_flow_does_not_circle_before_the_only_way_to_a_hub() {
    let leading = [0b011_0100, 0b011_0010, 0b110_1100, 0b011_1110].map(|bits| bits << 25);
    let others = (0..60).map(|leaf| leaf << 23);
    // Whether node 2 knows node 4 depends on the order of addresses, so try several.
    for ending in 0..4 {
        let destination = 0b01_0011 << 26 | ending;
        let bits = leading
            .into_iter()
            .chain([destination])
            .chain(others.clone());
        let links = [(0, 1), (0, 2), (1, 2), (2, 3)].into_iter();
        let links = links.chain((4..65).map(|leaf| (3, leaf)));
        let network = Network::new(bits.map(NodeId::from_bits).collect(), links);
        let mut engine = Engine::bmlrp(&network, &Config::default(), 1).unwrap();
        crate::converge(&mut engine);

        for packet in 0..10 {
            engine.send(0, network.ids[4].address());
            engine.run_for(PACKET_GAP).unwrap();
            let ends: Vec<_> = engine.take_fates().iter().map(|fate| fate.end).collect();
            assert_eq!(ends, [End::Delivered], "packet {packet}, ending {ending}");
        }
    }
}
