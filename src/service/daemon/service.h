/* The parts of one daemon that its commands work on. daemon.c creates and owns them. */
#ifndef PLCVM_DAEMON_SERVICE_H
#define PLCVM_DAEMON_SERVICE_H

#include "base/rate_limit.h"
#include "core/runtime/runtime.h"
#include "service/daemon/config.h"
#include "service/journal/journal.h"

struct service {
    struct journal journal;
    struct config *config;
    struct program *program; /* an online change replaces it, so do not keep the pointer */
    struct runtime *runtime;
    struct supervisor *supervisor;
    struct retain_saver *retain_saver;
    struct reloader *reloader;
    struct auto_restart *auto_restart;
    struct recording_saver *recording_saver;
    struct events *events;
    struct traces *traces;
    struct debugger *debugger; /* these two are NULL unless debugging is enabled */
    struct debug_pause *debug_pause;
    struct workers *workers;
    struct sequence_host *sequence_host;
    struct rate_limit sequence_trap_rate_limit; /* of entries in the journal */
    uint64_t unlogged_sequence_traps;
    struct io_host *io_host;
    struct field *field;         /* NULL unless drivers are running */
    struct web *web;             /* NULL unless it is configured */
    struct discovery *discovery; /* NULL unless it is enabled */
    struct ev_loop *loop;
    bool memory_locked;
    bool holds_cpu_latency;
    atomic_bool is_stopping; /* tells work on other threads to give up */
};

/* The one place where a program is made ready to run and gets its attachments, at start-up and for
 * an online change. For a change it runs on a worker thread, while the old program runs: it reads
 * only what is fixed for the daemon's life, and a failure refuses the change. */
struct application *service_create_application(const struct service *service,
                                               const struct program *program, struct error *error);

#endif
