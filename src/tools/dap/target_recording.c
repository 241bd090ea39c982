/* A recording as the adapter's target: the debug.* requests, answered by replaying it. */
#include <stdlib.h>
#include <string.h>

#include "core/debug/replay_debugger.h"
#include "core/loader/loader.h"
#include "platform/json/member.h"
#include "platform/os/monotonic_clock.h"
#include "service/debugger/debug_view.h"
#include "tools/dap/target.h"

/* Ends a scan that hangs only in the replay, as a damaged file could make it. */
#define WATCHDOG_NS (2 * NS_PER_SECOND)
#define ADVANCE_NS (20 * NS_PER_MS)

struct recording_target {
    struct dap_target target; /* first, so that it leads back here */
    struct dap_recording_options options;
    struct recording *recording;
    struct replay_debugger *replay_debugger;
    json_t *requests; /* the last debug.breakpoints for each file, for the next program */
};

static bool serve(void *context)
{
    const struct dap_recording_options *options = &((struct recording_target *)context)->options;
    return options->serve(options->context);
}

static void set_breakpoints_again(void *context, const struct program *program,
                                  struct breakpoints *breakpoints)
{
    json_t *requests = ((struct recording_target *)context)->requests;
    struct error ignored;
    for (void *at = json_object_iter(requests); at; at = json_object_iter_next(requests, at))
        json_decref(
            debug_view_breakpoints(program, breakpoints, json_object_iter_value(at), &ignored));
}

static json_t *state_json(const struct recording_target *self)
{
    const struct replay *replay = replay_debugger_replay(self->replay_debugger);
    uint64_t number = 0;
    const struct stop *stop = replay_debugger_stop(self->replay_debugger, &number);
    json_t *place = stop ? debug_view_stop(replay_program(replay), stop, number) : json_null();
    if (stop) {
        json_object_set_new(place, "scan", json_integer((json_int_t)replay_scan(replay)));
        json_object_set_new(place, "differs", json_boolean(replay_verification(replay).differs));
    }
    if (stop && stop->reason == STOP_FAULT && replay_lacks_hung_memory(replay))
        json_object_set_new(place, "message",
                            json_sprintf("%s. The recording lacks the variables at the "
                                         "interruption; those shown are from earlier in the task",
                                         json_member_text(place, "message")));
    return json_pack("{s:s, s:i, s:o}", "state", stop ? "paused" : "running", "changes", 0, "stop",
                     place);
}

/* A breakpoint may be meant for a file that only a later program has. */
static json_t *program_json(const struct recording_target *self)
{
    json_t *result =
        debug_view_program(replay_program(replay_debugger_replay(self->replay_debugger)));
    json_t *files = json_object_get(result, "files");
    json_t *seen = json_object();
    json_array_clear(files);
    for (uint32_t i = 0; i < self->recording->programs.count; i++) {
        const struct program *program = self->recording->programs.items[i];
        for (uint32_t at = 0; at < program->files.count; at++) {
            if (!json_object_get(seen, program->files.items[at]))
                json_array_append_new(files, json_string(program->files.items[at]));
            json_object_set_new(seen, program->files.items[at], json_true());
        }
    }
    json_decref(seen);
    return result;
}

static json_t *resume(struct recording_target *self, const char *how, struct error *error)
{
    enum stepping_kind kind = STEPPING_CONTINUE;
    uint64_t number = 0;
    if (!replay_debugger_stop(self->replay_debugger, &number)) {
        error_format(error, NULL, "the replay is not paused");
        return NULL;
    }
    if (stepping_kind_named(how, &kind))
        replay_debugger_resume(self->replay_debugger, kind);
    else
        replay_debugger_go_back(self->replay_debugger, strcmp(how, "back") == 0
                                                           ? REPLAY_DEBUGGER_ONE_SCAN
                                                           : REPLAY_DEBUGGER_TO_BREAKPOINT);
    return json_object();
}

static json_t *ask(struct dap_target *target, json_t *request, struct error *error)
{
    struct recording_target *self = (struct recording_target *)target;
    const char *command = json_member_text(request, "command");
    struct debug_scope scope = {.program =
                                    replay_program(replay_debugger_replay(self->replay_debugger)),
                                .reader = replay_debugger_reader(self->replay_debugger)};
    uint64_t number = 0;
    if (!debug_scope_enter(&scope, replay_debugger_stop(self->replay_debugger, &number), request,
                           error))
        return NULL;
    if (strcmp(command, "debug.state") == 0)
        return state_json(self);
    if (strcmp(command, "debug.program") == 0)
        return program_json(self);
    if (strcmp(command, "debug.variables") == 0)
        return debug_view_variables(&scope, request, error);
    if (strcmp(command, "debug.evaluate") == 0)
        return debug_view_evaluate(&scope, request, error);
    if (strcmp(command, "debug.resume") == 0)
        return resume(self, json_member_text(request, "how"), error);
    if (strcmp(command, "debug.breakpoints") == 0) {
        json_object_set(self->requests, json_member_text(request, "file"), request);
        return debug_view_breakpoints(
            scope.program, replay_debugger_breakpoints(self->replay_debugger), request, error);
    }
    if (strcmp(command, "debug.pause") == 0) {
        replay_debugger_pause(self->replay_debugger);
        return json_object();
    }
    error_format(error, NULL, "a recording cannot be changed");
    return NULL;
}

static bool advance(struct dap_target *target)
{
    struct recording_target *self = (struct recording_target *)target;
    const int64_t deadline = monotonic_now() + ADVANCE_NS;
    while (!target->is_lost && replay_debugger_is_moving(self->replay_debugger) &&
           monotonic_now() < deadline)
        target->is_lost = !replay_debugger_advance(self->replay_debugger, &target->loss);
    return replay_debugger_is_moving(self->replay_debugger);
}

static void destroy(struct dap_target *target)
{
    struct recording_target *self = (struct recording_target *)target;
    replay_debugger_destroy(self->replay_debugger);
    recording_destroy(self->recording);
    json_decref(self->requests);
    free(self);
}

struct dap_target *dap_open_recording(const char *path, const struct dap_recording_options *options,
                                      struct error *error)
{
    struct recording_target *self = malloc(sizeof *self);
    if (!self) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    *self =
        (struct recording_target){.target = {.ask = ask, .advance = advance, .destroy = destroy},
                                  .options = *options,
                                  .recording = loader_load_recording(path, error),
                                  .requests = json_object()};
    const struct replay_debugger_options debugging = {.watchdog_clock = monotonic_clock(),
                                                      .watchdog_ns = WATCHDOG_NS,
                                                      .context = self,
                                                      .while_stopped = serve,
                                                      .on_program = set_breakpoints_again};
    if (self->recording)
        self->replay_debugger = replay_debugger_create(self->recording, &debugging, error);
    if (!self->replay_debugger) {
        destroy(&self->target);
        return NULL;
    }
    if (options->stops_on_entry)
        replay_debugger_pause(self->replay_debugger);
    return &self->target;
}
