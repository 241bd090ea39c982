#include "service/daemon/retain_saver.h"

#include <ev.h>
#include <stdlib.h>
#include <string.h>

#include "platform/json/make.h"
#include "platform/os/monotonic_clock.h"
#include "platform/os/workers.h"
#include "service/daemon/call.h"
#include "service/daemon/recording_saver.h"
#include "service/daemon/supervisor.h"
#include "service/retain/retain_restore.h"

#define WAITER_PATIENCE_SECONDS 5.0
#define RETRY_SECONDS 0.01

enum {
    HUNG_SECONDS = 10
};

enum phase {
    PHASE_IDLE,
    PHASE_CAPTURING, /* the runtime has the writer's next file */
    PHASE_WRITING,   /* a worker has the whole writer */
};

struct retain_saver {
    struct request request; /* first, so that a request leads back here */
    struct service *service;
    struct worker_job job;
    ev_timer tick;
    ev_timer patience;
    enum phase phase;
    int64_t writing_since; /* not by ev_now, which follows the time of day */
    bool is_wanted_again;
    struct retain_waiter *waiters;      /* for the save under way */
    struct retain_waiter *next_waiters; /* for the one after it */

    struct retain_writer writer;
    struct retain_file blank; /* the current layout's, from which a snapshot's file is made */
    struct retain_archive *archives; /* that the writer has yet to be given */
    struct restoration restoration;  /* has a file only while no program could take its values */
    bool is_in_use;                  /* something is retained, or has been */

    uint64_t write_count;
    int64_t pause_ns;
    bool has_warned_of_pause;
    struct error trouble; /* empty while all is well */
};

static void set_trouble(struct retain_saver *retain_saver, const struct error *error)
{
    const struct journal *journal = &retain_saver->service->journal;
    if (error && strcmp(error->message, retain_saver->trouble.message) != 0)
        journal_log(journal, MESSAGE_RETAIN_FAILING, NULL,
                    "retained values are not being saved: %s. The program runs on", error->message);
    else if (!error && retain_saver->trouble.message[0])
        journal_log(journal, MESSAGE_RETAIN_RECOVERED, NULL,
                    "retained values are being saved again");
    retain_saver->trouble = error ? *error : (struct error){0};
}

static const char *trouble_of(const struct retain_saver *retain_saver)
{
    return retain_saver->trouble.message[0] ? retain_saver->trouble.message : NULL;
}

static void call_waiters(struct retain_waiter **list, const char *problem)
{
    while (*list) {
        struct retain_waiter *waiter = *list;
        *list = waiter->next;
        waiter->done(waiter, problem);
    }
}

static void tick_in(struct retain_saver *retain_saver, double seconds)
{
    const double interval =
        (double)retain_saver->service->config->retain.interval_ns / NS_PER_SECOND;
    ev_timer_stop(retain_saver->service->loop, &retain_saver->tick);
    ev_timer_set(&retain_saver->tick, seconds, interval);
    ev_timer_start(retain_saver->service->loop, &retain_saver->tick);
}

static void end_save(struct retain_saver *retain_saver)
{
    retain_saver->phase = PHASE_IDLE;
    call_waiters(&retain_saver->waiters, trouble_of(retain_saver));
    if (!retain_saver->next_waiters)
        ev_timer_stop(retain_saver->service->loop, &retain_saver->patience);
    if (retain_saver->is_wanted_again)
        tick_in(retain_saver, 0);
}

/* Gives the writer the archives, and a file of the current layout to be filled. */
static bool prepare_writer(struct retain_saver *retain_saver, const struct program *layout)
{
    struct retain_writer *writer = &retain_saver->writer;
    struct retain_archive **end = &writer->archives;
    while (*end)
        end = &(*end)->next;
    *end = retain_saver->archives;
    retain_saver->archives = NULL;

    struct error error;
    if ((retain_saver->blank.bytes || retain_file_create(&retain_saver->blank, layout, &error)) &&
        retain_file_renew(&writer->next, retain_saver->blank, &error))
        return true;
    set_trouble(retain_saver, &error);
    return false;
}

static void review_run(struct retain_saver *retain_saver)
{
    struct retain_writer *writer = &retain_saver->writer;
    while (writer->archives && writer->archives->name.text[0]) {
        struct retain_archive *archive = writer->archives;
        journal_log(&retain_saver->service->journal, MESSAGE_RETAIN_LOST, NULL,
                    "the values from before are kept; see them with 'plcvm retained %s/%s'",
                    writer->store.path, archive->name.text);
        writer->archives = archive->next;
        archive->next = NULL;
        retain_archives_free(archive);
    }
    retain_saver->write_count += writer->has_written;
    set_trouble(retain_saver, writer->has_failed ? &writer->failure : NULL);
}

/* While nothing else can touch the application's values. */
static void save_directly(struct retain_saver *retain_saver, const struct retained *retained)
{
    if (!retain_saver->is_in_use || !retain_saver->writer.store.path ||
        retained->state != RETAINED_FILLED || !prepare_writer(retain_saver, retained->layout))
        return;
    memcpy(retain_file_values(retain_saver->writer.next), retained->values,
           retained->layout->memory_size);
    retain_saver->writer.wants_mirror = true;
    retain_writer_run(&retain_saver->writer);
    review_run(retain_saver);
}

static void run_writer(struct worker_job *job)
{
    retain_writer_run(&((struct retain_saver *)job->context)->writer);
}

static void on_written(struct worker_job *job)
{
    review_run(job->context);
    end_save(job->context);
}

static void warn_of_pause(struct retain_saver *retain_saver)
{
    const struct program *program = retain_saver->service->program;
    if (retain_saver->has_warned_of_pause ||
        runtime_application(retain_saver->service->runtime)->retains_every_round)
        return;
    for (uint32_t i = 0; i < program->tasks.count && !retain_saver->has_warned_of_pause; i++) {
        const struct task *task = &program->tasks.items[i];
        retain_saver->has_warned_of_pause = task->enabled && task->kind == TASK_CYCLIC &&
                                            task->interval_ns < retain_saver->pause_ns;
        if (retain_saver->has_warned_of_pause)
            journal_log(&retain_saver->service->journal, MESSAGE_RETAIN_SLOW, NULL,
                        "a snapshot of the retained values took %.3fms, which is longer than the "
                        "interval of task %s",
                        (double)retain_saver->pause_ns / NS_PER_MS, task->name);
    }
}

static void on_captured(struct request *request)
{
    struct retain_saver *retain_saver = (struct retain_saver *)request;
    if (retain_saver->service->is_stopping) {
        end_save(retain_saver);
        return;
    }
    retain_saver->pause_ns = request->pause_ns;
    warn_of_pause(retain_saver);
    retain_saver->phase = PHASE_WRITING;
    retain_saver->writing_since = monotonic_now();
    workers_submit(retain_saver->service->workers, &retain_saver->job);
}

static void begin_save(struct retain_saver *retain_saver)
{
    struct service *service = retain_saver->service;
    const struct retained *retained = &runtime_application(service->runtime)->retained;
    const bool is_possible = retain_saver->is_in_use && retain_saver->writer.store.path &&
                             retained->state == RETAINED_FILLED &&
                             prepare_writer(retain_saver, retained->layout);
    if (is_possible) {
        retain_saver->writer.wants_mirror |= retain_saver->next_waiters != NULL;
        retain_saver->request =
            (struct request){.kind = REQUEST_SAVE,
                             .bytes = retain_file_values(retain_saver->writer.next),
                             .done = on_captured};
        if (!supervisor_submit(service->supervisor, &retain_saver->request)) {
            tick_in(retain_saver, RETRY_SECONDS);
            return;
        }
    }
    retain_saver->phase = PHASE_CAPTURING;
    retain_saver->is_wanted_again = false;
    retain_saver->waiters = retain_saver->next_waiters;
    retain_saver->next_waiters = NULL;
    if (!is_possible)
        end_save(retain_saver);
}

static void note_hung_write(struct retain_saver *retain_saver)
{
    struct error error;
    error_format(&error, NULL, "a write to %s has not ended after %d s",
                 retain_saver->service->config->state_dir, HUNG_SECONDS);
    set_trouble(retain_saver, &error);
}

static void on_tick(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    struct retain_saver *retain_saver = timer->data;
    if (retain_saver->phase == PHASE_IDLE) {
        begin_save(retain_saver);
    } else if (retain_saver->phase == PHASE_WRITING &&
               monotonic_now() - retain_saver->writing_since > HUNG_SECONDS * NS_PER_SECOND) {
        note_hung_write(retain_saver);
    }
}

static void on_patience_spent(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    struct retain_saver *retain_saver = timer->data;
    static const char problem[] = "the save has not ended yet";
    call_waiters(&retain_saver->waiters, problem);
    call_waiters(&retain_saver->next_waiters, problem);
}

void retain_saver_save(struct retain_saver *retain_saver, struct retain_waiter *waiter)
{
    if (waiter) {
        waiter->next = retain_saver->next_waiters;
        retain_saver->next_waiters = waiter;
        if (!ev_is_active(&retain_saver->patience))
            ev_timer_again(retain_saver->service->loop, &retain_saver->patience);
    }
    retain_saver->is_wanted_again = true;
    tick_in(retain_saver, 0);
}

static void keep_archive(struct retain_saver *retain_saver, struct retain_archive *archive)
{
    archive->next = retain_saver->archives;
    retain_saver->archives = archive;
}

/* The application has its initial values, and does not run. */
static bool restore(struct retain_saver *retain_saver, struct application *application,
                    struct error *error)
{
    struct restoration *restoration = &retain_saver->restoration;
    struct retain_archive *archive = calloc(1, sizeof *archive);
    bool loses = false;
    const bool is_restored = archive
                                 ? restoration_apply(restoration, application,
                                                     &retain_saver->service->journal, &loses, error)
                                 : error_out_of_memory(error);
    if (is_restored && loses) {
        archive->file = restoration->file;
        restoration->file = (struct retain_file){0};
        keep_archive(retain_saver, archive);
    } else {
        free(archive);
    }
    if (is_restored)
        restoration_free(restoration);
    else
        application->retained.state = RETAINED_WITHHELD;
    return is_restored;
}

static void note_use(struct retain_saver *retain_saver, const struct application *application)
{
    const bool retains = application->retained.layout->symbols.count > 0;
    retain_saver->is_in_use |= retains;
    if (retains && !retain_saver->service->config->state_dir)
        set_trouble(retain_saver, &(struct error){.message = "the configuration has no state_dir"});
}

bool retain_rescue_prepare(struct retain_rescue *rescue, const struct change *change,
                           struct error *error)
{
    rescue->scratch = calloc(change->to->retained.layout->memory_size, 1);
    if (!rescue->scratch)
        return error_out_of_memory(error);
    rescue->archive = retain_archive_create(change->from->retained.layout, error);
    return rescue->archive != NULL;
}

void retain_rescue_free(struct retain_rescue *rescue)
{
    free(rescue->scratch);
    retain_archives_free(rescue->archive);
}

/* Goes through the old program's values once more, since only they tell whether one is lost. */
static void archive_losses(struct retain_saver *retain_saver, const struct change *change,
                           struct retain_rescue *rescue)
{
    struct retained *old = &change->from->retained;
    struct migrate_outcome outcome = {0};
    migrate_apply(change->retained, 0, &old->values, rescue->scratch, &outcome);
    if (retain_log_losses(&retain_saver->service->journal, change->retained, &outcome) &&
        retain_saver->service->config->state_dir) {
        memcpy(retain_file_values(rescue->archive->file), old->values, old->layout->memory_size);
        keep_archive(retain_saver, rescue->archive);
        rescue->archive = NULL;
    }
}

void retain_saver_follow_change(struct retain_saver *retain_saver, const struct change *change,
                                struct retain_rescue *rescue)
{
    struct error error;
    if (retain_saver->restoration.layout) {
        if (!restore(retain_saver, change->to, &error))
            set_trouble(retain_saver, &error);
    } else if (change->from->retained.state == RETAINED_FILLED) {
        archive_losses(retain_saver, change, rescue);
    }
    free(retain_saver->blank.bytes);
    retain_saver->blank = (struct retain_file){0};
    retain_saver->has_warned_of_pause = false;
    note_use(retain_saver, change->to);
    retain_saver_save(retain_saver, NULL);
}

static bool open_store(struct retain_saver *retain_saver, struct application *application,
                       struct error *error)
{
    struct retain_writer *writer = &retain_saver->writer;
    const struct service *service = retain_saver->service;
    if (!retain_store_open(&writer->store, service->config->state_dir, error)) {
        if (writer->store.is_taken || error_is_shortage(error))
            return false;
        if (retain_saver->is_in_use)
            set_trouble(retain_saver, error);
        return true;
    }
    if (!restoration_read(&retain_saver->restoration, writer, &service->journal, error))
        return false;
    retain_saver->is_in_use |= retain_saver->restoration.layout != NULL;
    if (!retain_saver->restoration.layout)
        recording_saver_expect_fresh_start(service->recording_saver);
    if (!retain_saver->is_in_use)
        return true;
    /* A program that faults while it initialises leaves the stored values to the next one. */
    if (!application_prepare(application)) {
        application->retained.state = RETAINED_WITHHELD;
        return true;
    }
    if (retain_saver->restoration.layout && !restore(retain_saver, application, error))
        return false;
    /* With both files as new as this start, no later fall-back can go behind it. */
    save_directly(retain_saver, &application->retained);
    return true;
}

struct retain_saver *retain_saver_create(struct service *service, struct application *application,
                                         struct error *error)
{
    struct retain_saver *retain_saver = malloc(sizeof *retain_saver);
    if (!retain_saver) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    *retain_saver = (struct retain_saver){
        .service = service,
        .job = {.run = run_writer, .done = on_written, .context = retain_saver},
        .writer.store.folder = -1,
        .restoration.source = "none",
    };
    ev_timer_init(&retain_saver->tick, on_tick, 0, 0);
    ev_timer_init(&retain_saver->patience, on_patience_spent, 0, WAITER_PATIENCE_SECONDS);
    retain_saver->tick.data = retain_saver->patience.data = retain_saver;
    note_use(retain_saver, application);
    if (service->config->state_dir && !open_store(retain_saver, application, error)) {
        retain_saver_destroy(retain_saver);
        return NULL;
    }
    tick_in(retain_saver, (double)service->config->retain.interval_ns / NS_PER_SECOND);
    return retain_saver;
}

static void save_last(struct retain_saver *retain_saver, const struct application *application)
{
    if (workers_await(retain_saver->service->workers, &retain_saver->job,
                      HUNG_SECONDS * NS_PER_SECOND))
        save_directly(retain_saver, &application->retained);
    else
        note_hung_write(retain_saver);
    call_waiters(&retain_saver->waiters, trouble_of(retain_saver));
    call_waiters(&retain_saver->next_waiters, trouble_of(retain_saver));
}

void retain_saver_finish(struct retain_saver *retain_saver)
{
    struct application *application = runtime_application(retain_saver->service->runtime);
    application_retain(application);
    save_last(retain_saver, application);
}

void retain_saver_finish_beside_scan(struct retain_saver *retain_saver)
{
    struct application *application = runtime_application(retain_saver->service->runtime);
    if (application_seal_retained(application))
        save_last(retain_saver, application);
    else if (retain_saver->is_in_use)
        journal_log(&retain_saver->service->journal, MESSAGE_RETAIN_FAILING, NULL,
                    "the retained values stay as they were last saved, since there is no newer "
                    "whole set of them");
}

void retain_saver_destroy(struct retain_saver *retain_saver)
{
    if (!retain_saver)
        return;
    ev_timer_stop(retain_saver->service->loop, &retain_saver->tick);
    ev_timer_stop(retain_saver->service->loop, &retain_saver->patience);
    retain_writer_free(&retain_saver->writer);
    retain_archives_free(retain_saver->archives);
    restoration_free(&retain_saver->restoration);
    free(retain_saver->blank.bytes);
    free(retain_saver);
}

bool retain_saver_is_degraded(const struct retain_saver *retain_saver)
{
    return trouble_of(retain_saver) != NULL;
}

json_t *retain_saver_json(const struct retain_saver *retain_saver)
{
    const struct service *service = retain_saver->service;
    const struct program *layout = runtime_application(service->runtime)->retained.layout;
    const bool is_degraded = retain_saver_is_degraded(retain_saver);
    return json_pack("{s:s, s:o, s:o, s:I, s:I, s:s, s:I, s:I}",                      //
                     "health", is_degraded ? "degraded" : "ok",                       //
                     "error", json_make_text(trouble_of(retain_saver)),               //
                     "state_dir", json_make_text(service->config->state_dir),         //
                     "variables", (json_int_t)layout->symbols.count,                  //
                     "bytes", (json_int_t)(layout->memory_size - PROGRAM_NULL_BYTES), //
                     "restored", retain_saver->restoration.source,                    //
                     "writes", (json_int_t)retain_saver->write_count,                 //
                     "snapshot_ns", (json_int_t)retain_saver->pause_ns);
}
