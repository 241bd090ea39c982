#include "service/http/token_saver.h"

#include <stdlib.h>

#include "service/http/token_file.h"

static void begin_save(struct token_saver *saver);

static void save(struct worker_job *job)
{
    struct token_saver *saver = job->context;
    saver->has_failed = saver->text ? !token_file_save(saver->folder, saver->text, &saver->failure)
                                    : !error_out_of_memory(&saver->failure);
}

static void on_saved(struct worker_job *job)
{
    struct token_saver *saver = job->context;
    free(saver->text);
    for (struct save_waiter *waiter = saver->saving, *next = NULL; waiter; waiter = next) {
        next = waiter->next;
        waiter->done(waiter, saver->has_failed ? &saver->failure : NULL);
    }
    saver->saving = NULL;
    if (saver->waiting)
        begin_save(saver);
}

static void begin_save(struct token_saver *saver)
{
    saver->saving = saver->waiting;
    saver->waiting = NULL;
    saver->text = token_file_encode(saver->keyring);
    saver->job = (struct worker_job){.run = save, .done = on_saved, .context = saver};
    workers_submit(saver->workers, &saver->job);
}

void token_saver_request(struct token_saver *saver, struct save_waiter *waiter)
{
    if (!saver->folder) {
        waiter->done(waiter, NULL);
        return;
    }
    waiter->next = saver->waiting;
    saver->waiting = waiter;
    if (!saver->saving)
        begin_save(saver);
}

bool token_saver_finish(struct token_saver *saver, int64_t timeout_ns)
{
    return !saver->saving || workers_await(saver->workers, &saver->job, timeout_ns);
}
