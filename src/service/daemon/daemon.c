#include "service/daemon/daemon.h"

#include <ev.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "platform/os/event_loop.h"
#include "service/daemon/assembly.h"
#include "service/daemon/signals.h"
#include "service/environment/systemd_notify.h"
#include "service/supervision/realtime_rights.h"

struct daemon {
    struct request first_start; /* first, so that `done` can cast its request to this */
    struct assembly assembly;
    ev_signal stop_signals[2];
};

bool daemon_check(const char *config_path, FILE *out, struct error *error)
{
    struct assembly assembly = {0};
    const bool is_usable = assembly_load(&assembly, config_path, error) &&
                           assembly_print_check(&assembly, out, stderr, error);
    assembly_unload(&assembly);
    return is_usable;
}

static void on_stop_signal(struct ev_loop *loop, ev_signal *watcher, int events)
{
    (void)events;
    struct daemon *daemon = watcher->data;
    daemon->assembly.environment.is_stopping = true;
    notify_send("STOPPING=1\nSTATUS=shutting down");
    journal_log(&daemon->assembly.environment.journal, MESSAGE_SHUTDOWN, NULL,
                "shutting down on SIG%s", sigabbrev_np(watcher->signum));
    ev_break(loop, EVBREAK_ALL);
}

static bool open_loop(struct daemon *daemon, struct error *error)
{
    static const int numbers[COUNT_OF(daemon->stop_signals)] = {SIGTERM, SIGINT};
    daemon->assembly.environment.loop = event_loop_create(error);
    if (!daemon->assembly.environment.loop)
        return false;
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        ev_signal *watcher = &daemon->stop_signals[i];
        ev_signal_init(watcher, on_stop_signal, numbers[i]);
        watcher->data = daemon;
        ev_signal_start(daemon->assembly.environment.loop, watcher);
    }
    return true;
}

static void close_loop(struct daemon *daemon)
{
    if (!daemon->assembly.environment.loop)
        return;
    for (size_t i = 0; i < COUNT_OF(daemon->stop_signals); i++)
        ev_signal_stop(daemon->assembly.environment.loop, &daemon->stop_signals[i]);
    ev_loop_destroy(daemon->assembly.environment.loop);
}

/* The daemon is ready even if its program faults at once, since it must stay up to be examined. */
static void on_first_start(struct request *request)
{
    struct assembly *assembly = &((struct daemon *)request)->assembly;
    if (assembly->environment.is_stopping)
        return;
    controller_report_state(assembly->controller, NULL);
    assembly_serve_clients(assembly);
    notify_send("READY=1");
    controller_announce_ready(assembly->controller);
}

static void serve(struct daemon *daemon)
{
    /* A signal that came during start-up keeps the program from running at all. */
    ev_run(daemon->assembly.environment.loop, EVRUN_NOWAIT);
    daemon->first_start = (struct request){.kind = REQUEST_START, .done = on_first_start};
    if (!daemon->assembly.environment.is_stopping &&
        controller_submit(daemon->assembly.controller, &daemon->first_start))
        ev_run(daemon->assembly.environment.loop, 0);
}

static enum daemon_exit run(struct daemon *daemon, const char *config_path, struct error *error)
{
    struct assembly *assembly = &daemon->assembly;
    if (!notify_open(error))
        return DAEMON_EXIT_FAILED;
    /* systemd does not restart a service that is unusable, but a lack of memory may pass. */
    if (!assembly_load(assembly, config_path, error))
        return error_is_shortage(error) ? DAEMON_EXIT_FAILED : DAEMON_EXIT_UNUSABLE;
    if (!open_loop(daemon, error) || !assembly_open_socket(assembly, error) ||
        !assembly_create(assembly, error))
        return assembly->environment.is_stopping ? DAEMON_EXIT_STOPPED : DAEMON_EXIT_FAILED;
    if (!realtime_rights_check_cpus(assembly->realtime_rights, error))
        return DAEMON_EXIT_UNUSABLE;
    if (!realtime_rights_secure(assembly->realtime_rights, error) ||
        !assembly_connect(assembly, error))
        return DAEMON_EXIT_FAILED;
    serve(daemon);
    return DAEMON_EXIT_STOPPED;
}

static void report_failure(const struct journal *journal, enum daemon_exit status,
                           const struct error *error)
{
    const struct journal_field fields[] = {{"PLC_ERROR_CODE", error->code}, {0}};
    journal_log(journal, status == DAEMON_EXIT_UNUSABLE ? MESSAGE_UNUSABLE : MESSAGE_FAILED, fields,
                "%s%s%s", error->code ? error->code : "", error->code ? " " : "", error->message);
    notify_send("STATUS=%s", error->message);
}

static void shut_down(struct daemon *daemon, enum daemon_exit status)
{
    signals_hold();
    const bool drivers_have_ended = assembly_stop(&daemon->assembly);
    close_loop(daemon);
    /* A driver that hangs still uses its worker and the I/O host. All else has ended in good
     * order. */
    if (!drivers_have_ended)
        _exit((int)status);
    assembly_unload(&daemon->assembly);
}

int daemon_main(const char *config_path)
{
    signals_prepare();
    struct daemon daemon = {.assembly.environment.journal = journal_open()};
    struct error error;
    const enum daemon_exit status = run(&daemon, config_path, &error);
    if (status != DAEMON_EXIT_STOPPED)
        report_failure(&daemon.assembly.environment.journal, status, &error);
    shut_down(&daemon, status);
    return (int)status;
}
