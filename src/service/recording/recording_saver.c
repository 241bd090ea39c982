#include "service/recording/recording_saver.h"

#include <ev.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/runtime/recorder_attachment.h"
#include "platform/json/make.h"
#include "platform/json/member.h"
#include "platform/os/monotonic_clock.h"
#include "platform/os/wall_clock.h"
#include "platform/os/workers.h"
#include "service/environment/allocate.h"
#include "service/recording/recording_folder.h"

#define POLL_SECONDS 0.002
#define HEALTH_CHECK_SECONDS 1.0
/* A save waits no longer than this for a resource that hangs, or has no gap in which to hash. */
#define HASH_TIMEOUT_NS NS_PER_SECOND
#define BUSY_PAUSE_NS (200 * NS_PER_US)
#define SHUTDOWN_TIMEOUT_NS (5 * NS_PER_SECOND)

enum {
    MAX_REQUESTED_SAVES = 2, /* at a time, since each holds a whole recording */
    MAX_SAVES = 6,
    MAX_BUSY_PAUSES = 5000,
    OBSTACLE_MAX = 256,
};

struct save {
    struct call *call; /* NULL if a fault has caused the save */
    struct recording_path path;
    int64_t deadline;
    bool has_asked; /* for hashes, which a program that has halted gives unasked */
    bool is_captured;
    struct recording_buffer buffer;
    bool has_failed;
    struct error failure;
    struct save *next;
};

struct recording_saver {
    const struct environment *environment;
    struct controller *controller;
    struct recorder *recorder; /* NULL if it is off */
    struct recording_folder folder;
    ev_timer poll;
    ev_timer health_check;

    struct save *saves; /* oldest first; the worker has the first, once that is captured */
    uint32_t save_count;
    struct save *writing;
    struct worker_job job;
    int64_t last_unix_ms;

    /* These three may be empty. */
    struct recording_path fault_paths[PROGRAM_MAX_RESOURCES];
    struct recording_path last_path;
    struct error last_failure;
    bool was_impaired;
    bool has_warned;
};

static struct track_set *current_track_set(const struct recording_saver *saver)
{
    return recorder_attachment_track_set(controller_application(saver->controller));
}

/* Returns whether anything keeps the scans from being recorded, and if so describes it. */
static bool find_obstacle(const struct recording_saver *saver, char text[OBSTACLE_MAX])
{
    const struct program *program = controller_program(saver->controller);
    const struct track_set *track_set = current_track_set(saver);
    const struct track_set_status status = track_set_status(track_set);
    if (!saver->environment->config->recorder.enabled)
        snprintf(text, OBSTACLE_MAX, "recorder.enabled is false");
    else if (!saver->recorder)
        snprintf(text, OBSTACLE_MAX, "the configuration has no state_dir");
    else if (!track_set)
        snprintf(text, OBSTACLE_MAX,
                 "this program needs a recorder.max_memory_mib of at least %" PRIu64,
                 (track_set_least_bytes(program) >> 20) + 1);
    else if (status.is_behind)
        snprintf(text, OBSTACLE_MAX,
                 "a snapshot of %" PRIu32
                 " bytes takes %.3fms, and no gap between scans is wide enough",
                 program->memory_size, (double)status.copy_ns / NS_PER_MS);
    return !track_set || status.is_behind;
}

/* Warns if the scans are not being recorded. It takes two checks in a row, since one may just have
 * met a snapshot that was waiting for the next gap. */
static void on_health_check(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    struct recording_saver *saver = timer->data;
    char obstacle[OBSTACLE_MAX];
    const bool is_impaired = find_obstacle(saver, obstacle);
    const bool is_certain = is_impaired && (saver->was_impaired || !current_track_set(saver));
    if (is_certain && !saver->has_warned)
        journal_log(&saver->environment->journal, MESSAGE_NOT_RECORDING, NULL,
                    "scans are not being recorded: %s", obstacle);
    saver->was_impaired = is_impaired;
    saver->has_warned = is_certain;
    recorder_drop_unreachable(saver->recorder, current_track_set(saver));
}

static void write_save(struct worker_job *job)
{
    const struct recording_saver *saver = job->context;
    struct save *save = saver->writing;
    struct recording_buffer *buffer = &save->buffer;
    save->has_failed =
        save->has_failed || !recording_buffer_end_file(buffer, &save->failure) ||
        !recording_folder_write(&saver->folder, &save->path,
                                (struct file_contents){buffer->bytes.items, buffer->bytes.count},
                                &save->failure);
}

static void write_next(struct recording_saver *saver)
{
    if (saver->writing || !saver->saves || !saver->saves->is_captured)
        return;
    saver->writing = saver->saves;
    workers_submit(saver->environment->workers, &saver->job);
}

static void report_failure(struct recording_saver *saver, const struct save *save)
{
    const struct journal_field fields[] = {{"PLC_RECORDING", save->path.text}, {0}};
    journal_log(&saver->environment->journal, MESSAGE_RECORDING_FAILED, fields,
                "no recording was saved: %s", save->failure.message);
    saver->last_failure = save->failure;
    for (uint32_t i = 0; i < COUNT_OF(saver->fault_paths); i++)
        if (strcmp(saver->fault_paths[i].text, save->path.text) == 0)
            controller_set_fault_recording(saver->controller, i, NULL);
    if (save->call)
        call_fail(save->call, "%s", save->failure.message);
}

static void report_success(struct recording_saver *saver, const struct save *save)
{
    const struct journal_field fields[] = {{"PLC_RECORDING", save->path.text}, {0}};
    journal_log(&saver->environment->journal, MESSAGE_RECORDING_SAVED, fields,
                "saved the recording %s", save->path.text);
    saver->last_path = save->path;
    saver->last_failure.message[0] = '\0';
    if (save->call)
        call_succeed(save->call, json_pack("{s:o, s:I}", "path", json_make_text(save->path.text),
                                           "bytes", (json_int_t)save->buffer.bytes.count));
}

static struct save *take_first(struct recording_saver *saver)
{
    struct save *save = saver->saves;
    saver->saves = save->next;
    saver->save_count--;
    return save;
}

static void free_save(struct save *save)
{
    free(save->buffer.bytes.items);
    free(save);
}

static void on_written(struct worker_job *job)
{
    struct recording_saver *saver = job->context;
    struct save *save = take_first(saver);
    saver->writing = NULL;
    if (save->has_failed)
        report_failure(saver, save);
    else
        report_success(saver, save);
    free_save(save);
    write_next(saver);
}

/* Copies what has been recorded, once the memories are hashed or the wait for that has run out. An
 * urgent capture does not wait for the hashes. */
static void capture(struct recording_saver *saver, struct save *save, bool is_urgent)
{
    struct track_set *track_set = current_track_set(saver);
    const bool is_hashed =
        save->has_asked ? track_set_has_hashes(track_set) : track_set_is_sealed(track_set);
    const bool is_overdue = monotonic_now() > save->deadline;
    if (!is_hashed && !is_urgent && !is_overdue)
        return;
    enum capture_result result =
        recorder_capture(saver->recorder, track_set, is_hashed, &save->buffer);
    for (int i = 0; is_urgent && result == CAPTURE_BUSY && i < MAX_BUSY_PAUSES; i++) {
        monotonic_sleep(BUSY_PAUSE_NS);
        result = recorder_capture(saver->recorder, track_set, is_hashed, &save->buffer);
    }
    save->is_captured = result != CAPTURE_BUSY;
    save->has_failed = result == CAPTURE_EMPTY;
    if (save->has_failed)
        error_format(&save->failure, NULL, "nothing has been recorded yet");
}

static void advance(struct recording_saver *saver, bool is_urgent)
{
    bool is_waiting = false;
    for (struct save *save = saver->saves; save; save = save->next) {
        if (!save->is_captured)
            capture(saver, save, is_urgent);
        is_waiting |= !save->is_captured;
    }
    if (is_waiting)
        ev_timer_again(saver->environment->loop, &saver->poll);
    else
        ev_timer_stop(saver->environment->loop, &saver->poll);
    write_next(saver);
}

static void on_poll(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    advance(timer->data, false);
}

/* Two saves in one millisecond still get two names. */
static int64_t next_unix_ms(struct recording_saver *saver)
{
    const int64_t unix_ms = wall_clock_now() / NS_PER_MS;
    const bool is_taken =
        unix_ms <= saver->last_unix_ms && unix_ms > saver->last_unix_ms - MAX_SAVES;
    saver->last_unix_ms = is_taken ? saver->last_unix_ms + 1 : unix_ms;
    return saver->last_unix_ms;
}

static struct save *add_save(struct recording_saver *saver, struct call *call, bool asks_for_hashes,
                             const char *cause, struct error *error)
{
    if (saver->save_count >= (call ? MAX_REQUESTED_SAVES : MAX_SAVES)) {
        error_format(error, NULL, "%" PRIu32 " earlier recordings are still being written",
                     saver->save_count);
        return NULL;
    }
    struct save *save = calloc(1, sizeof *save);
    if (!save) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    const int64_t unix_ms = next_unix_ms(saver);
    save->call = call;
    save->has_asked = asks_for_hashes;
    if (save->has_asked)
        track_set_request_hashes(current_track_set(saver));
    save->path = recording_folder_path(&saver->folder, unix_ms, cause);
    save->deadline = monotonic_now() + HASH_TIMEOUT_NS;
    struct recording_label label = {.saved_at = unix_ms / 1000, .version = PLCVM_VERSION};
    snprintf(label.instance, sizeof label.instance, "%s", saver->environment->config->name);
    snprintf(label.cause, sizeof label.cause, "%s", cause);
    recording_buffer_begin_file(&save->buffer, &label);

    struct save **end = &saver->saves;
    while (*end)
        end = &(*end)->next;
    *end = save;
    saver->save_count++;
    return save;
}

static void on_fault(void *context, const struct fault *fault)
{
    struct recording_saver *saver = context;
    controller_set_fault_recording(saver->controller, fault->resource, NULL);
    if (!current_track_set(saver))
        return;
    const struct save *save =
        add_save(saver, NULL, controller_state(saver->controller) != SCHEDULER_FAULTED,
                 trap_code(fault->trap), &saver->last_failure);
    if (!save) {
        journal_log(&saver->environment->journal, MESSAGE_RECORDING_FAILED, NULL,
                    "no recording was saved: %s", saver->last_failure.message);
        return;
    }
    saver->fault_paths[fault->resource] = save->path;
    controller_set_fault_recording(saver->controller, fault->resource,
                                   saver->fault_paths[fault->resource].text);
    advance(saver, false);
}

/* A start or a change would disturb what a save has yet to copy, so the save copies it now. */
static void on_request_submitted(void *context, const struct request *request)
{
    struct recording_saver *saver = context;
    if (saver->saves &&
        (request->kind == REQUEST_START || request->kind == REQUEST_RESTART ||
         request->kind == REQUEST_RESTART_RESOURCE || request->kind == REQUEST_CHANGE))
        advance(saver, true);
}

static void handle_record(void *context, struct call *call, const json_t *request)
{
    struct recording_saver *saver = context;

    const char *action = json_member_string(request, "action");
    char obstacle[OBSTACLE_MAX];
    struct error error;
    if (strcmp(action, "save") != 0) {
        call_fail(call, "record: unknown action '%.64s'; the only one is save", action);
    } else if (!current_track_set(saver) && find_obstacle(saver, obstacle)) {
        call_fail(call, "the recorder is off: %s", obstacle);
    } else if (!add_save(saver, call, true, "request", &error)) {
        call_fail(call, "%s", error.message);
    } else {
        advance(saver, false);
    }
}

static json_t *recorder_json(void *context)
{
    const struct recording_saver *saver = context;
    const struct track_set *track_set = current_track_set(saver);
    const struct track_set_status status = track_set_status(track_set);
    char obstacle[OBSTACLE_MAX] = "";
    const char *state = "recording";
    if (find_obstacle(saver, obstacle))
        state = track_set ? "behind" : "off";
    return json_pack("{s:s, s:o, s:I, s:I, s:I, s:I, s:i, s:o, s:o}",                         //
                     "state", state,                                                          //
                     "obstacle", json_make_text_or_null(obstacle),                            //
                     "window_ns", (json_int_t)saver->environment->config->recorder.window_ns, //
                     "bytes", (json_int_t)status.bytes,                                       //
                     "scan",
                     (json_int_t)(saver->recorder ? recorder_scans(saver->recorder) : 0), //
                     "missed_scans", (json_int_t)status.missed_scans,                     //
                     "saving", (int)saver->save_count,                                    //
                     "last", json_make_text_or_null(saver->last_path.text),               //
                     "error", json_make_text_or_null(saver->last_failure.message));
}

static bool attach(void *context, struct application *application, struct error *error)
{
    const struct recording_saver *saver = context;
    return recorder_attachment_add(saver->recorder, application, error);
}

static void on_ready(void *context)
{
    struct recording_saver *saver = context;
    if (saver->recorder)
        ev_timer_start(saver->environment->loop, &saver->health_check);
}

static const struct command_definition definitions[] = {
    {"record", handle_record, {{"action", MEMBER_TEXT, true}}, .least_role = ROLE_NONE},
    {0},
};

static const struct status_member members[] = {{"recorder", recorder_json}, {0}};

/* Leaves the recorder NULL if there is to be none. */
static bool create_recorder(struct recording_saver *saver, struct error *error)
{
    const struct config *config = saver->environment->config;
    if (!config->recorder.enabled || !config->state_dir)
        return true;
    const struct recorder_limits limits = {config->recorder.window_ns,
                                           (uint32_t)config->recorder.max_memory_mib << 20,
                                           config->realtime.freewheel_gap_ns};
    saver->recorder = recorder_create(limits, monotonic_clock(), error);
    return saver->recorder != NULL;
}

struct recording_saver *recording_saver_create(const struct environment *environment,
                                               struct controller *controller,
                                               struct command_registry *commands,
                                               struct status_registry *status, struct error *error)
{
    static const struct controller_listener listener = {.attach = attach,
                                                        .ready = on_ready,
                                                        .request_submitted = on_request_submitted,
                                                        .fault = on_fault};
    const struct config *config = environment->config;
    struct recording_saver *saver = allocate_zeroed(sizeof *saver, error);
    if (!saver)
        return NULL;
    saver->environment = environment;
    saver->controller = controller;
    saver->folder = (struct recording_folder){config->state_dir, config->recorder.max_files,
                                              config->recorder.max_disk_mib << 20};
    saver->job = (struct worker_job){.run = write_save, .done = on_written, .context = saver};
    ev_timer_init(&saver->poll, on_poll, POLL_SECONDS, POLL_SECONDS);
    ev_timer_init(&saver->health_check, on_health_check, HEALTH_CHECK_SECONDS,
                  HEALTH_CHECK_SECONDS);
    saver->poll.data = saver->health_check.data = saver;
    if (!create_recorder(saver, error)) {
        free(saver);
        return NULL;
    }
    controller_listen(controller, &listener, saver);
    command_registry_add(commands, definitions, saver);
    status_registry_add_members(status, members, saver);
    return saver;
}

void recording_saver_expect_fresh_start(struct recording_saver *saver)
{
    if (saver->recorder)
        recorder_expect_fresh_start(saver->recorder);
}

void recording_saver_finish(struct recording_saver *saver)
{
    const int64_t deadline = monotonic_now() + SHUTDOWN_TIMEOUT_NS;
    advance(saver, true);
    while (saver->writing &&
           workers_await(saver->environment->workers, &saver->job, deadline - monotonic_now()))
        continue;
}

void recording_saver_destroy(struct recording_saver *saver)
{
    if (!saver)
        return;
    ev_timer_stop(saver->environment->loop, &saver->poll);
    ev_timer_stop(saver->environment->loop, &saver->health_check);
    while (saver->saves) {
        struct save *save = take_first(saver);
        if (save->call)
            call_fail(save->call, "the daemon is shutting down");
        free_save(save);
    }
    recorder_destroy(saver->recorder);
    free(saver);
}
