//! The C API. `make header` turns it into `include/bmlrp.h`.
//!
//! # Safety
//!
//! One rule serves every function: a pointer is null, or valid for its type and stated length
//! during the call, and nothing else uses what it points to meanwhile.

#![allow(clippy::missing_safety_doc)]

#[cfg(test)]
mod tests;
mod types;

use std::net::Ipv4Addr;
use std::time::Duration;
use std::{ptr, slice};

use bmlrp::{wire, InterfaceId, Output, Prefix, Router, Undelivered};

use crate::guard::guard;
use types::{nanos, BmlrpConfig, BmlrpHop, BmlrpOutput, BmlrpPacket, BmlrpPrefix, BmlrpStatus};

/// One host's protocol. Use it from one thread at a time.
pub struct BmlrpRouter {
    core: Router,
    now: Duration,
    /// An output that the host's buffer was too short for.
    held: Option<Output>,
    broken: bool,
}

type Outcome = Result<(), BmlrpStatus>;

fn status(call: impl FnOnce() -> Outcome) -> BmlrpStatus {
    let outcome = guard(call).unwrap_or(Err(BmlrpStatus::Internal));
    outcome.err().unwrap_or(BmlrpStatus::Ok)
}

/// A null pointer stands for an empty array, and for no other.
unsafe fn array<'a, T>(first: *const T, length: usize) -> Result<&'a [T], BmlrpStatus> {
    match length {
        0 => Ok(&[]),
        _ if first.is_null() => Err(BmlrpStatus::NullPointer),
        _ if length > isize::MAX as usize / size_of::<T>() => Err(BmlrpStatus::InvalidArgument),
        _ => Ok(slice::from_raw_parts(first, length)),
    }
}

unsafe fn prefixes(first: *const BmlrpPrefix, count: usize) -> Result<Vec<Prefix>, BmlrpStatus> {
    array(first, count)?.iter().map(|&p| p.try_into()).collect()
}

/// C may hand over memory that it has not initialised, so this is only ever written.
fn place<T>(pointer: *mut T) -> Result<ptr::NonNull<T>, BmlrpStatus> {
    ptr::NonNull::new(pointer).ok_or(BmlrpStatus::NullPointer)
}

unsafe fn with(
    router: *mut BmlrpRouter,
    call: impl FnOnce(&mut BmlrpRouter) -> Outcome,
) -> BmlrpStatus {
    let Some(router) = router.as_mut() else {
        return BmlrpStatus::NullPointer;
    };
    if router.broken {
        return BmlrpStatus::Internal;
    }
    let status = status(|| call(router));
    router.broken = status == BmlrpStatus::Internal;
    status
}

unsafe fn at(
    router: *mut BmlrpRouter,
    now_ns: u64,
    call: impl FnOnce(&mut Router, Duration) -> Outcome,
) -> BmlrpStatus {
    with(router, |router| {
        let now = Duration::from_nanos(now_ns);
        if now < router.now {
            return Err(BmlrpStatus::InvalidArgument);
        }
        call(&mut router.core, now)?;
        router.now = now;
        Ok(())
    })
}

/// The default settings.
#[no_mangle]
pub extern "C" fn bmlrp_default_config() -> BmlrpConfig {
    BmlrpConfig::default()
}

/// Makes a router without interfaces; on a fault `*router` is null. `seed` decides all jitter,
/// and must differ between nodes and after a restart.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_new(
    config: *const BmlrpConfig,
    seed: u64,
    router: *mut *mut BmlrpRouter,
) -> BmlrpStatus {
    status(|| {
        let router = place(router)?;
        router.write(ptr::null_mut());
        let config = (*config.as_ref().ok_or(BmlrpStatus::NullPointer)?).try_into()?;
        router.write(Box::into_raw(Box::new(BmlrpRouter {
            core: Router::new(&config, seed).or(Err(BmlrpStatus::InvalidArgument))?,
            now: Duration::ZERO,
            held: None,
            broken: false,
        })));
        Ok(())
    })
}

/// Frees a router. Null is allowed.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_free(router: *mut BmlrpRouter) {
    status(|| {
        drop(Box::from_raw(place(router)?.as_ptr()));
        Ok(())
    });
}

/// An interface has come up or changed. It has 1 to 64 addresses, and an IP MTU of 68 or more.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_set_interface(
    router: *mut BmlrpRouter,
    now_ns: u64,
    interface_id: u32,
    addresses: *const u32,
    count: usize,
    mtu: usize,
) -> BmlrpStatus {
    at(router, now_ns, |core, now| {
        let addresses = array(addresses, count)?.iter().copied();
        let addresses: Vec<_> = addresses.map(Ipv4Addr::from).collect();
        core.set_interface(now, InterfaceId(interface_id), &addresses, mtu)
            .or(Err(BmlrpStatus::InvalidArgument))
    })
}

/// An interface has gone down.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_remove_interface(
    router: *mut BmlrpRouter,
    now_ns: u64,
    interface_id: u32,
) -> BmlrpStatus {
    at(router, now_ns, |core, now| {
        core.remove_interface(now, InterfaceId(interface_id));
        Ok(())
    })
}

/// Says whether the host relays packets for others, as it does at first.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_set_forwarding(
    router: *mut BmlrpRouter,
    now_ns: u64,
    on: bool,
) -> BmlrpStatus {
    at(router, now_ns, |core, now| {
        core.set_forwarding(now, on);
        Ok(())
    })
}

/// Makes the host a gateway to `network`. It can announce at most 256.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_add_host_network_association(
    router: *mut BmlrpRouter,
    now_ns: u64,
    network: BmlrpPrefix,
) -> BmlrpStatus {
    at(router, now_ns, |core, now| {
        core.add_host_network_association(now, network.try_into()?)
            .or(Err(BmlrpStatus::InvalidArgument))
    })
}

/// Stops announcing `network`.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_remove_host_network_association(
    router: *mut BmlrpRouter,
    now_ns: u64,
    network: BmlrpPrefix,
) -> BmlrpStatus {
    at(router, now_ns, |core, now| {
        core.remove_host_network_association(now, network.try_into()?);
        Ok(())
    })
}

/// Announces these networks and no others, such as those of a routing table.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_set_host_network_associations(
    router: *mut BmlrpRouter,
    now_ns: u64,
    networks: *const BmlrpPrefix,
    count: usize,
) -> BmlrpStatus {
    at(router, now_ns, |core, now| {
        core.set_host_network_associations(now, &prefixes(networks, count)?)
            .or(Err(BmlrpStatus::InvalidArgument))
    })
}

/// Names the subnets that the host's radios are in. Without them, a default route takes the
/// packets for all nodes that are too far to be in the host's tables.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_set_subnets(
    router: *mut BmlrpRouter,
    now_ns: u64,
    subnets: *const BmlrpPrefix,
    count: usize,
) -> BmlrpStatus {
    at(router, now_ns, |core, now| {
        core.set_subnets(now, &prefixes(subnets, count)?);
        Ok(())
    })
}

/// The payload of an IP packet of `BMLRP_CONTROL_PROTOCOL` has arrived from its IP source `from`.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_handle_frame(
    router: *mut BmlrpRouter,
    now_ns: u64,
    from: BmlrpHop,
    frame: *const u8,
    length: usize,
) -> BmlrpStatus {
    at(router, now_ns, |core, now| {
        core.handle_frame(now, from.into(), array(frame, length)?)
            .or(Err(BmlrpStatus::Malformed))
    })
}

/// Routes a data packet, the host's own or one in transit. Only a packet of
/// `BMLRP_DATA_PROTOCOL` has a routing header, whose length `bmlrp_header_length` finds.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_handle_packet(
    router: *mut BmlrpRouter,
    now_ns: u64,
    packet: BmlrpPacket,
    header: *const u8,
    length: usize,
) -> BmlrpStatus {
    at(router, now_ns, |core, now| {
        core.handle_packet(now, packet.with_header(array(header, length)?));
        Ok(())
    })
}

/// The link layer has given up on a frame that was sent to `to`.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_handle_failed_frame(
    router: *mut BmlrpRouter,
    now_ns: u64,
    to: BmlrpHop,
    frame: *const u8,
    length: usize,
) -> BmlrpStatus {
    at(router, now_ns, |core, now| {
        core.handle_link_failure(now, to.into(), Undelivered::Frame(array(frame, length)?));
        Ok(())
    })
}

/// The link layer has given up on a data packet, given here as it was sent but under a new `id`.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_handle_failed_packet(
    router: *mut BmlrpRouter,
    now_ns: u64,
    to: BmlrpHop,
    packet: BmlrpPacket,
    header: *const u8,
    length: usize,
) -> BmlrpStatus {
    at(router, now_ns, |core, now| {
        let packet = packet.with_header(array(header, length)?);
        core.handle_link_failure(now, to.into(), Undelivered::Packet(packet));
        Ok(())
    })
}

/// The link layer has had a unicast to `to` acknowledged, after so many `tries`; 0 if it does not
/// say. This call is optional.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_handle_link_success(
    router: *mut BmlrpRouter,
    now_ns: u64,
    to: BmlrpHop,
    tries: u8,
) -> BmlrpStatus {
    at(router, now_ns, |core, now| {
        core.handle_link_success(now, to.into(), tries);
        Ok(())
    })
}

/// A data packet, for this host or another, has come from `from`. This call is optional.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_handle_link_activity(
    router: *mut BmlrpRouter,
    now_ns: u64,
    from: BmlrpHop,
) -> BmlrpStatus {
    at(router, now_ns, |core, now| {
        core.handle_link_activity(now, from.into());
        Ok(())
    })
}

/// Notes a packet that is about to be delivered, and finds whether it has been before.
/// `identity` is whatever its copies share and other packets do not.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_is_duplicate(
    router: *mut BmlrpRouter,
    now_ns: u64,
    identity: *const u8,
    length: usize,
    duplicate: *mut bool,
) -> BmlrpStatus {
    at(router, now_ns, |core, now| {
        let duplicate = place(duplicate)?;
        duplicate.write(core.is_duplicate(now, array(identity, length)?));
        Ok(())
    })
}

/// Does whatever has become due.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_handle_timeout(
    router: *mut BmlrpRouter,
    now_ns: u64,
) -> BmlrpStatus {
    at(router, now_ns, |core, now| {
        core.handle_timeout(now);
        Ok(())
    })
}

/// When to call `bmlrp_handle_timeout`, which may be in the past; or `BMLRP_STATUS_NOTHING`.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_poll_timeout(
    router: *mut BmlrpRouter,
    deadline_ns: *mut u64,
) -> BmlrpStatus {
    with(router, |router| {
        let deadline_ns = place(deadline_ns)?;
        let deadline = router.core.poll_timeout().ok_or(BmlrpStatus::Nothing)?;
        deadline_ns.write(nanos(deadline));
        Ok(())
    })
}

/// Takes the next output and copies its bytes to `buffer`; or gives `BMLRP_STATUS_NOTHING`.
/// After `BMLRP_STATUS_SHORT_BUFFER`, `output->length` is the room needed and the output stays.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_poll_output(
    router: *mut BmlrpRouter,
    output: *mut BmlrpOutput,
    buffer: *mut u8,
    capacity: usize,
) -> BmlrpStatus {
    with(router, |router| {
        let output = place(output)?;
        if buffer.is_null() && capacity > 0 {
            return Err(BmlrpStatus::NullPointer);
        }
        router.held = router.held.take().or_else(|| router.core.poll_output());
        let (plain, bytes) = BmlrpOutput::split(router.held.as_ref().ok_or(BmlrpStatus::Nothing)?);
        output.write(plain);
        if bytes.len() > capacity {
            return Err(BmlrpStatus::ShortBuffer);
        }
        if !bytes.is_empty() {
            ptr::copy_nonoverlapping(bytes.as_ptr(), buffer, bytes.len());
        }
        router.held = None;
        Ok(())
    })
}

/// Finds the length of the routing header that begins a payload of `BMLRP_DATA_PROTOCOL`.
#[no_mangle]
pub unsafe extern "C" fn bmlrp_header_length(
    payload: *const u8,
    length: usize,
    header_length: *mut usize,
) -> BmlrpStatus {
    status(|| {
        let header_length = place(header_length)?;
        let found = wire::header_length(array(payload, length)?);
        header_length.write(found.or(Err(BmlrpStatus::Malformed))?);
        Ok(())
    })
}
