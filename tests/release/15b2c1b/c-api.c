// SPDX-License-Identifier: MIT

// What release 15b2c1b added to the C API. This file never changes, and must compile, link and exit
// with 0.

#include <bmlrp.h>

_Static_assert(sizeof(BmlrpPrefix) == 8 && offsetof(struct BmlrpPrefix, length) == 4, "its layout");
// It names no field, so that -Wmissing-field-initializers finds a new one in the padding.
const BmlrpPrefix network = {0xc0a80000, 16};

// With -Werror, each holds the function's type.
#define TIMED(name, ...)                                                                           \
    BmlrpStatus (*const linked_##name)(BmlrpRouter*, uint64_t, __VA_ARGS__) = name

TIMED(bmlrp_add_host_network_association, BmlrpPrefix);
TIMED(bmlrp_remove_host_network_association, BmlrpPrefix);
TIMED(bmlrp_set_host_network_associations, const BmlrpPrefix*, size_t);
TIMED(bmlrp_set_subnets, const BmlrpPrefix*, size_t);
TIMED(bmlrp_handle_link_success, BmlrpHop, uint8_t);
TIMED(bmlrp_handle_link_activity, BmlrpHop);
TIMED(bmlrp_is_duplicate, const uint8_t*, size_t, bool*);

int
main(void)
{
    const BmlrpConfig config = bmlrp_default_config();
    BmlrpRouter* router = NULL;
    const bool works = network.address == 0xc0a80000 &&
                       bmlrp_new(&config, 1, &router) == BMLRP_STATUS_OK &&
                       bmlrp_add_host_network_association(router, 0, network) == BMLRP_STATUS_OK;
    bmlrp_free(router);
    return !works;
}
