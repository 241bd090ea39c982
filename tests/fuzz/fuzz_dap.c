/* The input is all that an editor sends to the debug adapter. If it starts with {, each line is a
 * message and gets its header here. Every attach reaches the daemon in this process, and every
 * launch a recording of the plant, whatever they name. */
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "core/loader/loader.h"
#include "core/runtime/recorder_attachment.h"
#include "daemon_rig.h"
#include "fuzz.h"
#include "model/symbols/symbols.h"
#include "plant.h"
#include "platform/json/member.h"
#include "run.h"
#include "tools/client/connection.h"
#include "tools/client/instances.h"
#include "tools/dap/dap.h"
#include "tools/dap/paths.h"
#include "tools/dap/wire.h"

static struct assembly *assembly;
static struct recording_buffer recording;
static bool has_attached;

/* fuzz.mk lets these take the place of the product's, which open what the editor names. */

const char *ctl_instances_choose(struct ctl_instances *instances, const char *name, bool *ambiguous,
                                 struct error *error)
{
    (void)instances, (void)name, (void)error;
    *ambiguous = false;
    return "plant";
}

int ctl_connect(const char *socket_path, int timeout_seconds, struct error *error)
{
    (void)socket_path, (void)timeout_seconds, (void)error;
    has_attached = true;
    return dup(STDIN_FILENO);
}

json_t *ctl_ask(int descriptor, const char *peer, const json_t *request, struct error *error)
{
    (void)descriptor, (void)peer, (void)error;
    json_t *copy = json_deep_copy(request);
    if (strcmp(json_member_text(request, "command"), "debug.state") == 0)
        daemon_rig_step();
    json_t *reply = daemon_rig_ask(copy, &has_attached);
    json_decref(copy);
    return reply;
}

struct recording *loader_load_recording(const char *path, struct error *error)
{
    (void)path;
    return recording_read(fuzz_copy(recording.bytes.items, recording.bytes.count),
                          recording.bytes.count, error);
}

char *dap_paths_find(const char *root, const char *file)
{
    return root[0] == '/' ? strdup(file) : NULL;
}

/* A few scans, the last of which faults. */
static void record_plant(void)
{
    struct error error;
    struct variable divisor;
    struct run run = {0};
    struct program *program = plant_program();
    run.recorder = recorder_create((struct recorder_limits){NS_PER_SECOND, 1 << 20, NS_PER_MS},
                                   &run.clock.clock, &error);
    if (!run.recorder || !run_open(&run, program, &error) ||
        !symbols_find(program, "main.divisor", &divisor, NULL, &error))
        fuzz_fail("%s", error.message);
    run_start(&run);
    run_rounds(&run, 3);
    struct track_set *track_set = recorder_attachment_track_set(run.application);
    uint8_t zero[2] = {0};
    const struct request_range range = {
        .offset = divisor.offset, .size = sizeof zero, .mask = 0xFF};
    const struct request write = {
        .kind = REQUEST_WRITE, .ranges = &range, .range_count = 1, .bytes = zero};
    request_transfer(&write, 0, run.application->schedulers[0], NULL);
    run_rounds(&run, 1);
    track_set_request_hashes(track_set);
    track_set_poll(track_set, 0);
    recording_buffer_begin_file(&recording,
                                &(struct recording_label){.instance = "plant", .cause = "fuzz"});
    if (recorder_capture(run.recorder, track_set, false, &recording) != CAPTURE_DONE ||
        !recording_buffer_end_file(&recording, &error))
        fuzz_fail("the plant cannot be recorded");
    run_close(&run);
    recorder_destroy(run.recorder);
    program_destroy(program);
}

static struct file_contents frame_input(const uint8_t *data, size_t size)
{
    if (size == 0 || data[0] != '{')
        return (struct file_contents){fuzz_copy(data, size), size};
    char *text = NULL;
    size_t text_size = 0;
    FILE *out = open_memstream(&text, &text_size);
    for (size_t at = 0, length = 0; at < size; at += length + 1) {
        const uint8_t *end = memchr(data + at, '\n', size - at);
        length = end ? (size_t)(end - data) - at : size - at;
        fprintf(out, "Content-Length: %zu\r\n\r\n", length);
        fwrite(data + at, 1, length, out);
    }
    fclose(out);
    return (struct file_contents){(uint8_t *)text, text_size};
}

/* Takes the first message off the stream, or returns false. */
static bool take_message(struct file_contents *stream, const char **body, size_t *size)
{
    struct dap_frame frame;
    struct error error = {0};
    const enum dap_framing framing =
        dap_find_frame((const char *)stream->bytes, stream->size, &frame, &error);
    if (framing == DAP_GARBLED)
        fuzz_expect_reason(&error);
    if (framing != DAP_FRAMED)
        return false;
    if (frame.body_at + frame.body_size > stream->size)
        fuzz_fail("a message ends after its stream");
    *body = (const char *)stream->bytes + frame.body_at;
    *size = frame.body_size;
    stream->bytes += frame.body_at + frame.body_size;
    stream->size -= frame.body_at + frame.body_size;
    return true;
}

/* Returns whether it ends the session. */
static bool check_response(const json_t *response, struct file_contents *requests)
{
    const char *body = NULL;
    size_t size = 0;
    struct dap_request request;
    struct error error;
    if (!take_message(requests, &body, &size))
        fuzz_fail("a response to no request");
    const bool is_valid = dap_decode_request(body, size, &request, &error);
    const bool is_done = json_is_true(json_object_get(response, "success"));
    const char *reason = json_member_text(response, "message");
    if (json_integer_value(json_object_get(response, "request_seq")) != request.seq ||
        strcmp(json_member_text(response, "command"), request.command) != 0 ||
        (is_done && !is_valid))
        fuzz_fail("a response does not go with its request");
    if (!is_done && (!*reason || strcmp(reason, "out of memory") == 0))
        fuzz_fail("%s is refused without a true reason", request.command);
    const bool is_last = is_done && strcmp(request.command, "disconnect") == 0;
    json_decref(request.message);
    return is_last;
}

static void check_output(struct file_contents output, struct file_contents requests)
{
    const char *body = NULL;
    size_t size = 0;
    bool has_ended = false;
    for (json_int_t seq = 1; take_message(&output, &body, &size); seq++) {
        json_t *message = json_loadb(body, size, JSON_REJECT_DUPLICATES, NULL);
        if (json_integer_value(json_object_get(message, "seq")) != seq)
            fuzz_fail("the messages are not numbered in order");
        if (strcmp(json_member_text(message, "type"), "response") == 0)
            has_ended = check_response(message, &requests);
        json_decref(message);
    }
    if (output.size > 0)
        fuzz_fail("the output ends in something that is no message");
    if (!has_ended && take_message(&requests, &body, &size))
        fuzz_fail("a request has no response");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!assembly) {
        assembly = daemon_rig_start();
        record_plant();
        if (dup2(memfd_create("editor", 0), STDIN_FILENO) < 0)
            fuzz_fail("cannot make a file in memory");
    }
    const struct file_contents input = frame_input(data, size);
    if (ftruncate(STDIN_FILENO, 0) != 0 ||
        pwrite(STDIN_FILENO, input.bytes, input.size, 0) != (ssize_t)input.size ||
        lseek(STDIN_FILENO, 0, SEEK_SET) != 0)
        fuzz_fail("cannot write the input");
    char *output = NULL;
    size_t output_size = 0;
    FILE *const terminal = stdout;
    stdout = open_memstream(&output, &output_size);
    has_attached = false;
    ctl_dap(&(struct ctl_invocation){0});
    fclose(stdout);
    stdout = terminal;
    check_output((struct file_contents){(uint8_t *)output, output_size}, input);
    controller_announce_connection_closed(assembly->controller, &has_attached);
    daemon_rig_reset(has_attached);
    free(output);
    free(input.bytes);
    return 0;
}
