#include "service/daemon/daemon.h"

#include <ev.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "core/io/io_host.h"
#include "core/loader/loader.h"
#include "core/sequence_host/sequence_host.h"
#include "platform/net/socket_path.h"
#include "platform/os/event_loop.h"
#include "platform/os/workers.h"
#include "service/daemon/auto_restart.h"
#include "service/daemon/config_warnings.h"
#include "service/daemon/control_server.h"
#include "service/daemon/debugger.h"
#include "service/daemon/discovery.h"
#include "service/daemon/engine.h"
#include "service/daemon/events.h"
#include "service/daemon/field.h"
#include "service/daemon/notify.h"
#include "service/daemon/realtime_rights.h"
#include "service/daemon/recording_saver.h"
#include "service/daemon/reloader.h"
#include "service/daemon/retain_saver.h"
#include "service/daemon/sequences.h"
#include "service/daemon/signals.h"
#include "service/daemon/supervisor.h"
#include "service/daemon/traces.h"
#include "service/daemon/web.h"

enum {
    SHUTDOWN_PATIENCE_SECONDS = 3
};

struct daemon {
    struct request first_start; /* first, so that the request leads back here */
    struct service service;
    struct control_server *server;
    ev_signal stop_signals[2];
    ev_io finished_jobs;
    int latency_request; /* open while service.holds_cpu_latency */
};

/* What it has loaded stays in the service, also after a failure. */
static bool load(struct service *service, const char *config_path, struct error *error)
{
    struct config *config = config_load(config_path, error);
    service->config = config;
    if (!config)
        return false;
    service->journal.name = config->name;
    struct sockaddr_un address;
    if (config->control.socket && !socket_path_address(config->control.socket, &address, error)) {
        tree_locate(config_place(config, "control", "socket"), error);
        return false;
    }
    service->program = loader_load(config->container, error);
    if (!service->program) {
        tree_locate(config_place(config, "container", NULL), error);
        return false;
    }
    return config_apply(config, service->program, error) && field_load(service, error) &&
           web_check(service, error) && discovery_check(config, error);
}

static void unload(struct service *service)
{
    io_host_destroy(service->io_host);
    program_destroy(service->program);
    config_destroy(service->config);
}

static void summarise(const struct service *service, char *text, size_t size)
{
    const struct program *program = service->program;
    snprintf(text, size, "%s: %u task%s, %u program instance%s, %u bytes of memory",
             service->config->container, program->tasks.count, text_plural(program->tasks.count),
             program->instances.count, text_plural(program->instances.count), program->memory_size);
}

bool daemon_check(const char *config_path, FILE *out, struct error *error)
{
    struct service service = {0};
    const bool usable =
        load(&service, config_path, error) && config_warnings_print(&service, stderr, error);
    if (usable) {
        char summary[PATH_MAX];
        summarise(&service, summary, sizeof summary);
        fprintf(out, "%s: ok; %s\n", config_path, summary);
    }
    unload(&service);
    return usable;
}

static void on_stop_signal(struct ev_loop *loop, ev_signal *watcher, int events)
{
    (void)events;
    struct daemon *daemon = watcher->data;
    daemon->service.is_stopping = true;
    notify_send("STOPPING=1\nSTATUS=shutting down");
    journal_log(&daemon->service.journal, MESSAGE_SHUTDOWN, NULL, "shutting down on SIG%s",
                sigabbrev_np(watcher->signum));
    ev_break(loop, EVBREAK_ALL);
}

static bool open_loop(struct daemon *daemon, struct error *error)
{
    static const int numbers[COUNT_OF(daemon->stop_signals)] = {SIGTERM, SIGINT};
    daemon->service.loop = event_loop_create(error);
    if (!daemon->service.loop)
        return false;
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        ev_signal *watcher = &daemon->stop_signals[i];
        ev_signal_init(watcher, on_stop_signal, numbers[i]);
        watcher->data = daemon;
        ev_signal_start(daemon->service.loop, watcher);
    }
    return true;
}

static void close_loop(struct daemon *daemon)
{
    if (!daemon->service.loop)
        return;
    for (size_t i = 0; i < COUNT_OF(daemon->stop_signals); i++)
        ev_signal_stop(daemon->service.loop, &daemon->stop_signals[i]);
    ev_io_stop(daemon->service.loop, &daemon->finished_jobs);
    ev_loop_destroy(daemon->service.loop);
}

static void on_finished_jobs(struct ev_loop *loop, ev_io *watcher, int events)
{
    (void)loop, (void)events;
    workers_collect(watcher->data);
}

static bool create_workers(struct daemon *daemon, struct error *error)
{
    struct service *service = &daemon->service;
    cpu_set_t scan_cpus;
    CPU_ZERO(&scan_cpus);
    for (uint32_t i = 0; i < service->program->resources.count; i++)
        if (service->config->resource[i].cpu != CONFIG_UNSET)
            CPU_SET((size_t)service->config->resource[i].cpu, &scan_cpus);
    service->workers = workers_create(&scan_cpus, error);
    if (!service->workers)
        return false;
    ev_io_init(&daemon->finished_jobs, on_finished_jobs, workers_descriptor(service->workers),
               EV_READ);
    daemon->finished_jobs.data = service->workers;
    ev_io_start(service->loop, &daemon->finished_jobs);
    return true;
}

static bool open_socket(struct daemon *daemon, struct error *error)
{
    const struct config *config = daemon->service.config;
    char usual[PATH_MAX];
    if (!config->control.socket && !socket_path_default(config->name, usual, error))
        return false;
    const char *path = config->control.socket ? config->control.socket : usual;
    daemon->server = control_server_create(&daemon->service, path, error);
    if (!daemon->server)
        return false;
    char summary[PATH_MAX];
    summarise(&daemon->service, summary, sizeof summary);
    const struct journal_field fields[] = {{"PLC_CONFIG", config->path},
                                           {"PLC_CONTAINER", config->container},
                                           {"PLC_SOCKET", path},
                                           {0}};
    journal_log(&daemon->service.journal, MESSAGE_LOADED, fields,
                "version " PLCVM_VERSION " loaded %s; control socket %s", summary, path);
    return true;
}

static bool create_runtime(struct service *service, struct error *error)
{
    const struct config *config = service->config;
    struct runtime_options options = {
        .on_fault = supervisor_report_fault, .outputs_are_safe = field_settle, .context = service};
    for (uint32_t i = 0; i < service->program->resources.count; i++)
        options.dispatch[i] = (struct dispatch_options){
            .realtime = realtime_rights_request(config, i),
            .spin_ns = config->realtime.spin_ns,
            .freewheel_gap_ns = config->realtime.freewheel_gap_ns,
        };
    service->events = events_create(service, error);
    service->traces = traces_create(service, error);
    if (!service->events || !service->traces)
        return false;
    if (!debugger_create(service, error))
        return false;
    struct application *application = service_create_application(service, service->program, error);
    if (application)
        service->retain_saver = retain_saver_create(service, application, error);
    if (!service->retain_saver) {
        application_destroy(application);
        return false;
    }
    service->runtime = runtime_create(application, &options, error);
    if (service->runtime)
        service->reloader = reloader_create(service, error);
    if (service->reloader)
        service->auto_restart = auto_restart_create(service, error);
    if (service->auto_restart)
        service->supervisor = supervisor_create(service, error);
    return service->supervisor != NULL;
}

/* A program that faults at once is ready too: it must stay up to be looked at. */
static void on_first_start(struct request *request)
{
    struct daemon *daemon = (struct daemon *)request;
    if (daemon->service.is_stopping)
        return;
    supervisor_report_state(daemon->service.supervisor, NULL);
    control_server_start(daemon->server);
    web_start(daemon->service.web);
    notify_send("READY=1");
    engine_begin(&daemon->service);
    recording_saver_begin(daemon->service.recording_saver);
}

static void serve(struct daemon *daemon)
{
    /* A signal that came during start-up keeps the program from running at all. */
    ev_run(daemon->service.loop, EVRUN_NOWAIT);
    daemon->first_start = (struct request){.kind = REQUEST_START, .done = on_first_start};
    if (!daemon->service.is_stopping &&
        supervisor_submit(daemon->service.supervisor, &daemon->first_start))
        ev_run(daemon->service.loop, 0);
}

static enum daemon_exit run(struct daemon *daemon, const char *config_path, struct error *error)
{
    struct service *service = &daemon->service;
    if (!notify_open(error))
        return DAEMON_EXIT_FAILED;
    /* systemd does not start an unusable service again, and a shortage may pass. */
    if (!load(service, config_path, error))
        return error_is_shortage(error) ? DAEMON_EXIT_FAILED : DAEMON_EXIT_UNUSABLE;
    if (!open_loop(daemon, error) || !open_socket(daemon, error) ||
        !config_warnings_log(service, error) || !create_workers(daemon, error) ||
        !sequences_create_host(service, error) || !recording_saver_create(service, error) ||
        !create_runtime(service, error) || !sequences_begin(service, error))
        return service->is_stopping ? DAEMON_EXIT_STOPPED : DAEMON_EXIT_FAILED;
    if (!realtime_rights_check_cpus(service, error))
        return DAEMON_EXIT_UNUSABLE;
    if (!realtime_rights_secure(service, error))
        return DAEMON_EXIT_FAILED;
    daemon->latency_request = realtime_rights_hold_cpu_latency(service);
    service->holds_cpu_latency = daemon->latency_request >= 0;
    if (!web_create(service, error) || !discovery_create(service, error) ||
        !field_start(service, error))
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

/* What the thread uses cannot be freed under it, nor may exit handlers run beside it. */
static _Noreturn void abandon_scan(struct daemon *daemon)
{
    journal_log(&daemon->service.journal, MESSAGE_STALLED, NULL,
                "a scan is still running after %d s; exiting in the middle of it",
                SHUTDOWN_PATIENCE_SECONDS);
    runtime_poll(daemon->service.runtime);
    retain_saver_finish_beside_scan(daemon->service.retain_saver);
    recording_saver_finish(daemon->service.recording_saver);
    control_server_destroy(daemon->server);
    _exit(DAEMON_EXIT_FAILED);
}

/* The same holds for a worker, which may be waiting for a disk that never answers. */
static void await_workers(struct daemon *daemon)
{
    if (workers_await(daemon->service.workers, NULL, SHUTDOWN_PATIENCE_SECONDS * NS_PER_SECOND))
        return;
    journal_log(&daemon->service.journal, MESSAGE_FAILED, NULL,
                "a worker is still busy after %d s; exiting without it", SHUTDOWN_PATIENCE_SECONDS);
    control_server_destroy(daemon->server);
    _exit(DAEMON_EXIT_FAILED);
}

static void shut_down(struct daemon *daemon, enum daemon_exit status)
{
    struct service *service = &daemon->service;
    bool drivers_have_ended = true;
    signals_hold();
    service->is_stopping = true;
    discovery_destroy(service->discovery);
    service->discovery = NULL;
    sequence_host_quit(service->sequence_host);
    if (service->supervisor) {
        io_host_begin_shutdown(service->io_host);
        const bool scans_have_ended =
            runtime_quit(service->runtime, SHUTDOWN_PATIENCE_SECONDS * NS_PER_SECOND);
        drivers_have_ended = field_stop(service);
        if (!scans_have_ended)
            abandon_scan(daemon);
        /* The last writes, and a fault in the last round, still belong in the journal. */
        runtime_poll(service->runtime);
        runtime_state(service->runtime);
        application_take_last_writes(runtime_application(service->runtime));
        retain_saver_finish(service->retain_saver);
        recording_saver_finish(service->recording_saver);
        web_destroy(service);
        await_workers(daemon);
    }
    runtime_destroy(service->runtime);
    debugger_destroy(service);
    traces_destroy(service->traces);
    events_destroy(service->events);
    retain_saver_destroy(service->retain_saver);
    auto_restart_destroy(service->auto_restart);
    reloader_destroy(service->reloader);
    recording_saver_destroy(service->recording_saver);
    control_server_destroy(daemon->server);
    supervisor_destroy(service->supervisor);
    close_loop(daemon);
    /* One that hangs still uses its worker and the hub. All else has ended in good order. */
    if (!drivers_have_ended)
        _exit((int)status);
    workers_destroy(service->workers);
    sequence_host_destroy(service->sequence_host);
    if (service->holds_cpu_latency)
        close(daemon->latency_request);
    unload(service);
}

int daemon_main(const char *config_path)
{
    signals_prepare();
    struct daemon daemon = {.service.journal = journal_open()};
    struct error error;
    const enum daemon_exit status = run(&daemon, config_path, &error);
    if (status != DAEMON_EXIT_STOPPED)
        report_failure(&daemon.service.journal, status, &error);
    shut_down(&daemon, status);
    return (int)status;
}
