/* Obtains a native module on a thread of its own, while the interpreter scans. */
#ifndef PLCVM_NATIVE_NATIVE_JOB_H
#define PLCVM_NATIVE_NATIVE_JOB_H

#include "engines/native/native_module.h"
#include "model/program/program.h"

enum engine {
    ENGINE_AUTO,
    ENGINE_INTERPRETER,
    ENGINE_NATIVE
};

extern const char *const engine_names[]; /* ends with NULL */

struct native_job;

/* Starts the job, which keeps no pointer to its arguments. `cache_path` may be NULL. */
struct native_job *native_job_start(const struct program *program, const char *cache_path,
                                    bool in_background, struct error *error);

/* Returns the module if the cache has it, and otherwise NULL. It starts no thread and no
 * translator. */
struct native_module *native_job_fetch_cached(const struct program *program,
                                              const char *cache_path);

bool native_job_is_done(const struct native_job *job);

/* Waits for the job and frees it. The caller owns the module that is returned. */
struct native_module *native_job_finish(struct native_job *job, struct error *error);

/* Ends the translator and frees the job, which may be NULL. */
void native_job_cancel(struct native_job *job);

#endif
