// SPDX-License-Identifier: MIT

// The C API of release 4805140. This file never changes, and must compile, link and exit with 0.

#include <bmlrp.h>
#include <stdalign.h>

#define HOLDS(condition) _Static_assert(condition, #condition)
#define HAS_TYPE(value, type) HOLDS(_Generic(value, type: 1, default: 0))

HOLDS(BMLRP_CONTROL_PROTOCOL == 253);
HOLDS(BMLRP_DATA_PROTOCOL == 254);
HOLDS(BMLRP_BROADCAST == 0xffffffff);
HOLDS(BMLRP_PROFILE_PAPER == 0);
HOLDS(BMLRP_PROFILE_TUNED == 1);

HOLDS(sizeof(enum BmlrpStatus) == sizeof(int));
HOLDS(BMLRP_STATUS_OK == 0);
HOLDS(BMLRP_STATUS_NOTHING == 1);
HOLDS(BMLRP_STATUS_NULL_POINTER == -1);
HOLDS(BMLRP_STATUS_SHORT_BUFFER == -2);
HOLDS(BMLRP_STATUS_INVALID_ARGUMENT == -3);
HOLDS(BMLRP_STATUS_MALFORMED == -4);
HOLDS(BMLRP_STATUS_INTERNAL == -5);

HOLDS(sizeof(enum BmlrpAction) == sizeof(int));
HOLDS(BMLRP_ACTION_FRAME == 0);
HOLDS(BMLRP_ACTION_FORWARD == 1);
HOLDS(BMLRP_ACTION_DELIVER == 2);
HOLDS(BMLRP_ACTION_DROP == 3);
HOLDS(BMLRP_ACTION_LINK_UP == 4);
HOLDS(BMLRP_ACTION_LINK_DOWN == 5);

// Each struct is laid out like a released copy of it. The initialiser names no field, so that
// -Wmissing-field-initializers finds a new one even where it fits into the padding.
#define DECLARE(name, type, field) type field;
#define COMPARE(name, type, field)                                                                 \
    HAS_TYPE(((name*)0)->field, type);                                                             \
    HOLDS(offsetof(struct name, field) == offsetof(struct Released##name, field));
#define LAID_OUT(name, FIELDS, ...)                                                                \
    struct Released##name                                                                          \
    {                                                                                              \
        FIELDS(DECLARE, name)                                                                      \
    };                                                                                             \
    FIELDS(COMPARE, name)                                                                          \
    HOLDS(sizeof(name) == sizeof(struct Released##name));                                          \
    HOLDS(alignof(name) == alignof(struct Released##name));                                        \
    const name filled##name = {__VA_ARGS__}

#define CONFIG(FIELD, name)                                                                        \
    FIELD(name, uint32_t, profile)                                                                 \
    FIELD(name, uint32_t, queue_packets)                                                           \
    FIELD(name, uint64_t, queue_time_ns)                                                           \
    FIELD(name, uint64_t, hello_interval_ns)
#define HOP(FIELD, name)                                                                           \
    FIELD(name, uint32_t, interface_id)                                                            \
    FIELD(name, uint32_t, address)
#define PACKET(FIELD, name)                                                                        \
    FIELD(name, uint64_t, id)                                                                      \
    FIELD(name, uint32_t, destination)                                                             \
    FIELD(name, uint8_t, protocol)
#define OUTPUT(FIELD, name)                                                                        \
    FIELD(name, BmlrpAction, action)                                                               \
    FIELD(name, BmlrpHop, hop)                                                                     \
    FIELD(name, uint64_t, packet)                                                                  \
    FIELD(name, uint8_t, protocol)                                                                 \
    FIELD(name, size_t, length)

LAID_OUT(BmlrpConfig, CONFIG, 1, 1, 1, 1);
LAID_OUT(BmlrpHop, HOP, 1, 1);
LAID_OUT(BmlrpPacket, PACKET, 1, 1, 1);
LAID_OUT(BmlrpOutput, OUTPUT, BMLRP_ACTION_DROP, {1, 1}, 1, 1, 1);

// The pointer makes the linker look for the function.
#define FUNCTION(result, name, ...)                                                                \
    HAS_TYPE(&name, result (*)(__VA_ARGS__));                                                      \
    result (*const linked_##name)(__VA_ARGS__) = name
#define TIMED(name, ...) FUNCTION(BmlrpStatus, name, BmlrpRouter*, uint64_t, __VA_ARGS__)

FUNCTION(BmlrpConfig, bmlrp_default_config, void);
FUNCTION(BmlrpStatus, bmlrp_new, const BmlrpConfig*, uint64_t, struct BmlrpRouter**);
FUNCTION(void, bmlrp_free, BmlrpRouter*);
TIMED(bmlrp_set_interface, uint32_t, const uint32_t*, size_t, size_t);
TIMED(bmlrp_remove_interface, uint32_t);
TIMED(bmlrp_set_forwarding, bool);
TIMED(bmlrp_handle_frame, BmlrpHop, const uint8_t*, size_t);
TIMED(bmlrp_handle_packet, BmlrpPacket, const uint8_t*, size_t);
TIMED(bmlrp_handle_failed_frame, BmlrpHop, const uint8_t*, size_t);
TIMED(bmlrp_handle_failed_packet, BmlrpHop, BmlrpPacket, const uint8_t*, size_t);
FUNCTION(BmlrpStatus, bmlrp_handle_timeout, BmlrpRouter*, uint64_t);
FUNCTION(BmlrpStatus, bmlrp_poll_timeout, BmlrpRouter*, uint64_t*);
FUNCTION(BmlrpStatus, bmlrp_poll_output, BmlrpRouter*, BmlrpOutput*, uint8_t*, size_t);
FUNCTION(BmlrpStatus, bmlrp_header_length, const uint8_t*, size_t, size_t*);

int
main(void)
{
    const BmlrpConfig config = bmlrp_default_config();
    return !(config.profile == BMLRP_PROFILE_TUNED && config.queue_packets == 64 &&
             config.queue_time_ns == 5000000000 && config.hello_interval_ns == 1000000000);
}
