/* Runs sequences without threads. The one worker runs on the calling thread, and file requests are
 * served in order whenever all sequences wait. */
#include "tools/plcvm/run_host.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct file_job {
    struct file_job *next;
    struct file_request request;
    uint8_t bytes[]; /* the text or the room for it, and then the name */
};

struct run_host {
    struct run_host_options options;
    struct simulation *simulation;
    struct file_job *first;
    struct file_job *last;
    struct error last_failure;
    bool is_finished;
};

static void submit_file(void *context, const struct file_request *request)
{
    struct run_host *host = context;
    const size_t name_size = strlen(request->name) + 1;
    struct file_job *job = calloc(1, sizeof *job + request->size + name_size);
    if (!job) {
        sequencer_complete_file(host->simulation->sequencer, request->ticket, -1, NULL);
        return;
    }
    job->request = *request;
    job->request.name = memcpy(job->bytes + request->size, request->name, name_size);
    if (request->text)
        job->request.text = memcpy(job->bytes, request->text, request->size);
    *(host->first ? &host->last->next : &host->first) = job;
    host->last = job;
}

static void serve_files(void *context)
{
    struct run_host *host = context;
    for (struct file_job *job; (job = host->first); free(job)) {
        host->first = job->next;
        struct error error;
        const int64_t answer =
            sequence_files_perform(&host->options.files, &job->request, job->bytes, &error);
        if (error.message[0] && strcmp(error.message, host->last_failure.message) != 0)
            host->options.report_file(host->options.sequencer.host.context, error.message);
        host->last_failure = error;
        sequencer_complete_file(host->simulation->sequencer, job->request.ticket, answer,
                                job->bytes);
    }
}

static void report_trap(void *context, const struct fault *fault)
{
    const struct sequencer_host *owner =
        &((const struct run_host *)context)->options.sequencer.host;
    owner->report_trap(owner->context, fault);
}

static void report_deadlock(void *context, const char *who_waits)
{
    const struct sequencer_host *owner =
        &((const struct run_host *)context)->options.sequencer.host;
    owner->report_deadlock(owner->context, who_waits);
}

struct run_host *run_host_open(const struct run_host_options *options,
                               struct simulation *simulation, struct error *error)
{
    if (!simulation->clock || options->sequencer.workers != 1) {
        error_format(error, NULL,
                     "WebAssembly has no threads, so sequences need --sim-clock and one worker");
        return NULL;
    }
    struct run_host *host = malloc(sizeof *host);
    if (!host) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    *host = (struct run_host){.options = *options, .simulation = simulation};
    struct sequencer_options sequencing = options->sequencer;
    sequencing.host = (struct sequencer_host){.submit_file = submit_file,
                                              .report_trap = report_trap,
                                              .report_deadlock = report_deadlock,
                                              .context = host};
    simulation->wait = serve_files;
    simulation->context = host;
    simulation->sequencer = sequencer_create(options->bridge, &sequencing, error);
    if (simulation->sequencer)
        return host;
    free(host);
    return NULL;
}

void run_host_finish(struct run_host *host)
{
    if (host->is_finished)
        return;
    host->is_finished = true;
    sequencer_find_deadlocks(host->simulation->sequencer);
    sequencer_quiesce(host->simulation->sequencer);
    serve_files(host);
}

void run_host_close(struct run_host *host)
{
    if (!host)
        return;
    run_host_finish(host);
    sequencer_destroy(host->simulation->sequencer);
    free(host);
}

void run_host_note_task(struct run_host *host)
{
    (void)host;
}

bool run_host_is_dormant(const struct run_host *host)
{
    return simulation_is_dormant(host->simulation);
}

char *run_host_make_folder(char *pattern)
{
    const size_t digits = strlen("XXXXXX");
    uint32_t chance = 0;
    if (getentropy(&chance, sizeof chance) != 0)
        return NULL;
    snprintf(pattern + strlen(pattern) - digits, digits + 1, "%06" PRIx32, chance & 0xFFFFFF);
    return mkdir(pattern, 0700) == 0 ? pattern : NULL;
}
