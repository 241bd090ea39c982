/* The session trace of one run lists every message, with its sender and receiver, and how each
 * sequence ended. It holds no times, and no order except that of the messages in each channel and
 * of each parent's children. So runs that differ only in scheduling give the same trace. */
#ifndef PLCVM_SEQUENCES_TRACE_H
#define PLCVM_SEQUENCES_TRACE_H

#include <stdio.h>

#include "base/error.h"
#include "model/program/program.h"
#include "model/program/trap.h"

/* A trace numbers each execution of a sequence, from its start to its end. The configured sequences
 * have the first numbers. This number stands for a task. */
#define TRACE_TASK UINT32_MAX

struct trace;

struct trace *trace_create(const struct program *program, struct error *error);
void trace_destroy(struct trace *trace);

/* With a NULL trace these do nothing. */
uint32_t trace_spawn(struct trace *trace, uint32_t parent, uint32_t type);
void trace_end(struct trace *trace, uint32_t trace_id, enum trap trap);
/* A message from a task is recorded just before it is received. */
void trace_send(struct trace *trace, uint32_t channel, uint32_t trace_id, const uint8_t *message);
void trace_receive(struct trace *trace, uint32_t channel, uint32_t trace_id);
void trace_close(struct trace *trace, uint32_t channel, uint32_t trace_id);

/* Fails if memory ran out, now or while recording. The caller must check the stream for errors. */
bool trace_write(const struct trace *trace, FILE *out, struct error *error);

#endif
