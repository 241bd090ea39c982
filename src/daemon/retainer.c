#include "daemon/retainer.h"

#include <ev.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/call.h"
#include "daemon/flight.h"
#include "daemon/supervisor.h"
#include "json/make.h"
#include "runtime/monotonic_clock.h"
#include "runtime/workers.h"
#include "store/retain_restore.h"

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

struct retainer {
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

static void set_trouble(struct retainer *retainer, const struct error *error)
{
    const struct journal *journal = &retainer->service->journal;
    if (error && strcmp(error->message, retainer->trouble.message) != 0)
        journal_log(journal, MESSAGE_RETAIN_FAILING, NULL,
                    "retained values are not being saved: %s. The program runs on", error->message);
    else if (!error && retainer->trouble.message[0])
        journal_log(journal, MESSAGE_RETAIN_RECOVERED, NULL,
                    "retained values are being saved again");
    retainer->trouble = error ? *error : (struct error){0};
}

static const char *trouble_of(const struct retainer *retainer)
{
    return retainer->trouble.message[0] ? retainer->trouble.message : NULL;
}

static void call_waiters(struct retain_waiter **list, const char *problem)
{
    while (*list) {
        struct retain_waiter *waiter = *list;
        *list = waiter->next;
        waiter->done(waiter, problem);
    }
}

static void tick_in(struct retainer *retainer, double seconds)
{
    const double interval = (double)retainer->service->config->retain.interval_ns / NS_PER_SECOND;
    ev_timer_stop(retainer->service->loop, &retainer->tick);
    ev_timer_set(&retainer->tick, seconds, interval);
    ev_timer_start(retainer->service->loop, &retainer->tick);
}

static void end_save(struct retainer *retainer)
{
    retainer->phase = PHASE_IDLE;
    call_waiters(&retainer->waiters, trouble_of(retainer));
    if (!retainer->next_waiters)
        ev_timer_stop(retainer->service->loop, &retainer->patience);
    if (retainer->is_wanted_again)
        tick_in(retainer, 0);
}

/* Gives the writer the archives, and a file of the current layout to be filled. */
static bool prepare_writer(struct retainer *retainer, const struct program *layout)
{
    struct retain_writer *writer = &retainer->writer;
    struct retain_archive **end = &writer->archives;
    while (*end)
        end = &(*end)->next;
    *end = retainer->archives;
    retainer->archives = NULL;

    struct error error;
    if ((retainer->blank.bytes || retain_file_create(&retainer->blank, layout, &error)) &&
        retain_file_renew(&writer->next, retainer->blank, &error))
        return true;
    set_trouble(retainer, &error);
    return false;
}

static void review_run(struct retainer *retainer)
{
    struct retain_writer *writer = &retainer->writer;
    while (writer->archives && writer->archives->name.text[0]) {
        struct retain_archive *archive = writer->archives;
        journal_log(&retainer->service->journal, MESSAGE_RETAIN_LOST, NULL,
                    "the values from before are kept; see them with 'plcvm retained %s/%s'",
                    writer->store.path, archive->name.text);
        writer->archives = archive->next;
        archive->next = NULL;
        retain_archives_free(archive);
    }
    retainer->write_count += writer->has_written;
    set_trouble(retainer, writer->has_failed ? &writer->failure : NULL);
}

/* While nothing else can touch the application's values. */
static void save_directly(struct retainer *retainer, const struct retained *retained)
{
    if (!retainer->is_in_use || !retainer->writer.store.path ||
        retained->state != RETAINED_FILLED || !prepare_writer(retainer, retained->layout))
        return;
    memcpy(retain_file_values(retainer->writer.next), retained->values,
           retained->layout->memory_size);
    retainer->writer.wants_mirror = true;
    retain_writer_run(&retainer->writer);
    review_run(retainer);
}

static void run_writer(struct worker_job *job)
{
    retain_writer_run(&((struct retainer *)job->context)->writer);
}

static void on_written(struct worker_job *job)
{
    review_run(job->context);
    end_save(job->context);
}

static void warn_of_pause(struct retainer *retainer)
{
    const struct program *program = retainer->service->program;
    if (retainer->has_warned_of_pause ||
        runtime_application(retainer->service->runtime)->retains_every_round)
        return;
    for (uint32_t i = 0; i < program->tasks.count && !retainer->has_warned_of_pause; i++) {
        const struct task *task = &program->tasks.items[i];
        retainer->has_warned_of_pause =
            task->enabled && task->kind == TASK_CYCLIC && task->interval_ns < retainer->pause_ns;
        if (retainer->has_warned_of_pause)
            journal_log(&retainer->service->journal, MESSAGE_RETAIN_SLOW, NULL,
                        "a snapshot of the retained values took %.3fms, which is longer than the "
                        "interval of task %s",
                        (double)retainer->pause_ns / NS_PER_MS, task->name);
    }
}

static void on_captured(struct request *request)
{
    struct retainer *retainer = (struct retainer *)request;
    if (retainer->service->is_stopping) {
        end_save(retainer);
        return;
    }
    retainer->pause_ns = request->pause_ns;
    warn_of_pause(retainer);
    retainer->phase = PHASE_WRITING;
    retainer->writing_since = monotonic_now();
    workers_submit(retainer->service->workers, &retainer->job);
}

static void begin_save(struct retainer *retainer)
{
    struct service *service = retainer->service;
    const struct retained *retained = &runtime_application(service->runtime)->retained;
    const bool is_possible = retainer->is_in_use && retainer->writer.store.path &&
                             retained->state == RETAINED_FILLED &&
                             prepare_writer(retainer, retained->layout);
    if (is_possible) {
        retainer->writer.wants_mirror |= retainer->next_waiters != NULL;
        retainer->request = (struct request){.kind = REQUEST_SAVE,
                                             .bytes = retain_file_values(retainer->writer.next),
                                             .done = on_captured};
        if (!supervisor_submit(service->supervisor, &retainer->request)) {
            tick_in(retainer, RETRY_SECONDS);
            return;
        }
    }
    retainer->phase = PHASE_CAPTURING;
    retainer->is_wanted_again = false;
    retainer->waiters = retainer->next_waiters;
    retainer->next_waiters = NULL;
    if (!is_possible)
        end_save(retainer);
}

static void note_hung_write(struct retainer *retainer)
{
    struct error error;
    error_format(&error, NULL, "a write to %s has not ended after %d s",
                 retainer->service->config->state_dir, HUNG_SECONDS);
    set_trouble(retainer, &error);
}

static void on_tick(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    struct retainer *retainer = timer->data;
    if (retainer->phase == PHASE_IDLE) {
        begin_save(retainer);
    } else if (retainer->phase == PHASE_WRITING &&
               monotonic_now() - retainer->writing_since > HUNG_SECONDS * NS_PER_SECOND) {
        note_hung_write(retainer);
    }
}

static void on_patience_spent(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    struct retainer *retainer = timer->data;
    static const char problem[] = "the save has not ended yet";
    call_waiters(&retainer->waiters, problem);
    call_waiters(&retainer->next_waiters, problem);
}

void retainer_save(struct retainer *retainer, struct retain_waiter *waiter)
{
    if (waiter) {
        waiter->next = retainer->next_waiters;
        retainer->next_waiters = waiter;
        if (!ev_is_active(&retainer->patience))
            ev_timer_again(retainer->service->loop, &retainer->patience);
    }
    retainer->is_wanted_again = true;
    tick_in(retainer, 0);
}

static void keep_archive(struct retainer *retainer, struct retain_archive *archive)
{
    archive->next = retainer->archives;
    retainer->archives = archive;
}

/* The application has its initial values, and does not run. */
static bool restore(struct retainer *retainer, struct application *application, struct error *error)
{
    struct restoration *restoration = &retainer->restoration;
    struct retain_archive *archive = calloc(1, sizeof *archive);
    bool loses = false;
    const bool is_restored = archive ? restoration_apply(restoration, application,
                                                         &retainer->service->journal, &loses, error)
                                     : error_out_of_memory(error);
    if (is_restored && loses) {
        archive->file = restoration->file;
        restoration->file = (struct retain_file){0};
        keep_archive(retainer, archive);
    } else {
        free(archive);
    }
    if (is_restored)
        restoration_free(restoration);
    else
        application->retained.state = RETAINED_WITHHELD;
    return is_restored;
}

static void note_use(struct retainer *retainer, const struct application *application)
{
    const bool retains = application->retained.layout->symbols.count > 0;
    retainer->is_in_use |= retains;
    if (retains && !retainer->service->config->state_dir)
        set_trouble(retainer, &(struct error){.message = "the configuration has no state_dir"});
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
static void archive_losses(struct retainer *retainer, const struct change *change,
                           struct retain_rescue *rescue)
{
    struct retained *old = &change->from->retained;
    struct carry_outcome outcome = {0};
    carry_apply(change->retained, 0, &old->values, rescue->scratch, &outcome);
    if (retain_log_losses(&retainer->service->journal, change->retained, &outcome) &&
        retainer->service->config->state_dir) {
        memcpy(retain_file_values(rescue->archive->file), old->values, old->layout->memory_size);
        keep_archive(retainer, rescue->archive);
        rescue->archive = NULL;
    }
}

void retainer_follow_change(struct retainer *retainer, const struct change *change,
                            struct retain_rescue *rescue)
{
    struct error error;
    if (retainer->restoration.layout) {
        if (!restore(retainer, change->to, &error))
            set_trouble(retainer, &error);
    } else if (change->from->retained.state == RETAINED_FILLED) {
        archive_losses(retainer, change, rescue);
    }
    free(retainer->blank.bytes);
    retainer->blank = (struct retain_file){0};
    retainer->has_warned_of_pause = false;
    note_use(retainer, change->to);
    retainer_save(retainer, NULL);
}

static bool open_store(struct retainer *retainer, struct application *application,
                       struct error *error)
{
    struct retain_writer *writer = &retainer->writer;
    const struct service *service = retainer->service;
    if (!retain_store_open(&writer->store, service->config->state_dir, error)) {
        if (writer->store.is_taken || error_is_shortage(error))
            return false;
        if (retainer->is_in_use)
            set_trouble(retainer, error);
        return true;
    }
    if (!restoration_read(&retainer->restoration, writer, &service->journal, error))
        return false;
    retainer->is_in_use |= retainer->restoration.layout != NULL;
    if (!retainer->restoration.layout)
        flight_expect_fresh_start(service->flight);
    if (!retainer->is_in_use)
        return true;
    /* A program that faults while it initialises leaves the stored values to the next one. */
    if (!application_prepare(application)) {
        application->retained.state = RETAINED_WITHHELD;
        return true;
    }
    if (retainer->restoration.layout && !restore(retainer, application, error))
        return false;
    /* With both files as new as this start, no later fall-back can go behind it. */
    save_directly(retainer, &application->retained);
    return true;
}

struct retainer *retainer_create(struct service *service, struct application *application,
                                 struct error *error)
{
    struct retainer *retainer = malloc(sizeof *retainer);
    if (!retainer) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    *retainer = (struct retainer){
        .service = service,
        .job = {.run = run_writer, .done = on_written, .context = retainer},
        .writer.store.folder = -1,
        .restoration.source = "none",
    };
    ev_timer_init(&retainer->tick, on_tick, 0, 0);
    ev_timer_init(&retainer->patience, on_patience_spent, 0, WAITER_PATIENCE_SECONDS);
    retainer->tick.data = retainer->patience.data = retainer;
    note_use(retainer, application);
    if (service->config->state_dir && !open_store(retainer, application, error)) {
        retainer_destroy(retainer);
        return NULL;
    }
    tick_in(retainer, (double)service->config->retain.interval_ns / NS_PER_SECOND);
    return retainer;
}

static void save_last(struct retainer *retainer, const struct application *application)
{
    if (workers_await(retainer->service->workers, &retainer->job, HUNG_SECONDS * NS_PER_SECOND))
        save_directly(retainer, &application->retained);
    else
        note_hung_write(retainer);
    call_waiters(&retainer->waiters, trouble_of(retainer));
    call_waiters(&retainer->next_waiters, trouble_of(retainer));
}

void retainer_finish(struct retainer *retainer)
{
    struct application *application = runtime_application(retainer->service->runtime);
    application_retain(application);
    save_last(retainer, application);
}

void retainer_finish_beside_scan(struct retainer *retainer)
{
    struct application *application = runtime_application(retainer->service->runtime);
    if (application_seal_retained(application))
        save_last(retainer, application);
    else if (retainer->is_in_use)
        journal_log(&retainer->service->journal, MESSAGE_RETAIN_FAILING, NULL,
                    "the retained values stay as they were last saved, since there is no newer "
                    "whole set of them");
}

void retainer_destroy(struct retainer *retainer)
{
    if (!retainer)
        return;
    ev_timer_stop(retainer->service->loop, &retainer->tick);
    ev_timer_stop(retainer->service->loop, &retainer->patience);
    retain_writer_free(&retainer->writer);
    retain_archives_free(retainer->archives);
    restoration_free(&retainer->restoration);
    free(retainer->blank.bytes);
    free(retainer);
}

bool retainer_is_degraded(const struct retainer *retainer)
{
    return trouble_of(retainer) != NULL;
}

json_t *retainer_json(const struct retainer *retainer)
{
    const struct service *service = retainer->service;
    const struct program *layout = runtime_application(service->runtime)->retained.layout;
    const bool is_degraded = retainer_is_degraded(retainer);
    return json_pack("{s:s, s:o, s:o, s:I, s:I, s:s, s:I, s:I}",                      //
                     "health", is_degraded ? "degraded" : "ok",                       //
                     "error", json_make_text(trouble_of(retainer)),                   //
                     "state_dir", json_make_text(service->config->state_dir),         //
                     "variables", (json_int_t)layout->symbols.count,                  //
                     "bytes", (json_int_t)(layout->memory_size - PROGRAM_NULL_BYTES), //
                     "restored", retainer->restoration.source,                        //
                     "writes", (json_int_t)retainer->write_count,                     //
                     "snapshot_ns", (json_int_t)retainer->pause_ns);
}
