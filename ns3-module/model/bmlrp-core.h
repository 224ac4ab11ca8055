// SPDX-License-Identifier: MIT

#ifndef BMLRP_CORE_H
#define BMLRP_CORE_H

#include "bmlrp-ffi/src/bridge.rs.h"
#include "rust/cxx.h"

#include "ns3/fatal-error.h"

namespace ns3::bmlrp
{

/// Bytes on loan to or from the Rust core.
using Bytes = rust::Slice<const uint8_t>;

/// @return A view of a vector's bytes.
template <typename Vector>
Bytes
View(const Vector& bytes)
{
    return {bytes.data(), bytes.size()};
}

/// Calls the core. If it fails, which means a bad setting or a bug, stops with its message.
template <typename Call>
auto
Checked(Call call)
{
    try
    {
        return call();
    }
    catch (const rust::Error& error)
    {
        NS_FATAL_ERROR("ns3::bmlrp::RoutingProtocol: " << error.what());
    }
}

} // namespace ns3::bmlrp

#endif // BMLRP_CORE_H
