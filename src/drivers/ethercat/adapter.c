#include "drivers/ethercat/adapter.h"

#include <arpa/inet.h>
#include <errno.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

static int64_t now(void *context)
{
    (void)context;
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * EC_SECOND + time.tv_nsec;
}

static void send_frame(void *context, const uint8_t *frame, size_t size)
{
    const struct ec_adapter *adapter = context;
    (void)send(adapter->socket, frame, size, 0);
}

/* A socket that is bound to one EtherType never receives outgoing frames, so the master does not
 * see its own requests. */
static size_t receive_frame(void *context, uint8_t frame[EC_FRAME_MAX], int64_t deadline_ns)
{
    const struct ec_adapter *adapter = context;
    for (;;) {
        /* The time is read first, so that being preempted past the deadline does not lose a
         * reply. */
        const int64_t left_ns = deadline_ns - now(context);
        const ssize_t size = recv(adapter->socket, frame, EC_FRAME_MAX, 0);
        if (size > 0)
            return (size_t)size;
        if (left_ns <= 0)
            return 0;
        const struct timespec left = {left_ns / EC_SECOND, left_ns % EC_SECOND};
        ppoll(&(struct pollfd){.fd = adapter->socket, .events = POLLIN}, 1, &left, NULL);
    }
}

static bool ask(const struct ec_adapter *adapter, unsigned long question, struct ifreq *answer,
                struct ec_error *error)
{
    *answer = (struct ifreq){0};
    snprintf(answer->ifr_name, sizeof answer->ifr_name, "%s", adapter->name);
    if (ioctl(adapter->socket, question, answer) == 0)
        return true;
    if (errno == ENODEV)
        return ec_fail(error, "there is no adapter %s; see 'ip link'", adapter->name);
    return ec_fail(error, "%s: %s", adapter->name, strerror(errno));
}

bool ec_adapter_check_link(const struct ec_adapter *adapter, struct ec_error *error)
{
    struct ifreq answer;
    if (!ask(adapter, SIOCGIFFLAGS, &answer, error))
        return false;
    if (!(answer.ifr_flags & IFF_UP))
        return ec_fail(error, "%s is down; run 'ip link set %s up'", adapter->name, adapter->name);
    if (!(answer.ifr_flags & IFF_RUNNING))
        return ec_fail(error, "%s has no link", adapter->name);
    return true;
}

static bool open_socket(struct ec_adapter *adapter, struct ec_error *error)
{
    /* With protocol 0 it receives nothing, from any adapter, until it is bound. */
    adapter->socket = socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (adapter->socket >= 0)
        return true;
    const bool forbidden = errno == EPERM || errno == EACCES || errno == EAFNOSUPPORT;
    return ec_fail(error, "cannot open a packet socket: %s%s", strerror(errno),
                   forbidden ? "; it needs CAP_NET_RAW and AF_PACKET, see plcvm-ethercat(5)" : "");
}

static bool read_address(const struct ec_adapter *adapter, uint8_t mac[EC_MAC_SIZE],
                         struct ec_error *error)
{
    struct ifreq answer;
    if (!ask(adapter, SIOCGIFHWADDR, &answer, error))
        return false;
    if (answer.ifr_hwaddr.sa_family != ARPHRD_ETHER)
        return ec_fail(error, "%s is not an Ethernet adapter", adapter->name);
    memcpy(mac, answer.ifr_hwaddr.sa_data, EC_MAC_SIZE);
    /* Slaves set this bit, so clearing it lets a packet capture tell requests from replies. */
    mac[0] &= (uint8_t)~EC_MAC_PASSED;
    return true;
}

/* Keeps a second plcvm off the adapter, since two masters would disturb each other. The lock is a
 * fan-out group with one member, which only a process that may send frames can hold. Kernels before
 * 5.11 lack this, and get no lock. */
static bool claim(const struct ec_adapter *adapter, int index, struct ec_error *error)
{
    const struct fanout_args group = {
        .id = (uint16_t)(EC_ETHERTYPE + index),
        .type_flags = PACKET_FANOUT_LB,
        .max_num_members = 1,
    };
    if (setsockopt(adapter->socket, SOL_PACKET, PACKET_FANOUT, &group, sizeof group) != 0 &&
        errno == ENOSPC)
        return ec_fail(error, "%s already has an EtherCAT master", adapter->name);
    return true;
}

static bool bind_socket(const struct ec_adapter *adapter, struct ec_error *error)
{
    struct ifreq answer;
    if (!ask(adapter, SIOCGIFINDEX, &answer, error))
        return false;
    const struct sockaddr_ll address = {
        .sll_family = AF_PACKET,
        .sll_protocol = htons(EC_ETHERTYPE),
        .sll_ifindex = answer.ifr_ifindex,
    };
    if (bind(adapter->socket, (const struct sockaddr *)&address, sizeof address) != 0)
        return ec_fail(error, "cannot bind to %s: %s", adapter->name, strerror(errno));
    return claim(adapter, address.sll_ifindex, error);
}

bool ec_adapter_open(struct ec_adapter *adapter, struct ec_port *port, struct ec_error *error)
{
    struct ec_port opened = {adapter, send_frame, receive_frame, now, {0}};
    if (!open_socket(adapter, error) || !read_address(adapter, opened.mac, error) ||
        !ec_adapter_check_link(adapter, error) || !bind_socket(adapter, error))
        return false;
    *port = opened;
    return true;
}

void ec_adapter_close(struct ec_adapter *adapter)
{
    if (adapter->socket >= 0)
        close(adapter->socket);
    adapter->socket = -1;
}
