#include "daemon/flight.h"

#include <ev.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "json/make.h"
#include "json/member.h"
#include "runtime/monotonic_clock.h"
#include "runtime/recorder_slot.h"
#include "runtime/wall_clock.h"
#include "runtime/workers.h"
#include "store/recording_folder.h"

#define POLL_SECONDS 0.002
#define PATROL_SECONDS 1.0
/* For a resource that hangs, or has no gap for a hash. */
#define HASH_PATIENCE_NS NS_PER_SECOND
#define BUSY_PAUSE_NS (200 * NS_PER_US)
#define SHUTDOWN_PATIENCE_NS (5 * NS_PER_SECOND)

enum {
    MOST_REQUESTED_SAVES = 2, /* at a time, since each holds a whole recording */
    MOST_SAVES = 6,
    MOST_BUSY_PAUSES = 5000,
    OBSTACLE_MAX = 256,
};

struct save {
    struct call *call; /* NULL for a fault's */
    struct recording_path path;
    int64_t deadline;
    bool is_captured;
    struct draft draft;
    bool has_failed;
    struct error failure;
    struct save *next;
};

struct flight {
    struct service *service;
    struct recorder *recorder; /* NULL if it is off */
    struct recording_folder folder;
    ev_timer poll;
    ev_timer patrol;

    struct save *saves; /* oldest first; the worker has the first, once that is captured */
    uint32_t save_count;
    struct save *writing;
    struct worker_job job;
    int64_t last_unix_ms;

    struct recording_path fault_path; /* these three may be empty */
    struct recording_path last_path;
    struct error last_failure;
    bool was_impaired;
    bool has_warned;
};

static struct reel *current_reel(const struct flight *flight)
{
    return recorder_slot_reel(runtime_application(flight->service->runtime));
}

/* Returns whether anything keeps the scans from being recorded. */
static bool find_obstacle(const struct flight *flight, char text[OBSTACLE_MAX])
{
    const struct service *service = flight->service;
    const struct reel *reel = current_reel(flight);
    const struct reel_status status = reel_status(reel);
    if (!service->config->recorder.enabled)
        snprintf(text, OBSTACLE_MAX, "recorder.enabled is false");
    else if (!flight->recorder)
        snprintf(text, OBSTACLE_MAX, "the configuration has no state_dir");
    else if (!reel)
        snprintf(text, OBSTACLE_MAX,
                 "this program needs a recorder.max_memory_mib of at least %" PRIu64,
                 (reel_least_bytes(service->program) >> 20) + 1);
    else if (status.is_behind)
        snprintf(text, OBSTACLE_MAX,
                 "a snapshot of %" PRIu32
                 " bytes takes %.3fms, and no gap between scans is wide enough",
                 service->program->memory_size, (double)status.copy_ns / NS_PER_MS);
    return !reel || status.is_behind;
}

/* A single patrol may just have met a snapshot that had to wait for the next gap. */
static void on_patrol(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    struct flight *flight = timer->data;
    char obstacle[OBSTACLE_MAX];
    const bool is_impaired = find_obstacle(flight, obstacle);
    const bool is_certain = is_impaired && (flight->was_impaired || !current_reel(flight));
    if (is_certain && !flight->has_warned)
        journal_log(&flight->service->journal, MESSAGE_NOT_RECORDING, NULL,
                    "scans are not being recorded: %s", obstacle);
    flight->was_impaired = is_impaired;
    flight->has_warned = is_certain;
    recorder_forget(flight->recorder, current_reel(flight));
}

static void write_save(struct worker_job *job)
{
    const struct flight *flight = job->context;
    struct save *save = flight->writing;
    struct draft *draft = &save->draft;
    save->has_failed = save->has_failed || !draft_end_file(draft, &save->failure) ||
                       !recording_folder_write(
                           &flight->folder, &save->path,
                           (struct blob){draft->bytes.items, draft->bytes.count}, &save->failure);
}

static void write_next(struct flight *flight)
{
    if (flight->writing || !flight->saves || !flight->saves->is_captured)
        return;
    flight->writing = flight->saves;
    workers_submit(flight->service->workers, &flight->job);
}

static void report_failure(struct flight *flight, const struct save *save)
{
    const struct journal_field fields[] = {{"PLC_RECORDING", save->path.text}, {0}};
    journal_log(&flight->service->journal, MESSAGE_RECORDING_FAILED, fields,
                "no recording was saved: %s", save->failure.message);
    flight->last_failure = save->failure;
    if (strcmp(flight->fault_path.text, save->path.text) == 0)
        flight->fault_path.text[0] = '\0';
    if (save->call)
        call_fail(save->call, "%s", save->failure.message);
}

static void report_success(struct flight *flight, const struct save *save)
{
    const struct journal_field fields[] = {{"PLC_RECORDING", save->path.text}, {0}};
    journal_log(&flight->service->journal, MESSAGE_RECORDING_SAVED, fields,
                "saved the recording %s", save->path.text);
    flight->last_path = save->path;
    flight->last_failure.message[0] = '\0';
    if (save->call)
        call_succeed(save->call, json_pack("{s:o, s:I}", "path", json_make_text(save->path.text),
                                           "bytes", (json_int_t)save->draft.bytes.count));
}

static struct save *take_first(struct flight *flight)
{
    struct save *save = flight->saves;
    flight->saves = save->next;
    flight->save_count--;
    return save;
}

static void free_save(struct save *save)
{
    free(save->draft.bytes.items);
    free(save);
}

static void on_written(struct worker_job *job)
{
    struct flight *flight = job->context;
    struct save *save = take_first(flight);
    flight->writing = NULL;
    if (save->has_failed)
        report_failure(flight, save);
    else
        report_success(flight, save);
    free_save(save);
    write_next(flight);
}

static void capture(struct flight *flight, struct save *save, bool is_urgent)
{
    struct reel *reel = current_reel(flight);
    const bool is_hashed = save->call ? reel_has_answered(reel) : reel_is_sealed(reel);
    const bool is_overdue = monotonic_now() > save->deadline;
    if (!is_hashed && !is_urgent && !is_overdue)
        return;
    enum capture_result result = recorder_capture(flight->recorder, reel, is_hashed, &save->draft);
    for (int i = 0; is_urgent && result == CAPTURE_BUSY && i < MOST_BUSY_PAUSES; i++) {
        monotonic_sleep(BUSY_PAUSE_NS);
        result = recorder_capture(flight->recorder, reel, is_hashed, &save->draft);
    }
    save->is_captured = result != CAPTURE_BUSY;
    save->has_failed = result == CAPTURE_EMPTY;
    if (save->has_failed)
        error_format(&save->failure, NULL, "nothing has been recorded yet");
}

static void advance(struct flight *flight, bool is_urgent)
{
    bool is_waiting = false;
    for (struct save *save = flight->saves; save; save = save->next) {
        if (!save->is_captured)
            capture(flight, save, is_urgent);
        is_waiting |= !save->is_captured;
    }
    if (is_waiting)
        ev_timer_again(flight->service->loop, &flight->poll);
    else
        ev_timer_stop(flight->service->loop, &flight->poll);
    write_next(flight);
}

static void on_poll(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    advance(timer->data, false);
}

/* Two saves in one millisecond still get two names. */
static int64_t next_unix_ms(struct flight *flight)
{
    const int64_t unix_ms = wall_clock_now() / NS_PER_MS;
    const bool is_taken =
        unix_ms <= flight->last_unix_ms && unix_ms > flight->last_unix_ms - MOST_SAVES;
    flight->last_unix_ms = is_taken ? flight->last_unix_ms + 1 : unix_ms;
    return flight->last_unix_ms;
}

static struct save *add_save(struct flight *flight, struct call *call, const char *cause,
                             struct error *error)
{
    if (flight->save_count >= (call ? MOST_REQUESTED_SAVES : MOST_SAVES)) {
        error_format(error, NULL, "%" PRIu32 " earlier recordings are still being written",
                     flight->save_count);
        return NULL;
    }
    struct save *save = calloc(1, sizeof *save);
    if (!save) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    const int64_t unix_ms = next_unix_ms(flight);
    save->call = call;
    save->path = recording_folder_path(&flight->folder, unix_ms, cause);
    save->deadline = monotonic_now() + HASH_PATIENCE_NS;
    struct recording_label label = {.saved_at = unix_ms / 1000, .version = PLCVM_VERSION};
    snprintf(label.instance, sizeof label.instance, "%s", flight->service->config->name);
    snprintf(label.cause, sizeof label.cause, "%s", cause);
    draft_begin_file(&save->draft, &label);

    struct save **end = &flight->saves;
    while (*end)
        end = &(*end)->next;
    *end = save;
    flight->save_count++;
    return save;
}

const char *flight_notice_fault(struct flight *flight, const struct fault *fault)
{
    flight->fault_path.text[0] = '\0';
    if (!current_reel(flight))
        return NULL;
    const struct save *save = add_save(flight, NULL, trap_code(fault->trap), &flight->last_failure);
    if (!save) {
        journal_log(&flight->service->journal, MESSAGE_RECORDING_FAILED, NULL,
                    "no recording was saved: %s", flight->last_failure.message);
        return NULL;
    }
    flight->fault_path = save->path;
    advance(flight, false);
    return flight_fault_recording(flight);
}

const char *flight_fault_recording(const struct flight *flight)
{
    return flight->fault_path.text[0] ? flight->fault_path.text : NULL;
}

void flight_notice_request(struct flight *flight, const struct request *request)
{
    if (flight->saves && (request->kind == REQUEST_START || request->kind == REQUEST_RESTART ||
                          request->kind == REQUEST_CHANGE))
        advance(flight, true);
}

void command_record(struct call *call, const json_t *request)
{
    struct flight *flight = call->service->flight;
    const char *action = json_member_string(request, "action");
    char obstacle[OBSTACLE_MAX];
    struct error error;
    if (strcmp(action, "save") != 0) {
        call_fail(call, "record: unknown action '%.64s'; the only one is save", action);
    } else if (!current_reel(flight) && find_obstacle(flight, obstacle)) {
        call_fail(call, "the recorder is off: %s", obstacle);
    } else if (!add_save(flight, call, "request", &error)) {
        call_fail(call, "%s", error.message);
    } else {
        reel_ask(current_reel(flight));
        advance(flight, false);
    }
}

json_t *flight_json(const struct flight *flight)
{
    const struct reel *reel = current_reel(flight);
    const struct reel_status status = reel_status(reel);
    char obstacle[OBSTACLE_MAX] = "";
    const char *state = "recording";
    if (find_obstacle(flight, obstacle))
        state = reel ? "behind" : "off";
    return json_pack("{s:s, s:o, s:I, s:I, s:I, s:I, s:i, s:o, s:o}",                      //
                     "state", state,                                                       //
                     "obstacle", json_make_text_or_null(obstacle),                         //
                     "window_ns", (json_int_t)flight->service->config->recorder.window_ns, //
                     "bytes", (json_int_t)status.bytes,                                    //
                     "scan",
                     (json_int_t)(flight->recorder ? recorder_scans(flight->recorder) : 0), //
                     "missed_scans", (json_int_t)status.missed_scans,                       //
                     "saving", (int)flight->save_count,                                     //
                     "last", json_make_text_or_null(flight->last_path.text),                //
                     "error", json_make_text_or_null(flight->last_failure.message));
}

bool flight_attach(const struct service *service, struct application *application,
                   struct error *error)
{
    return recorder_slot_attach(service->flight->recorder, application, error);
}

bool flight_create(struct service *service, struct error *error)
{
    const struct config *config = service->config;
    struct flight *flight = service->flight = calloc(1, sizeof *flight);
    if (!flight)
        return error_out_of_memory(error);
    flight->service = service;
    flight->folder = (struct recording_folder){config->state_dir, config->recorder.max_files,
                                               config->recorder.max_disk_mib << 20};
    flight->job = (struct worker_job){.run = write_save, .done = on_written, .context = flight};
    ev_timer_init(&flight->poll, on_poll, POLL_SECONDS, POLL_SECONDS);
    ev_timer_init(&flight->patrol, on_patrol, PATROL_SECONDS, PATROL_SECONDS);
    flight->poll.data = flight->patrol.data = flight;
    if (!config->recorder.enabled || !config->state_dir)
        return true;
    const struct recorder_limits limits = {config->recorder.window_ns,
                                           (uint32_t)config->recorder.max_memory_mib << 20,
                                           config->realtime.freewheel_gap_ns};
    flight->recorder = recorder_create(limits, monotonic_clock(), error);
    return flight->recorder != NULL;
}

void flight_expect_fresh_start(struct flight *flight)
{
    if (flight->recorder)
        recorder_expect_fresh_start(flight->recorder);
}

void flight_begin(struct flight *flight)
{
    if (flight->recorder)
        ev_timer_start(flight->service->loop, &flight->patrol);
}

void flight_finish(struct flight *flight)
{
    const int64_t deadline = monotonic_now() + SHUTDOWN_PATIENCE_NS;
    advance(flight, true);
    while (flight->writing &&
           workers_await(flight->service->workers, &flight->job, deadline - monotonic_now()))
        continue;
}

void flight_destroy(struct flight *flight)
{
    if (!flight)
        return;
    ev_timer_stop(flight->service->loop, &flight->poll);
    ev_timer_stop(flight->service->loop, &flight->patrol);
    while (flight->saves) {
        struct save *save = take_first(flight);
        if (save->call)
            call_fail(save->call, "the daemon is shutting down");
        free_save(save);
    }
    recorder_destroy(flight->recorder);
    free(flight);
}
