#include "service/daemon/recording_saver.h"

#include <ev.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/runtime/recorder_slot.h"
#include "platform/json/make.h"
#include "platform/json/member.h"
#include "platform/os/monotonic_clock.h"
#include "platform/os/wall_clock.h"
#include "platform/os/workers.h"
#include "service/recording/recording_folder.h"

#define POLL_SECONDS 0.002
#define REVIEW_SECONDS 1.0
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

struct recording_saver {
    struct service *service;
    struct recorder *recorder; /* NULL if it is off */
    struct recording_folder folder;
    ev_timer poll;
    ev_timer review;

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

static struct track_set *current_track_set(const struct recording_saver *recording_saver)
{
    return recorder_slot_track_set(runtime_application(recording_saver->service->runtime));
}

/* Returns whether anything keeps the scans from being recorded. */
static bool find_obstacle(const struct recording_saver *recording_saver, char text[OBSTACLE_MAX])
{
    const struct service *service = recording_saver->service;
    const struct track_set *track_set = current_track_set(recording_saver);
    const struct track_set_status status = track_set_status(track_set);
    if (!service->config->recorder.enabled)
        snprintf(text, OBSTACLE_MAX, "recorder.enabled is false");
    else if (!recording_saver->recorder)
        snprintf(text, OBSTACLE_MAX, "the configuration has no state_dir");
    else if (!track_set)
        snprintf(text, OBSTACLE_MAX,
                 "this program needs a recorder.max_memory_mib of at least %" PRIu64,
                 (track_set_least_bytes(service->program) >> 20) + 1);
    else if (status.is_behind)
        snprintf(text, OBSTACLE_MAX,
                 "a snapshot of %" PRIu32
                 " bytes takes %.3fms, and no gap between scans is wide enough",
                 service->program->memory_size, (double)status.copy_ns / NS_PER_MS);
    return !track_set || status.is_behind;
}

/* A single patrol may just have met a snapshot that had to wait for the next gap. */
static void on_review(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    struct recording_saver *recording_saver = timer->data;
    char obstacle[OBSTACLE_MAX];
    const bool is_impaired = find_obstacle(recording_saver, obstacle);
    const bool is_certain =
        is_impaired && (recording_saver->was_impaired || !current_track_set(recording_saver));
    if (is_certain && !recording_saver->has_warned)
        journal_log(&recording_saver->service->journal, MESSAGE_NOT_RECORDING, NULL,
                    "scans are not being recorded: %s", obstacle);
    recording_saver->was_impaired = is_impaired;
    recording_saver->has_warned = is_certain;
    recorder_forget(recording_saver->recorder, current_track_set(recording_saver));
}

static void write_save(struct worker_job *job)
{
    const struct recording_saver *recording_saver = job->context;
    struct save *save = recording_saver->writing;
    struct draft *draft = &save->draft;
    save->has_failed = save->has_failed || !draft_end_file(draft, &save->failure) ||
                       !recording_folder_write(
                           &recording_saver->folder, &save->path,
                           (struct blob){draft->bytes.items, draft->bytes.count}, &save->failure);
}

static void write_next(struct recording_saver *recording_saver)
{
    if (recording_saver->writing || !recording_saver->saves || !recording_saver->saves->is_captured)
        return;
    recording_saver->writing = recording_saver->saves;
    workers_submit(recording_saver->service->workers, &recording_saver->job);
}

static void report_failure(struct recording_saver *recording_saver, const struct save *save)
{
    const struct journal_field fields[] = {{"PLC_RECORDING", save->path.text}, {0}};
    journal_log(&recording_saver->service->journal, MESSAGE_RECORDING_FAILED, fields,
                "no recording was saved: %s", save->failure.message);
    recording_saver->last_failure = save->failure;
    if (strcmp(recording_saver->fault_path.text, save->path.text) == 0)
        recording_saver->fault_path.text[0] = '\0';
    if (save->call)
        call_fail(save->call, "%s", save->failure.message);
}

static void report_success(struct recording_saver *recording_saver, const struct save *save)
{
    const struct journal_field fields[] = {{"PLC_RECORDING", save->path.text}, {0}};
    journal_log(&recording_saver->service->journal, MESSAGE_RECORDING_SAVED, fields,
                "saved the recording %s", save->path.text);
    recording_saver->last_path = save->path;
    recording_saver->last_failure.message[0] = '\0';
    if (save->call)
        call_succeed(save->call, json_pack("{s:o, s:I}", "path", json_make_text(save->path.text),
                                           "bytes", (json_int_t)save->draft.bytes.count));
}

static struct save *take_first(struct recording_saver *recording_saver)
{
    struct save *save = recording_saver->saves;
    recording_saver->saves = save->next;
    recording_saver->save_count--;
    return save;
}

static void free_save(struct save *save)
{
    free(save->draft.bytes.items);
    free(save);
}

static void on_written(struct worker_job *job)
{
    struct recording_saver *recording_saver = job->context;
    struct save *save = take_first(recording_saver);
    recording_saver->writing = NULL;
    if (save->has_failed)
        report_failure(recording_saver, save);
    else
        report_success(recording_saver, save);
    free_save(save);
    write_next(recording_saver);
}

static void capture(struct recording_saver *recording_saver, struct save *save, bool is_urgent)
{
    struct track_set *track_set = current_track_set(recording_saver);
    const bool is_hashed =
        save->call ? track_set_has_answered(track_set) : track_set_is_sealed(track_set);
    const bool is_overdue = monotonic_now() > save->deadline;
    if (!is_hashed && !is_urgent && !is_overdue)
        return;
    enum capture_result result =
        recorder_capture(recording_saver->recorder, track_set, is_hashed, &save->draft);
    for (int i = 0; is_urgent && result == CAPTURE_BUSY && i < MOST_BUSY_PAUSES; i++) {
        monotonic_sleep(BUSY_PAUSE_NS);
        result = recorder_capture(recording_saver->recorder, track_set, is_hashed, &save->draft);
    }
    save->is_captured = result != CAPTURE_BUSY;
    save->has_failed = result == CAPTURE_EMPTY;
    if (save->has_failed)
        error_format(&save->failure, NULL, "nothing has been recorded yet");
}

static void advance(struct recording_saver *recording_saver, bool is_urgent)
{
    bool is_waiting = false;
    for (struct save *save = recording_saver->saves; save; save = save->next) {
        if (!save->is_captured)
            capture(recording_saver, save, is_urgent);
        is_waiting |= !save->is_captured;
    }
    if (is_waiting)
        ev_timer_again(recording_saver->service->loop, &recording_saver->poll);
    else
        ev_timer_stop(recording_saver->service->loop, &recording_saver->poll);
    write_next(recording_saver);
}

static void on_poll(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    advance(timer->data, false);
}

/* Two saves in one millisecond still get two names. */
static int64_t next_unix_ms(struct recording_saver *recording_saver)
{
    const int64_t unix_ms = wall_clock_now() / NS_PER_MS;
    const bool is_taken = unix_ms <= recording_saver->last_unix_ms &&
                          unix_ms > recording_saver->last_unix_ms - MOST_SAVES;
    recording_saver->last_unix_ms = is_taken ? recording_saver->last_unix_ms + 1 : unix_ms;
    return recording_saver->last_unix_ms;
}

static struct save *add_save(struct recording_saver *recording_saver, struct call *call,
                             const char *cause, struct error *error)
{
    if (recording_saver->save_count >= (call ? MOST_REQUESTED_SAVES : MOST_SAVES)) {
        error_format(error, NULL, "%" PRIu32 " earlier recordings are still being written",
                     recording_saver->save_count);
        return NULL;
    }
    struct save *save = calloc(1, sizeof *save);
    if (!save) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    const int64_t unix_ms = next_unix_ms(recording_saver);
    save->call = call;
    save->path = recording_folder_path(&recording_saver->folder, unix_ms, cause);
    save->deadline = monotonic_now() + HASH_PATIENCE_NS;
    struct recording_label label = {.saved_at = unix_ms / 1000, .version = PLCVM_VERSION};
    snprintf(label.instance, sizeof label.instance, "%s", recording_saver->service->config->name);
    snprintf(label.cause, sizeof label.cause, "%s", cause);
    draft_begin_file(&save->draft, &label);

    struct save **end = &recording_saver->saves;
    while (*end)
        end = &(*end)->next;
    *end = save;
    recording_saver->save_count++;
    return save;
}

const char *recording_saver_notice_fault(struct recording_saver *recording_saver,
                                         const struct fault *fault)
{
    recording_saver->fault_path.text[0] = '\0';
    if (!current_track_set(recording_saver))
        return NULL;
    const struct save *save =
        add_save(recording_saver, NULL, trap_code(fault->trap), &recording_saver->last_failure);
    if (!save) {
        journal_log(&recording_saver->service->journal, MESSAGE_RECORDING_FAILED, NULL,
                    "no recording was saved: %s", recording_saver->last_failure.message);
        return NULL;
    }
    recording_saver->fault_path = save->path;
    advance(recording_saver, false);
    return recording_saver_fault_recording(recording_saver);
}

const char *recording_saver_fault_recording(const struct recording_saver *recording_saver)
{
    return recording_saver->fault_path.text[0] ? recording_saver->fault_path.text : NULL;
}

void recording_saver_notice_request(struct recording_saver *recording_saver,
                                    const struct request *request)
{
    if (recording_saver->saves &&
        (request->kind == REQUEST_START || request->kind == REQUEST_RESTART ||
         request->kind == REQUEST_CHANGE))
        advance(recording_saver, true);
}

void command_record(struct call *call, const json_t *request)
{
    struct recording_saver *recording_saver = call->service->recording_saver;
    const char *action = json_member_string(request, "action");
    char obstacle[OBSTACLE_MAX];
    struct error error;
    if (strcmp(action, "save") != 0) {
        call_fail(call, "record: unknown action '%.64s'; the only one is save", action);
    } else if (!current_track_set(recording_saver) && find_obstacle(recording_saver, obstacle)) {
        call_fail(call, "the recorder is off: %s", obstacle);
    } else if (!add_save(recording_saver, call, "request", &error)) {
        call_fail(call, "%s", error.message);
    } else {
        track_set_ask(current_track_set(recording_saver));
        advance(recording_saver, false);
    }
}

json_t *recording_saver_json(const struct recording_saver *recording_saver)
{
    const struct track_set *track_set = current_track_set(recording_saver);
    const struct track_set_status status = track_set_status(track_set);
    char obstacle[OBSTACLE_MAX] = "";
    const char *state = "recording";
    if (find_obstacle(recording_saver, obstacle))
        state = track_set ? "behind" : "off";
    return json_pack(
        "{s:s, s:o, s:I, s:I, s:I, s:I, s:i, s:o, s:o}",                               //
        "state", state,                                                                //
        "obstacle", json_make_text_or_null(obstacle),                                  //
        "window_ns", (json_int_t)recording_saver->service->config->recorder.window_ns, //
        "bytes", (json_int_t)status.bytes,                                             //
        "scan",
        (json_int_t)(recording_saver->recorder ? recorder_scans(recording_saver->recorder) : 0), //
        "missed_scans", (json_int_t)status.missed_scans,                                         //
        "saving", (int)recording_saver->save_count,                                              //
        "last", json_make_text_or_null(recording_saver->last_path.text),                         //
        "error", json_make_text_or_null(recording_saver->last_failure.message));
}

bool recording_saver_attach(const struct service *service, struct application *application,
                            struct error *error)
{
    return recorder_slot_attach(service->recording_saver->recorder, application, error);
}

bool recording_saver_create(struct service *service, struct error *error)
{
    const struct config *config = service->config;
    struct recording_saver *recording_saver = service->recording_saver =
        calloc(1, sizeof *recording_saver);
    if (!recording_saver)
        return error_out_of_memory(error);
    recording_saver->service = service;
    recording_saver->folder = (struct recording_folder){
        config->state_dir, config->recorder.max_files, config->recorder.max_disk_mib << 20};
    recording_saver->job =
        (struct worker_job){.run = write_save, .done = on_written, .context = recording_saver};
    ev_timer_init(&recording_saver->poll, on_poll, POLL_SECONDS, POLL_SECONDS);
    ev_timer_init(&recording_saver->review, on_review, REVIEW_SECONDS, REVIEW_SECONDS);
    recording_saver->poll.data = recording_saver->review.data = recording_saver;
    if (!config->recorder.enabled || !config->state_dir)
        return true;
    const struct recorder_limits limits = {config->recorder.window_ns,
                                           (uint32_t)config->recorder.max_memory_mib << 20,
                                           config->realtime.freewheel_gap_ns};
    recording_saver->recorder = recorder_create(limits, monotonic_clock(), error);
    return recording_saver->recorder != NULL;
}

void recording_saver_expect_fresh_start(struct recording_saver *recording_saver)
{
    if (recording_saver->recorder)
        recorder_expect_fresh_start(recording_saver->recorder);
}

void recording_saver_begin(struct recording_saver *recording_saver)
{
    if (recording_saver->recorder)
        ev_timer_start(recording_saver->service->loop, &recording_saver->review);
}

void recording_saver_finish(struct recording_saver *recording_saver)
{
    const int64_t deadline = monotonic_now() + SHUTDOWN_PATIENCE_NS;
    advance(recording_saver, true);
    while (recording_saver->writing &&
           workers_await(recording_saver->service->workers, &recording_saver->job,
                         deadline - monotonic_now()))
        continue;
}

void recording_saver_destroy(struct recording_saver *recording_saver)
{
    if (!recording_saver)
        return;
    ev_timer_stop(recording_saver->service->loop, &recording_saver->poll);
    ev_timer_stop(recording_saver->service->loop, &recording_saver->review);
    while (recording_saver->saves) {
        struct save *save = take_first(recording_saver);
        if (save->call)
            call_fail(save->call, "the daemon is shutting down");
        free_save(save);
    }
    recorder_destroy(recording_saver->recorder);
    free(recording_saver);
}
