/* The session trace of one run: every message, with its sender and receiver, and how each sequence
 * ended. It holds no times, and no order other than that within each channel and of each parent's
 * children. So it is normalised as it is recorded. */
#ifndef PLCVM_SEQUENCES_TRACE_H
#define PLCVM_SEQUENCES_TRACE_H

#include <stdio.h>

#include "base/error.h"
#include "model/program/program.h"
#include "model/program/trap.h"

/* A life is one sequence from birth to end. The first lives are the program's starts. */
#define TRACE_TASK UINT32_MAX

struct trace;

struct trace *trace_create(const struct program *program, struct error *error);
void trace_destroy(struct trace *trace);

/* With a NULL trace these do nothing. */
uint32_t trace_spawn(struct trace *trace, uint32_t parent, uint32_t type);
void trace_end(struct trace *trace, uint32_t life, enum trap trap);
/* A task's message is recorded just before it is received. */
void trace_send(struct trace *trace, uint32_t channel, uint32_t life, const uint8_t *message);
void trace_receive(struct trace *trace, uint32_t channel, uint32_t life);
void trace_close(struct trace *trace, uint32_t channel, uint32_t life);

/* Fails if memory ran out, now or while recording. The caller checks the stream. */
bool trace_write(const struct trace *trace, FILE *out, struct error *error);

#endif
