#include "service/retain/retain_saver.h"

#include <ev.h>
#include <stdlib.h>
#include <string.h>

#include "platform/json/make.h"
#include "platform/os/monotonic_clock.h"
#include "platform/os/workers.h"
#include "service/retain/retain_restore.h"

#define WAITER_TIMEOUT_SECONDS 5.0
#define RETRY_SECONDS 0.01

enum {
    HUNG_SECONDS = 10
};

enum phase {
    PHASE_IDLE,
    PHASE_CAPTURING, /* the runtime is filling the writer's next file */
    PHASE_WRITING,   /* a worker is using the writer */
};

/* The memory for archiving the values that an online change loses. It is allocated beforehand,
 * while the change can still be refused. All zero is empty. */
struct loss_buffers {
    uint8_t *scratch;
    struct retain_archive *archive;
};

struct retain_saver {
    struct request request; /* first, so that `done` can cast its request to this */
    const struct environment *environment;
    struct controller *controller;
    struct worker_job job;
    ev_timer tick;
    ev_timer waiter_timeout;
    enum phase phase;
    int64_t writing_since; /* monotonic; ev_now would follow the time of day */
    bool is_wanted_again;
    struct retain_waiter *waiters;      /* for the save under way */
    struct retain_waiter *next_waiters; /* for the one after it */

    struct retain_writer writer;
    struct retain_file blank;        /* an empty file of the current layout, copied for snapshots */
    struct retain_archive *archives; /* those not yet given to the writer */
    struct restoration restoration;  /* keeps its file until a program has taken the values */
    bool is_in_use;                  /* something is retained, or has been */

    struct loss_buffers loss_buffers; /* a worker fills it while it prepares a change */

    uint64_t write_count;
    int64_t pause_ns;
    bool has_warned_of_pause;
    struct error problem; /* empty while all is well */
};

/* Journals a problem that is new or, given NULL, the end of the last one. */
static void set_problem(struct retain_saver *saver, const struct error *error)
{
    const struct journal *journal = &saver->environment->journal;
    if (error && strcmp(error->message, saver->problem.message) != 0)
        journal_log(journal, MESSAGE_RETAIN_FAILING, NULL,
                    "retained values are not being saved: %s. The program runs on", error->message);
    else if (!error && saver->problem.message[0])
        journal_log(journal, MESSAGE_RETAIN_RECOVERED, NULL,
                    "retained values are being saved again");
    saver->problem = error ? *error : (struct error){0};
}

static const char *problem_of(const struct retain_saver *saver)
{
    return saver->problem.message[0] ? saver->problem.message : NULL;
}

static void call_waiters(struct retain_waiter **list, const char *problem)
{
    while (*list) {
        struct retain_waiter *waiter = *list;
        *list = waiter->next;
        waiter->done(waiter, problem);
    }
}

static void tick_in(struct retain_saver *saver, double seconds)
{
    const double interval = (double)saver->environment->config->retain.interval_ns / NS_PER_SECOND;
    ev_timer_stop(saver->environment->loop, &saver->tick);
    ev_timer_set(&saver->tick, seconds, interval);
    ev_timer_start(saver->environment->loop, &saver->tick);
}

static void end_save(struct retain_saver *saver)
{
    saver->phase = PHASE_IDLE;
    call_waiters(&saver->waiters, problem_of(saver));
    if (!saver->next_waiters)
        ev_timer_stop(saver->environment->loop, &saver->waiter_timeout);
    if (saver->is_wanted_again)
        tick_in(saver, 0);
}

/* Gives the writer the archives, and a file of the current layout to be filled. */
static bool prepare_writer(struct retain_saver *saver, const struct program *layout)
{
    struct retain_writer *writer = &saver->writer;
    struct retain_archive **end = &writer->archives;
    while (*end)
        end = &(*end)->next;
    *end = saver->archives;
    saver->archives = NULL;

    struct error error;
    if ((saver->blank.bytes || retain_file_create(&saver->blank, layout, &error)) &&
        retain_file_renew(&writer->next, saver->blank, &error))
        return true;
    set_problem(saver, &error);
    return false;
}

static void report_write(struct retain_saver *saver)
{
    struct retain_writer *writer = &saver->writer;
    while (writer->archives && writer->archives->name.text[0]) {
        struct retain_archive *archive = writer->archives;
        journal_log(&saver->environment->journal, MESSAGE_RETAIN_LOST, NULL,
                    "the values from before are kept; see them with 'plcvm retained %s/%s'",
                    writer->disk.path, archive->name.text);
        writer->archives = archive->next;
        archive->next = NULL;
        retain_archives_free(archive);
    }
    saver->write_count += writer->has_written;
    set_problem(saver, writer->has_failed ? &writer->failure : NULL);
}

/* Saves on this thread. Nothing else may be using the application's values. */
static void save_directly(struct retain_saver *saver, const struct retained *retained)
{
    if (!saver->is_in_use || !saver->writer.disk.path || retained->state != RETAINED_FILLED ||
        !prepare_writer(saver, retained->layout))
        return;
    memcpy(retain_file_values(saver->writer.next), retained->values, retained->layout->memory_size);
    saver->writer.wants_mirror = true;
    retain_writer_run(&saver->writer);
    report_write(saver);
}

static void run_writer(struct worker_job *job)
{
    retain_writer_run(&((struct retain_saver *)job->context)->writer);
}

static void on_written(struct worker_job *job)
{
    report_write(job->context);
    end_save(job->context);
}

static void warn_of_pause(struct retain_saver *saver)
{
    const struct program *program = controller_program(saver->controller);
    if (saver->has_warned_of_pause ||
        controller_application(saver->controller)->retains_every_round)
        return;
    for (uint32_t i = 0; i < program->tasks.count && !saver->has_warned_of_pause; i++) {
        const struct task *task = &program->tasks.items[i];
        saver->has_warned_of_pause =
            task->enabled && task->kind == TASK_CYCLIC && task->interval_ns < saver->pause_ns;
        if (saver->has_warned_of_pause)
            journal_log(&saver->environment->journal, MESSAGE_RETAIN_SLOW, NULL,
                        "a snapshot of the retained values took %.3fms, which is longer than the "
                        "interval of task %s",
                        (double)saver->pause_ns / NS_PER_MS, task->name);
    }
}

static void on_captured(struct request *request)
{
    struct retain_saver *saver = (struct retain_saver *)request;
    if (saver->environment->is_stopping) {
        end_save(saver);
        return;
    }
    saver->pause_ns = request->pause_ns;
    warn_of_pause(saver);
    saver->phase = PHASE_WRITING;
    saver->writing_since = monotonic_now();
    workers_submit(saver->environment->workers, &saver->job);
}

static void begin_save(struct retain_saver *saver)
{
    const struct retained *retained = &controller_application(saver->controller)->retained;
    const bool is_possible = saver->is_in_use && saver->writer.disk.path &&
                             retained->state == RETAINED_FILLED &&
                             prepare_writer(saver, retained->layout);
    if (is_possible) {
        saver->writer.wants_mirror |= saver->next_waiters != NULL;
        saver->request = (struct request){.kind = REQUEST_SAVE,
                                          .bytes = retain_file_values(saver->writer.next),
                                          .done = on_captured};
        if (!controller_submit(saver->controller, &saver->request)) {
            tick_in(saver, RETRY_SECONDS);
            return;
        }
    }
    saver->phase = PHASE_CAPTURING;
    saver->is_wanted_again = false;
    saver->waiters = saver->next_waiters;
    saver->next_waiters = NULL;
    if (!is_possible)
        end_save(saver);
}

static void note_hung_write(struct retain_saver *saver)
{
    struct error error;
    error_format(&error, NULL, "a write to %s has not ended after %d s",
                 saver->environment->config->state_dir, HUNG_SECONDS);
    set_problem(saver, &error);
}

static void on_tick(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    struct retain_saver *saver = timer->data;
    if (saver->phase == PHASE_IDLE) {
        begin_save(saver);
    } else if (saver->phase == PHASE_WRITING &&
               monotonic_now() - saver->writing_since > HUNG_SECONDS * NS_PER_SECOND) {
        note_hung_write(saver);
    }
}

static void on_waiter_timeout(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    struct retain_saver *saver = timer->data;
    static const char problem[] = "the save has not ended yet";
    call_waiters(&saver->waiters, problem);
    call_waiters(&saver->next_waiters, problem);
}

void retain_saver_save(struct retain_saver *saver, struct retain_waiter *waiter)
{
    if (waiter) {
        waiter->next = saver->next_waiters;
        saver->next_waiters = waiter;
        if (!ev_is_active(&saver->waiter_timeout))
            ev_timer_again(saver->environment->loop, &saver->waiter_timeout);
    }
    saver->is_wanted_again = true;
    tick_in(saver, 0);
}

static void keep_archive(struct retain_saver *saver, struct retain_archive *archive)
{
    archive->next = saver->archives;
    saver->archives = archive;
}

/* Gives the stored values to an application that has its initial values and does not run. If some
 * have no place in it, the stored file is kept as an archive. */
static bool restore(struct retain_saver *saver, struct application *application,
                    struct error *error)
{
    struct restoration *restoration = &saver->restoration;
    struct retain_archive *archive = calloc(1, sizeof *archive);
    bool loses = false;
    const bool is_restored = archive
                                 ? restoration_apply(restoration, application,
                                                     &saver->environment->journal, &loses, error)
                                 : error_out_of_memory(error);
    if (is_restored && loses) {
        archive->file = restoration->file;
        restoration->file = (struct retain_file){0};
        keep_archive(saver, archive);
    } else {
        free(archive);
    }
    if (is_restored)
        restoration_free(restoration);
    else
        application->retained.state = RETAINED_WITHHELD;
    return is_restored;
}

static void note_use(struct retain_saver *saver, const struct application *application)
{
    const bool retains = application->retained.layout->symbols.count > 0;
    saver->is_in_use |= retains;
    if (retains && !saver->environment->config->state_dir)
        set_problem(saver, &(struct error){.message = "the configuration has no state_dir"});
}

static bool prepare_change(void *context, const struct change *change, struct error *error)
{
    struct loss_buffers *buffers = &((struct retain_saver *)context)->loss_buffers;
    buffers->scratch = calloc(change->to->retained.layout->memory_size, 1);
    if (!buffers->scratch)
        return error_out_of_memory(error);
    buffers->archive = retain_archive_create(change->from->retained.layout, error);
    return buffers->archive != NULL;
}

static void free_loss_buffers(void *context)
{
    struct loss_buffers *buffers = &((struct retain_saver *)context)->loss_buffers;
    free(buffers->scratch);
    retain_archives_free(buffers->archive);
    *buffers = (struct loss_buffers){0};
}

/* Archives the old program's values if the change loses any. That takes a second migration, since
 * whether a value is lost can depend on the value. */
static void archive_losses(struct retain_saver *saver, const struct change *change)
{
    struct loss_buffers *buffers = &saver->loss_buffers;
    struct retained *old = &change->from->retained;
    struct migrate_outcome outcome = {0};
    migrate_apply(change->retained, 0, &old->values, buffers->scratch, &outcome);
    if (retain_log_losses(&saver->environment->journal, change->retained, &outcome) &&
        saver->environment->config->state_dir) {
        memcpy(retain_file_values(buffers->archive->file), old->values, old->layout->memory_size);
        keep_archive(saver, buffers->archive);
        buffers->archive = NULL;
    }
}

static void on_change_made(void *context, const struct change *change)
{
    struct retain_saver *saver = context;
    struct error error;
    if (saver->restoration.layout) {
        if (!restore(saver, change->to, &error))
            set_problem(saver, &error);
    } else if (change->from->retained.state == RETAINED_FILLED) {
        archive_losses(saver, change);
    }
    free(saver->blank.bytes);
    saver->blank = (struct retain_file){0};
    saver->has_warned_of_pause = false;
    note_use(saver, change->to);
    retain_saver_save(saver, NULL);
    free_loss_buffers(saver);
}

static void on_fault(void *context, const struct fault *fault)
{
    (void)fault;
    retain_saver_save(context, NULL);
}

static bool open_store(struct retain_saver *saver, struct recording_saver *recording_saver,
                       struct application *application, struct error *error)
{
    struct retain_writer *writer = &saver->writer;
    if (!retain_disk_open(&writer->disk, saver->environment->config->state_dir, error)) {
        if (writer->disk.is_taken || error_is_shortage(error))
            return false;
        if (saver->is_in_use)
            set_problem(saver, error);
        return true;
    }
    if (!restoration_read(&saver->restoration, writer, &saver->environment->journal, error))
        return false;
    saver->is_in_use |= saver->restoration.layout != NULL;
    if (!saver->restoration.layout)
        recording_saver_expect_fresh_start(recording_saver);
    if (!saver->is_in_use)
        return true;
    /* A program that faults while it initialises leaves the stored values to the next one. */
    if (!application_prepare(application)) {
        application->retained.state = RETAINED_WITHHELD;
        return true;
    }
    if (saver->restoration.layout && !restore(saver, application, error))
        return false;
    /* Both files are written now, so that a later fall-back to the previous one cannot bring back
     * values from before this start. */
    save_directly(saver, &application->retained);
    return true;
}

static bool is_degraded(void *context)
{
    return problem_of(context) != NULL;
}

static json_t *retain_json(void *context)
{
    const struct retain_saver *saver = context;
    const struct program *layout = controller_application(saver->controller)->retained.layout;
    return json_pack("{s:s, s:o, s:o, s:I, s:I, s:s, s:I, s:I}",                         //
                     "health", is_degraded(context) ? "degraded" : "ok",                 //
                     "error", json_make_text(problem_of(saver)),                         //
                     "state_dir", json_make_text(saver->environment->config->state_dir), //
                     "variables", (json_int_t)layout->symbols.count,                     //
                     "bytes", (json_int_t)(layout->memory_size - PROGRAM_NULL_BYTES),    //
                     "restored", saver->restoration.source,                              //
                     "writes", (json_int_t)saver->write_count,                           //
                     "snapshot_ns", (json_int_t)saver->pause_ns);
}

static const struct status_member members[] = {{"retain", retain_json}, {0}};
static const struct status_remark remarks[] = {{"retained values are not being saved", is_degraded},
                                               {0}};

static const struct metric metrics[] = {
    {"retain_degraded", METRIC_PRESENCE, "retain.error",
     .help = "Whether retained values are not being saved."},
    {"retain_bytes", METRIC_NUMBER, "retain.bytes", .help = "The size of the retained values."},
    {"retain_writes_total", METRIC_NUMBER, "retain.writes", .help = "Saves that wrote a file."},
    {0},
};

static const struct metric_group metric_groups[] = {{"retain", .metrics = metrics}, {0}};

struct retain_saver *retain_saver_create(const struct environment *environment,
                                         struct controller *controller,
                                         struct status_registry *status,
                                         struct recording_saver *recording_saver,
                                         struct application *application, struct error *error)
{
    static const struct controller_listener listener = {.prepare_change = prepare_change,
                                                        .change_made = on_change_made,
                                                        .change_dropped = free_loss_buffers,
                                                        .fault = on_fault};
    struct retain_saver *saver = malloc(sizeof *saver);
    if (!saver) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    *saver = (struct retain_saver){
        .environment = environment,
        .controller = controller,
        .job = {.run = run_writer, .done = on_written, .context = saver},
        .writer.disk.folder = -1,
        .restoration.source = "none",
    };
    ev_timer_init(&saver->tick, on_tick, 0, 0);
    ev_timer_init(&saver->waiter_timeout, on_waiter_timeout, 0, WAITER_TIMEOUT_SECONDS);
    saver->tick.data = saver->waiter_timeout.data = saver;
    note_use(saver, application);
    if (saver->environment->config->state_dir &&
        !open_store(saver, recording_saver, application, error)) {
        retain_saver_destroy(saver);
        return NULL;
    }
    tick_in(saver, (double)saver->environment->config->retain.interval_ns / NS_PER_SECOND);
    controller_listen(controller, &listener, saver);
    status_registry_add_members(status, members, saver);
    status_registry_add_remarks(status, remarks, saver);
    status_registry_add_metrics(status, metric_groups, saver);
    return saver;
}

static void save_last(struct retain_saver *saver, const struct application *application)
{
    if (workers_await(saver->environment->workers, &saver->job, HUNG_SECONDS * NS_PER_SECOND))
        save_directly(saver, &application->retained);
    else
        note_hung_write(saver);
    call_waiters(&saver->waiters, problem_of(saver));
    call_waiters(&saver->next_waiters, problem_of(saver));
}

void retain_saver_finish(struct retain_saver *saver)
{
    struct application *application = controller_application(saver->controller);
    application_retain(application);
    save_last(saver, application);
}

void retain_saver_finish_beside_scan(struct retain_saver *saver)
{
    struct application *application = controller_application(saver->controller);
    if (application_seal_retained(application))
        save_last(saver, application);
    else if (saver->is_in_use)
        journal_log(&saver->environment->journal, MESSAGE_RETAIN_FAILING, NULL,
                    "the retained values stay as they were last saved, since there is no newer "
                    "whole set of them");
}

void retain_saver_destroy(struct retain_saver *saver)
{
    if (!saver)
        return;
    ev_timer_stop(saver->environment->loop, &saver->tick);
    ev_timer_stop(saver->environment->loop, &saver->waiter_timeout);
    retain_writer_free(&saver->writer);
    retain_archives_free(saver->archives);
    restoration_free(&saver->restoration);
    free(saver->blank.bytes);
    free(saver);
}
