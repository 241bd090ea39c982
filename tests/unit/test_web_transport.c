/* Streams whose clients do not keep up, on real sockets. */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/time_text.h"
#include "platform/os/workers.h"
#include "service/http/backlog.h"
#include "service/http/transport.h"
#include "suite.h"

enum {
    FRAME_BYTES = 256 * 1024, /* more than the sockets hold */
    PATIENCE_MS = 30000,
};

static struct web_settings settings;
static struct workers *workers;
static struct transport *transport;
static int client;
static char payload[FRAME_BYTES];

static void open_stream(int64_t idle_seconds)
{
    struct error error;
    settings = (struct web_settings){.listen = {"127.0.0.1", 0},
                                     .max_connections = 2,
                                     .max_per_peer = 2,
                                     .idle_timeout_ns = idle_seconds * NS_PER_SECOND};
    ck_assert(authority_to_address(&settings.listen, &settings.address));
    workers = workers_create(NULL, &error);
    transport = transport_create(&settings, workers, &error);
    ck_assert_msg(transport != NULL, "%s", error.message);

    static const char request[] = "GET / HTTP/1.0\r\n\r\n";
    const int buffer_size = 32 * 1024;
    union socket_address server = settings.address;
    server.v4.sin_port = htons((uint16_t)transport_port(transport));
    client = socket(AF_INET, SOCK_STREAM, 0);
    setsockopt(client, SOL_SOCKET, SO_RCVBUF, &buffer_size, sizeof buffer_size);
    ck_assert_int_eq(connect(client, &server.any, sizeof server.v4), 0);
    ck_assert_int_eq(write(client, request, strlen(request)), (ssize_t)strlen(request));
    struct pollfd asked = {.fd = transport_descriptor(transport), .events = POLLIN};
    ck_assert_int_eq(poll(&asked, 1, PATIENCE_MS), 1);
    connection_answer(transport_next(transport),
                      (struct http_response){HTTP_OK, "text/event-stream", .is_stream = true});
}

static void close_stream(void)
{
    transport_destroy(transport);
    workers_destroy(workers);
    close(client);
}

static void broadcast(int count, bool is_snapshot)
{
    memset(payload, ' ', sizeof payload - 1);
    for (int number = 1; number <= count; number++) {
        payload[snprintf(payload, sizeof payload, "%d", number)] = ' ';
        transport_broadcast(transport, "e", payload, is_snapshot);
    }
}

START_TEST(a_slow_reader_skips_to_the_newest_snapshot)
{
    open_stream(600);
    broadcast(100, true);
    FILE *stream = fdopen(dup(client), "r");
    char *line = NULL;
    size_t capacity = 0;
    int frames = 0;
    for (long number = 0; number < 100;) {
        const ssize_t length = getline(&line, &capacity, stream);
        ck_assert_int_gt(length, 0);
        if (strncmp(line, "data: ", 6) != 0)
            continue;
        ck_assert_int_eq(length, 6 + FRAME_BYTES);
        number = strtol(line + 6, NULL, 10);
        frames++;
    }
    ck_assert_int_lt(frames, 10);
    free(line);
    fclose(stream);
    close_stream();
}
END_TEST

START_TEST(a_reader_that_would_miss_an_event_is_ended)
{
    open_stream(600);
    broadcast(BACKLOG_MAX_FRAMES + 10, false);
    ck_assert_uint_eq(transport_load(transport).streams, 0);
    while (read(client, payload, sizeof payload) > 0)
        continue;
    close_stream();
}
END_TEST

START_TEST(a_client_that_never_reads_is_closed)
{
    open_stream(2);
    broadcast(4, false);
    for (int waited = 0; transport_load(transport).connections > 0; waited += 20) {
        ck_assert_int_lt(waited, PATIENCE_MS);
        poll(NULL, 0, 20);
    }
    close_stream();
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_slow_reader_skips_to_the_newest_snapshot);
    tcase_add_test(tests, a_reader_that_would_miss_an_event_is_ended);
    tcase_add_test(tests, a_client_that_never_reads_is_closed);
}
