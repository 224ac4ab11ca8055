//! The faults that C can commit. `examples/bmlrp-host.c` covers the ordinary way.

use std::mem::MaybeUninit;
use std::ptr::{null, null_mut};

use super::types::BmlrpAction;
use super::BmlrpStatus::{Internal, InvalidArgument, Malformed, Nothing, NullPointer, ShortBuffer};
use super::*;

const OK: BmlrpStatus = BmlrpStatus::Ok;
const HOP: BmlrpHop = BmlrpHop {
    interface_id: 1,
    address: 2,
};
const PACKET: BmlrpPacket = BmlrpPacket {
    id: 7,
    destination: 9,
    protocol: 17,
};

/// Runs `test` on a router whose address is 1.
fn with_router(test: impl FnOnce(*mut BmlrpRouter)) {
    let mut router = null_mut();
    unsafe {
        assert_eq!(bmlrp_new(&bmlrp_default_config(), 1, &mut router), OK);
        assert_eq!(bmlrp_set_interface(router, 0, 1, &1, 1, 1500), OK);
        test(router);
        bmlrp_free(router);
    }
}

#[test]
fn a_packet_comes_out_while_its_network_is_announced_and_is_no_subnet() {
    with_router(|router| unsafe {
        let prefix = |length| BmlrpPrefix { address: 8, length };
        let comes_out = || {
            let mut output = MaybeUninit::uninit();
            assert_eq!(bmlrp_handle_packet(router, 0, PACKET, null(), 0), OK);
            bmlrp_poll_output(router, output.as_mut_ptr(), &mut 0, 1) == OK
                && output.assume_init().action == BmlrpAction::Deliver
        };
        assert_eq!(
            bmlrp_add_host_network_association(router, 0, prefix(33)),
            InvalidArgument
        );
        assert_eq!(
            bmlrp_add_host_network_association(router, 0, prefix(30)),
            OK
        );
        assert!(comes_out());
        assert_eq!(
            bmlrp_remove_host_network_association(router, 0, prefix(30)),
            OK
        );
        assert!(!comes_out());
        assert_eq!(
            bmlrp_set_host_network_associations(router, 0, &prefix(30), 1),
            OK
        );
        assert!(comes_out());
        assert_eq!(bmlrp_set_subnets(router, 0, &prefix(31), 1), OK);
        assert!(!comes_out());
    });
}

#[test]
fn null_pointers_give_an_error() {
    with_router(|router| unsafe {
        let mut output = MaybeUninit::uninit();
        let statuses = [
            bmlrp_new(null(), 1, &mut null_mut()),
            bmlrp_new(&bmlrp_default_config(), 1, null_mut()),
            bmlrp_set_interface(null_mut(), 0, 1, &1, 1, 1500),
            bmlrp_set_interface(router, 0, 1, null(), 1, 1500),
            bmlrp_remove_interface(null_mut(), 0, 1),
            bmlrp_set_forwarding(null_mut(), 0, true),
            bmlrp_handle_frame(null_mut(), 0, HOP, &0, 1),
            bmlrp_handle_frame(router, 0, HOP, null(), 1),
            bmlrp_handle_packet(null_mut(), 0, PACKET, null(), 0),
            bmlrp_handle_packet(router, 0, PACKET, null(), 1),
            bmlrp_handle_failed_frame(null_mut(), 0, HOP, &0, 1),
            bmlrp_handle_failed_frame(router, 0, HOP, null(), 1),
            bmlrp_handle_failed_packet(null_mut(), 0, HOP, PACKET, null(), 0),
            bmlrp_handle_failed_packet(router, 0, HOP, PACKET, null(), 1),
            bmlrp_handle_link_success(null_mut(), 0, HOP, 1),
            bmlrp_handle_link_activity(null_mut(), 0, HOP),
            bmlrp_is_duplicate(null_mut(), 0, &0, 1, &mut false),
            bmlrp_is_duplicate(router, 0, null(), 1, &mut false),
            bmlrp_is_duplicate(router, 0, &0, 1, null_mut()),
            bmlrp_handle_timeout(null_mut(), 0),
            bmlrp_poll_timeout(null_mut(), &mut 0),
            bmlrp_poll_timeout(router, null_mut()),
            bmlrp_poll_output(null_mut(), output.as_mut_ptr(), &mut 0, 1),
            bmlrp_poll_output(router, null_mut(), &mut 0, 1),
            bmlrp_poll_output(router, output.as_mut_ptr(), null_mut(), 1),
            bmlrp_set_host_network_associations(router, 0, null(), 1),
            bmlrp_set_subnets(router, 0, null(), 1),
            bmlrp_header_length(null(), 1, &mut 0),
            bmlrp_header_length(&0, 1, null_mut()),
        ];
        assert_eq!(statuses, [NullPointer; 29]);
        bmlrp_free(null_mut());
    });
}

#[test]
fn a_short_buffer_loses_nothing() {
    with_router(|router| unsafe {
        let packet = BmlrpPacket {
            protocol: wire::DATA_PROTOCOL,
            ..PACKET
        };
        assert_eq!(bmlrp_handle_packet(router, 0, packet, null(), 0), OK);
        let (mut output, mut buffer) = (MaybeUninit::uninit(), [b'.'; 10]);
        let mut poll = |capacity| {
            let status =
                bmlrp_poll_output(router, output.as_mut_ptr(), buffer.as_mut_ptr(), capacity);
            let output: BmlrpOutput = output.assume_init();
            assert_eq!((output.action, output.packet), (BmlrpAction::Drop, 7));
            (status, output.length, buffer)
        };
        assert_eq!(poll(8), (ShortBuffer, 9, *b".........."));
        assert_eq!(poll(9), (OK, 9, *b"malformed."));
        assert_eq!(poll(9).0, Nothing);
    });
}

#[test]
fn senseless_values_are_refused() {
    let changes: [fn(&mut BmlrpConfig); 4] = [
        |config| config.profile = 2,
        |config| config.hello_interval_ns = 0,
        |config| config.queue_time_ns = u64::MAX,
        |config| config.queue_packets = u32::MAX,
    ];
    with_router(|router| unsafe {
        for change in changes {
            let (mut config, mut made) = (bmlrp_default_config(), router);
            change(&mut config);
            assert_eq!(bmlrp_new(&config, 1, &mut made), InvalidArgument);
            assert!(made.is_null());
        }
        assert_eq!(bmlrp_handle_timeout(router, 5), OK);
        let statuses = [
            bmlrp_handle_timeout(router, 4),
            bmlrp_set_interface(router, 5, 1, &1, 1, 67),
            bmlrp_set_interface(router, 5, 1, null(), 0, 1500),
            bmlrp_handle_frame(router, 5, HOP, &0, usize::MAX),
        ];
        assert_eq!(statuses, [InvalidArgument; 4]);
        assert_eq!(bmlrp_handle_frame(router, 5, HOP, &0xff, 1), Malformed);
        assert_eq!(bmlrp_header_length(&0x10, 1, &mut 0), Malformed);
    });
}

#[test]
fn only_a_router_with_an_interface_has_a_deadline() {
    with_router(|router| unsafe {
        assert_eq!(bmlrp_poll_timeout(router, &mut 0), OK);
        assert_eq!(bmlrp_remove_interface(router, 0, 1), OK);
        assert_eq!(bmlrp_poll_timeout(router, &mut 0), Nothing);
    });
}

#[test]
fn a_router_that_panicked_is_not_used_again() {
    with_router(|router| unsafe {
        assert_eq!(with(router, |_| panic!("on purpose")), Internal);
        assert_eq!(bmlrp_handle_timeout(router, 0), Internal);
    });
}

#[test]
fn a_second_copy_is_a_duplicate() {
    with_router(|router| unsafe {
        let found = [1, 2, 1].map(|identity| {
            let mut duplicate = false;
            assert_eq!(
                bmlrp_is_duplicate(router, 0, &identity, 1, &mut duplicate),
                OK
            );
            duplicate
        });
        assert_eq!(found, [false, false, true]);
    });
}
