// SPDX-License-Identifier: MIT

// A host for BMLRP's C API, without ns-3. Six nodes form a ring in memory. Node 0 sends to node 2,
// and again after a link on the short way has been cut.
//
//   cc bmlrp-host.c $(pkg-config --cflags --libs bmlrp)

#include <bmlrp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum
{
    NODES = 6,
    MTU = 1500,
    UDP = 17,
    FIRST_ADDRESS = 0x0a000001,
};

static const uint64_t MILLISECOND = 1000000;

/// A data packet: what an IP stack would hold of it.
typedef struct
{
    BmlrpPacket ip;
    int hops;
    size_t headerLength;
    uint8_t header[MTU];
    const char* text;
} Packet;

static BmlrpRouter* g_routers[NODES];
static bool g_linked[NODES][NODES];
static Packet g_packets[2];
static uint64_t g_now;
static int g_delivered;

static void
Check(BmlrpStatus status)
{
    if (status < 0)
    {
        fprintf(stderr, "BMLRP reports fault %d\n", (int)status);
        exit(EXIT_FAILURE);
    }
}

static void
Link(int a, int b, bool up)
{
    g_linked[a][b] = g_linked[b][a] = up;
}

static void
SendFrame(int node, BmlrpHop to, const uint8_t* bytes, size_t length)
{
    const BmlrpHop from = {0, FIRST_ADDRESS + node};
    const bool broadcast = to.address == BMLRP_BROADCAST;
    for (int other = 0; other < NODES; other++)
    {
        const bool addressed = to.address == (uint32_t)(FIRST_ADDRESS + other);
        if (g_linked[node][other] && (broadcast || addressed))
        {
            Check(bmlrp_handle_frame(g_routers[other], g_now, from, bytes, length));
        }
        else if (addressed)
        {
            Check(bmlrp_handle_failed_frame(g_routers[node], g_now, to, bytes, length));
        }
    }
}

static void
SendPacket(int node, BmlrpHop to, Packet* p)
{
    const int next = (int)(to.address - FIRST_ADDRESS);
    const size_t length = p->headerLength;
    if (!g_linked[node][next])
    {
        Check(bmlrp_handle_failed_packet(g_routers[node], g_now, to, p->ip, p->header, length));
    }
    else if (++p->hops < 64) // The TTL is the host's business.
    {
        Check(bmlrp_handle_packet(g_routers[next], g_now, p->ip, p->header, length));
    }
}

/// Does all that one node's router asks for.
static void
Serve(int node)
{
    BmlrpOutput out;
    uint8_t bytes[MTU];
    BmlrpStatus status;
    while ((status = bmlrp_poll_output(g_routers[node], &out, bytes, MTU)) == BMLRP_STATUS_OK)
    {
        Packet* packet = &g_packets[out.packet];
        switch (out.action)
        {
        case BMLRP_ACTION_FRAME:
            SendFrame(node, out.hop, bytes, out.length);
            break;
        case BMLRP_ACTION_FORWARD:
            packet->ip.protocol = out.protocol;
            packet->headerLength = out.length;
            memcpy(packet->header, bytes, out.length);
            SendPacket(node, out.hop, packet);
            break;
        case BMLRP_ACTION_DELIVER:
            printf("node %d got \"%s\" after %d hops\n", node, packet->text, packet->hops);
            g_delivered++;
            break;
        case BMLRP_ACTION_DROP:
            printf("node %d dropped a packet: %.*s\n", node, (int)out.length, (char*)bytes);
            break;
        default:
            break;
        }
    }
    Check(status);
}

static void
RunFor(int seconds)
{
    for (int step = 0; step < seconds * 1000; step++)
    {
        g_now += MILLISECOND;
        for (int node = 0; node < NODES; node++)
        {
            uint64_t due;
            if (bmlrp_poll_timeout(g_routers[node], &due) == BMLRP_STATUS_OK && due <= g_now)
            {
                Check(bmlrp_handle_timeout(g_routers[node], g_now));
            }
            Serve(node);
        }
    }
}

static void
Originate(uint64_t id, int from, int to, const char* text)
{
    g_packets[id] = (Packet){.ip = {id, FIRST_ADDRESS + to, UDP}, .text = text};
    Check(bmlrp_handle_packet(g_routers[from], g_now, g_packets[id].ip, NULL, 0));
}

int
main(void)
{
    const BmlrpConfig config = bmlrp_default_config();
    for (int node = 0; node < NODES; node++)
    {
        const uint32_t address = FIRST_ADDRESS + node;
        Check(bmlrp_new(&config, node, &g_routers[node]));
        Check(bmlrp_set_interface(g_routers[node], g_now, 0, &address, 1, MTU));
        Link(node, (node + 1) % NODES, true);
    }

    RunFor(20);
    Originate(0, 0, 2, "the short way");
    RunFor(1);
    Link(1, 2, false);
    RunFor(20);
    Originate(1, 0, 2, "the long way");
    RunFor(5);

    for (int node = 0; node < NODES; node++)
    {
        bmlrp_free(g_routers[node]);
    }
    return g_delivered == 2 ? EXIT_SUCCESS : EXIT_FAILURE;
}
