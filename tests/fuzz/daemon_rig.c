#include "daemon_rig.h"

#include <ev.h>
#include <semaphore.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "fuzz.h"
#include "plant.h"
#include "platform/os/monotonic_clock.h"
#include "service/web/web_state.h"

#define SETTINGS                    \
    "container: /proc/self/fd/%d\n" \
    "engine: interpreter\n"         \
    "control: {mode: debug}\n"      \
    "realtime: {priority: 0}\n"     \
    "web: {}\n"                     \
    "hmi: {write: {enabled: true, allow: [setpoint, flag, state, pause]}}\n"

enum {
    BRISK_TURNS = 50
};

static struct assembly assembly;
static _Atomic int64_t now_ns = NS_PER_SECOND;
static sem_t scan_may_run;
static sem_t scan_rests;

static int64_t read_clock(struct clock *clock)
{
    (void)clock;
    return now_ns;
}

static void await(sem_t *semaphore)
{
    while (sem_wait(semaphore) != 0)
        continue;
}

static void sleep_until(struct clock *clock, int64_t deadline)
{
    (void)clock;
    char thread[16] = "";
    prctl(PR_GET_NAME, thread);
    if (strcmp(thread, "plc-res0") == 0) {
        sem_post(&scan_rests);
        await(&scan_may_run);
    }
    if (deadline > now_ns)
        now_ns = deadline;
}

void daemon_rig_step(void)
{
    sem_post(&scan_may_run);
    await(&scan_rests);
}

void daemon_rig_turn(unsigned turn)
{
    if (runtime_poll(controller_runtime(assembly.controller))) {
        daemon_rig_step();
        runtime_poll(controller_runtime(assembly.controller));
    } else if (turn > BRISK_TURNS) {
        now_ns += NS_PER_SECOND / 2;
        ev_run(assembly.environment.loop, EVRUN_ONCE);
    }
    ev_run(assembly.environment.loop, EVRUN_NOWAIT);
}

void daemon_rig_check_reply(const json_t *reply)
{
    const json_t *ok = json_object_get(reply, "ok");
    const char *reason = json_string_value(json_object_get(reply, "error"));
    if (!json_is_boolean(ok))
        fuzz_fail("a reply is no object with 'ok'");
    if (json_is_false(ok) && (!reason || !*reason))
        fuzz_fail("a refusal gives no reason");
    /* As when json_pack is given text that is not UTF-8. */
    if (json_is_false(ok) && strcmp(reason, "out of memory") == 0)
        fuzz_fail("a refusal blames the memory, of which there is enough");
}

static void keep_reply(void *context, const json_t *reply)
{
    daemon_rig_check_reply(reply);
    *(json_t **)context = json_deep_copy(reply);
}

json_t *daemon_rig_ask(json_t *request, const void *connection)
{
    json_t *reply = NULL;
    struct call *call = call_create((struct caller){0}, keep_reply, &reply);
    if (!call)
        fuzz_fail("out of memory");
    call->connection = connection;
    command_registry_run(&assembly.commands, call, request);
    unsigned turn = 0;
    while (!reply)
        daemon_rig_turn(turn++);
    return reply;
}

static void demand(json_t *request)
{
    json_t *reply = daemon_rig_ask(request, NULL);
    if (!json_is_true(json_object_get(reply, "ok")))
        fuzz_fail("the daemon has not recovered: %s", json_dumps(reply, 0));
    json_decref(reply);
    json_decref(request);
}

void daemon_rig_reset(bool restarts)
{
    assembly.web->keyring.count = 0;
    assembly.web->router.throttle = (struct throttle){0};
    if (!restarts)
        return;
    demand(json_pack("{s:s, s:b}", "command", "unforce", "all", true));
    demand(json_pack("{s:s, s:s}", "command", "restart", "mode", "clear"));
    daemon_rig_step();
}

/* A reload reads both files again. */
static int file_in_memory(struct file_contents contents)
{
    const int descriptor = memfd_create("plant", MFD_CLOEXEC);
    if (descriptor < 0 || !whole_file_write(descriptor, contents.bytes, contents.size))
        fuzz_fail("cannot make a file in memory");
    return descriptor;
}

static bool load(struct error *error)
{
    char text[512];
    snprintf(text, sizeof text, SETTINGS, file_in_memory(plant_container()));
    const int settings = file_in_memory((struct file_contents){(uint8_t *)text, strlen(text)});
    snprintf(text, sizeof text, "/proc/self/fd/%d", settings);
    return assembly_load(&assembly, text, error);
}

/* The daemon's and the adapter's lines would bury a finding. */
static ssize_t drop_journal(void *cookie, const char *line, size_t size)
{
    (void)cookie;
    return memmem(line, size, "plcvm", 5) == line ? (ssize_t)size
                                                  : write(STDERR_FILENO, line, size);
}

struct assembly *daemon_rig_start(void)
{

    struct error error;
    sem_init(&scan_may_run, 0, 0);
    sem_init(&scan_rests, 0, 0);
    *monotonic_clock() = (struct clock){read_clock, sleep_until};
    unsetenv("STATE_DIRECTORY");
    unsetenv("NOTIFY_SOCKET");
    assembly.environment.loop = ev_loop_new(EVFLAG_NOENV);
    if (!load(&error) || !assembly_create(&assembly, &error) ||
        !assembly_connect(&assembly, &error))
        fuzz_fail("%s", error.message);
    assembly_serve_clients(&assembly);
    await(&scan_rests);
    stderr = fopencookie(NULL, "w", (cookie_io_functions_t){.write = drop_journal});
    setlinebuf(stderr);
    daemon_rig_reset(true);
    return &assembly;
}
